"""Signal extraction in a finite sample with gaps, in time linear in its length.

For ``y = s + r``, let A take each component to a moving average, whose covariance matrix G is banded. The estimate
of s minimises ``(A_s s)' inv(G_s) (A_s s) + (A_r r)' inv(G_r) (A_r r)`` (McElroy 2008), and at a gap over y too.
The inverses are dense, but with the multipliers ``m = inv(G) A c`` as further unknowns the conditions are banded::

    A_s' m_s - A_r' m_r = 0        A_s s - G_s m_s = 0
    (A_r' m_r)[gaps] = 0           A_r (y - s) - G_r m_r = 0

Cut into segments of time they are block tridiagonal. One pass forward and one back give the solution and the
diagonal of the inverse, which holds the error variances.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray
from .spectra import Component, two_sided

_SHORTEST_BLOCK = 24  # shorter ones cost more in calls than they save in arithmetic
_GAP_PRECISION = (
    1e-10  # a vague prior on a missing value, for a first segment whose gaps leave it undetermined
)


def _at(sequence: FloatArray, lags: IntArray) -> FloatArray:
    """The entries at these lags, and zero at lags outside the sequence."""
    return np.append(sequence, 0.0)[np.where((lags >= 0) & (lags < len(sequence)), lags, -1)]


class _BandedForm:
    """The matrices A and G of a component. Row t of A is its filter at time t, from when the differences exist.

    The first p rows leave out the stationary AR factor, which has no earlier values to work on (Ansley 1979).
    """

    def __init__(self, component: Component) -> None:
        self.component, self.filter = component, component.denominator
        self.first, self.settled = len(component.differences) - 1, len(self.filter) - 1

    @cached_property
    def _start(self) -> tuple[FloatArray, FloatArray]:
        """By lag, the covariances of one of the first rows with another of them, and with a later row."""
        p, q = len(self.component.ar) - 1, len(self.component.ma) - 1
        own = self.component.autocovariances(p + q + 1)
        return own, np.convolve(two_sided(own), self.component.ar, "valid")[q : 2 * q + 1]

    def rows(self, times: IntArray) -> IntArray:
        return times[times >= self.first]

    def a(self, rows: IntArray, times: IntArray) -> FloatArray:
        lags, early = rows[:, None] - times, rows < self.settled
        block = _at(self.filter, lags)
        block[early] = _at(self.component.differences, lags[early])
        return block

    def g(self, rows: IntArray, columns: IntArray) -> FloatArray:
        lags = np.abs(rows[:, None] - columns)
        block = _at(self.component.ma, lags)
        early = (rows < self.settled)[:, None].astype(int) + (columns < self.settled)
        if early.any():
            own, cross = self._start
            block = np.choose(early, [block, _at(cross, lags), _at(own, lags)])
        return block


class _Segment(NamedTuple):
    """The unknowns of some successive times, in their order: the signal, the gaps, and both multipliers."""

    times: IntArray
    gaps: IntArray
    signal_rows: IntArray
    rest_rows: IntArray


class _System:
    def __init__(self, signal: Component, rest: Component, missing: BoolArray) -> None:
        self.signal, self.rest = _BandedForm(signal), _BandedForm(rest)
        reach = max(
            self.signal.settled + self.rest.settled + 1, len(signal.ma), len(rest.ma), _SHORTEST_BLOCK
        )
        self.missing = missing
        cuts = np.array_split(np.arange(len(missing)), max(len(missing) // reach, 1))
        self.segments = [self.segment(times) for times in cuts]

    def segment(self, times: IntArray) -> _Segment:
        return _Segment(times, times[self.missing[times]], self.signal.rows(times), self.rest.rows(times))

    def _constraints(self, rows: _Segment, columns: _Segment) -> FloatArray:
        """The multipliers of one segment by the values of another."""
        signal, rest = (
            self.signal.a(rows.signal_rows, columns.times),
            self.rest.a(rows.rest_rows, columns.times),
        )
        at_gaps = rest[:, columns.gaps - columns.times[0]]
        return np.vstack(
            [np.hstack([signal, np.zeros((len(signal), len(columns.gaps)))]), np.hstack([-rest, at_gaps])]
        )

    def block(self, rows: _Segment, columns: _Segment) -> FloatArray:
        """A block of the symmetric matrix, on its diagonal or just below."""
        constraints = self._constraints(rows, columns)
        top, left = len(rows.times) + len(rows.gaps), constraints.shape[1]
        down, across = top + len(rows.signal_rows), left + len(columns.signal_rows)
        block = np.zeros((top + len(constraints), across + len(columns.rest_rows)))
        block[top:, :left] = constraints
        block[top:down, left:across] = -self.signal.g(rows.signal_rows, columns.signal_rows)
        block[down:, across:] = -self.rest.g(rows.rest_rows, columns.rest_rows)
        if rows is columns:
            block[:left, top:] = constraints.T
            gaps = np.arange(len(rows.times), top)
            block[gaps, gaps] = _GAP_PRECISION
        return block

    def right_side(self, segment: _Segment, values: FloatArray) -> FloatArray:
        times = np.arange(max(segment.times[0] - self.rest.settled, 0), segment.times[-1] + 1)
        zeros = np.zeros((len(segment.times) + len(segment.gaps) + len(segment.signal_rows), values.shape[1]))
        return np.vstack([zeros, -self.rest.a(segment.rest_rows, times) @ values[times]])


class Extraction(NamedTuple):
    """Estimates given each column, time by columns, and the error variance of the signal's.

    ``smoothing_errors`` is ``A_s' m_s``. Its product with the covariance matrix of any stationary component is the
    estimate of that component.
    """

    signal: FloatArray
    filled: FloatArray
    smoothing_errors: FloatArray
    variance: FloatArray


class _Step(NamedTuple):
    """A segment after the earlier ones are eliminated."""

    inverse: FloatArray  # of its Schur complement
    solution: FloatArray  # as if the sample ended with it


class Extractor:
    """The mean of ``signal`` given each column, taken as ``signal + rest``. NaN in the first marks a gap in all."""

    def __init__(self, columns: FloatArray, signal: Component, rest: Component) -> None:
        missing, time = np.isnan(columns[:, 0]), np.arange(len(columns))
        self._filled = np.column_stack(
            [np.interp(time, time[~missing], each[~missing]) for each in columns.T]
        )
        self._system = _System(signal, rest, missing)
        self._steps: list[_Step] = []
        for k, segment in enumerate(self._system.segments):
            self._steps.append(self._forward(k, segment))

    def _forward(self, k: int, segment: _Segment) -> _Step:
        system = self._system
        diagonal, right = system.block(segment, segment), system.right_side(segment, self._filled)
        if k:
            link, before = system.block(segment, system.segments[k - 1]), self._steps[k - 1]
            diagonal, right = diagonal - link @ before.inverse @ link.T, right - link @ before.solution
        inverse = np.linalg.inv(diagonal)
        return _Step(inverse, inverse @ right)

    def _gain(self, k: int, following: _Segment) -> FloatArray:
        return self._steps[k].inverse @ self._system.block(following, self._system.segments[k]).T

    def smooth(self) -> Extraction:
        """The estimates given the whole sample."""
        system, filled = self._system, self._filled.copy()
        signal, errors, variance = np.empty_like(filled), np.zeros_like(filled), np.empty(len(filled))
        inverse, solution = self._steps[-1]
        for k, segment in reversed(list(enumerate(system.segments))):
            if k + 1 < len(system.segments):
                gain, own = self._gain(k, system.segments[k + 1]), self._steps[k]
                solution, inverse = own.solution - gain @ solution, own.inverse + gain @ inverse @ gain.T
            times, gaps, rows, _ = segment
            values, corrections, multipliers, _ = np.split(
                solution, np.cumsum([len(times), len(gaps), len(rows)])
            )
            signal[times], variance[times] = values, np.diag(inverse)[: len(times)]
            filled[gaps] += corrections
            reached = np.arange(max(times[0] - system.signal.settled, 0), times[-1] + 1)
            errors[reached] += system.signal.a(rows, reached).T @ multipliers
        return Extraction(signal, filled, errors, np.maximum(variance, 0.0))

    def concurrent(self, last: int) -> FloatArray:
        """The signal at ``last - 1`` and ``last``, given the first column up to ``last``."""
        k, whole = next(pair for pair in enumerate(self._system.segments) if last <= pair[1].times[-1])
        segment = self._system.segment(whole.times[whole.times <= last])
        solution, count = self._forward(k, segment).solution[:, 0], len(segment.times)
        if count > 1:
            return solution[count - 2 : count]
        before = self._steps[k - 1].solution[:, 0] - self._gain(k - 1, segment) @ solution
        return np.array([before[len(self._system.segments[k - 1].times) - 1], solution[0]])
