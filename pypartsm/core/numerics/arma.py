"""An ARMA process whose coefficients may change with the season: its filter, its start and its paths.

``y[t] = offset[t] + ar[s, 0] y[t-1] + ... + e[t] + ma[s, 0] e[t-1] + ...``, where s is the season of t and
``Var e[t] = variances[s]``. Constant coefficients are the case of one season. Differences are multiplied into
``ar``, and their starting values are unknown: the first observations serve only to fix them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..checks import MAX_SIMULATED_VALUES
from ..errors import InputError
from ..progress import progress_bar
from . import kalman
from .interruptible import interruptibly
from .stationary import autocovariances

_WORK_PER_CALL = 200_000_000  # about a tenth of a second, so that Ctrl-C is answered


class Arma(NamedTuple):
    """``ar`` and ``ma`` are seasons by lags, and ``variances`` has one entry for each season."""

    ar: FloatArray
    ma: FloatArray
    variances: FloatArray


class State(NamedTuple):
    """What is known of the last p values and then the last q shocks, each oldest first.

    ``means`` has a row for each column that is filtered. Any multiple of a row of ``unknown`` may be added.
    """

    means: FloatArray
    cov: FloatArray
    unknown: FloatArray

    @classmethod
    def known(cls, means: FloatArray) -> "State":
        size = means.shape[1]
        return cls(means, np.zeros((size, size)), np.empty((0, size)))

    def draw(self, paths: int, rng: np.random.Generator, scale: float = 1.0) -> FloatArray:
        """Draws of the first column's state, entries by paths, with its deviations multiplied by ``scale``."""
        if len(self.cov) * paths > MAX_SIMULATED_VALUES:
            raise InputError(
                f"{paths:,} paths times {len(self.cov):,} lags is above the limit of {MAX_SIMULATED_VALUES:,} "
                "values. Simulate fewer paths at a time."
            )
        draws, uncertain = np.tile(self.means[0][:, None], paths), np.flatnonzero(np.diag(self.cov) > 0)
        root = matrix_root(self.cov[np.ix_(uncertain, uncertain)])
        draws[uncertain] += scale * root @ rng.standard_normal((len(uncertain), paths))
        return draws


class Filtered(NamedTuple):
    """Each value's mean (time by columns) and variance given the observed ones before it, and the last state.

    The variance is infinite where the value depends on a start that is still unknown.
    """

    predictions: FloatArray
    variances: FloatArray
    state: State


def matrix_root(cov: FloatArray) -> FloatArray:
    """A matrix ``A`` with ``A A' = cov``, which may be singular."""
    values, vectors = interruptibly(len(cov) ** 3, np.linalg.eigh, cov)
    return vectors * np.sqrt(np.maximum(values, 0))


def _stretches(length: int, work_per_step: int) -> Iterator[tuple[int, int]]:
    """Cut a recursion into short calls, with a progress bar if there are many."""
    size = max(_WORK_PER_CALL // max(work_per_step, 1), 1)
    if length <= 10 * size:
        yield from ((start, min(start + size, length)) for start in range(0, length, size))
        return
    with progress_bar(length, "Running the model forward", None) as bar:
        for start in range(0, length, size):
            yield start, min(start + size, length)
            bar.update(min(size, length - start))


def _floats(values: FloatArray) -> FloatArray:
    """A copy of the one array type that the kernels are compiled for."""
    return np.array(values, float, order="C")


def run_filter(
    arma: Arma,
    state: State,
    values: FloatArray,
    season: int = 0,
    *,
    steps: int = 0,
    offsets: FloatArray | None = None,
) -> Filtered:
    """The Kalman filter through ``values`` (time by columns), which begin in ``season``, and ``steps`` beyond.

    NaN in the first column marks a gap. The other columns, usually regressors, get the same linear treatment.
    ``offsets`` belong to the first column; where one is NaN, the value says nothing of the earlier ones.
    """
    p, q, length = arma.ar.shape[1], arma.ma.shape[1], len(values) + steps
    means, cov, unknown = map(_floats, state)
    predictions, variances = np.zeros((length, len(means))), np.empty(length)
    if offsets is not None:
        predictions[:, 0] = offsets
    observed: BoolArray = ~np.isnan(values[:, 0])
    model = _floats(arma.ar), _floats(arma.ma), _floats(arma.variances), season
    data = _floats(values), observed, predictions, variances
    pending = len(unknown)
    for start, stop in _stretches(length, (p + q + 5) * (p + q + len(means))):
        pending = kalman.advance(*model, start, stop, *data, means, cov, unknown, pending)
    order = np.array([(length + i) % p for i in range(p)] + [p + (length + i) % q for i in range(q)], int)
    last = State(means.take(order, 1), cov.take(order, 0).take(order, 1), unknown[:pending].take(order, 1))
    return Filtered(predictions, variances, last)


def run_paths(
    arma: Arma, season: int, start: FloatArray, shocks: FloatArray, offsets: FloatArray | None = None
) -> FloatArray:
    """The paths, time by paths, that ``shocks`` give. ``start`` is a state, entries by paths or by 1."""
    (period, p), q, (length, count) = arma.ar.shape, arma.ma.shape[1], shocks.shape
    paths = np.empty((p + length, count))
    paths[:p], paths[p:] = start[:p], shocks
    if offsets is not None:
        paths[p:] += offsets[:, None]
    if q:
        seasons = (season + np.arange(length)) % period
        history = np.vstack([np.broadcast_to(start[p:], (q, count)), shocks])
        for lag in np.flatnonzero(arma.ma.any(axis=0)) + 1:
            paths[p:] += arma.ma[seasons, lag - 1, None] * history[q - lag : q - lag + length]
    ar = _floats(arma.ar)
    for first, stop in _stretches(length, p * count):
        kalman.recur(ar, (season + first) % period, paths[first : stop + p])
    return paths[p:]


def _constant_covariance(arma: Arma) -> FloatArray | None:
    """The stationary covariance of the state, from the autocovariances and the responses to a shock."""
    p, q = arma.ar.shape[1], arma.ma.shape[1]
    gamma = autocovariances(_floats(arma.ar[0]), _floats(arma.ma[0]), p)
    if gamma is None:
        return None
    responses = run_paths(arma, 0, np.zeros((p + q, 1)), np.eye(q + 1, 1))[:, 0]
    value_times, shock_times = np.arange(-p, 0)[:, None], np.arange(-q, 0)
    since = value_times - shock_times
    cov = np.eye(p + q)
    cov[:p, :p] = gamma[np.abs(value_times - value_times.T)]
    cov[:p, p:] = np.where(since >= 0, responses[np.maximum(since, 0)], 0.0)
    cov[p:, :p] = cov[:p, p:].T
    return cov * arma.variances[0]


def _periodic_covariance(arma: Arma, season: int) -> FloatArray | None:
    """The covariance of the state that a whole year leaves as it is: the sum over 1, 2, 4, ... past years."""
    size = arma.ar.shape[1] + arma.ma.shape[1]
    if not size:
        return np.empty((0, 0))
    year = run_filter(arma, State.known(np.eye(size)), np.empty((0, size)), season, steps=len(arma.ar)).state
    transition, cov = year.means.T, year.cov
    for _ in range(40):
        left = np.abs(transition).max()
        if left < 1e-9:
            return cov
        if not left < 1e50:
            break
        cov, transition = cov + transition @ cov @ transition.T, transition @ transition
    return None


def stationary_state(arma: Arma, season: int = 0, columns: int = 1) -> State | None:
    """The state before a value in ``season`` when nothing has been seen, or None if it has no fixed law."""
    cov = _constant_covariance(arma) if len(arma.ar) == 1 else _periodic_covariance(arma, season)
    return None if cov is None else State(np.zeros((columns, len(cov))), cov, np.empty((0, len(cov))))


def integrate(arma: Arma, state: State, differences: FloatArray) -> tuple[Arma, State]:
    """The process and the start of a series whose differences have this constant ``arma`` and this ``state``.

    ``differences`` is a polynomial in the lag, such as ``[1, -1]``.
    """
    p, q, d = arma.ar.shape[1], arma.ma.shape[1], len(differences) - 1
    # The last d + p values, as sums of d unknown ones and of the p differences that follow them.
    summing = Arma(-differences[None, 1:], np.empty((1, 0)), np.ones(1))
    sums = np.eye(d + p + q)
    sums[d : d + p] = run_paths(summing, 0, sums[:d], sums[d : d + p])
    cov = np.zeros_like(sums)
    cov[d:, d:] = state.cov
    summed, work = sums[d : d + p, d : d + p], p * p * len(cov)
    cov[d : d + p] = interruptibly(work, np.matmul, summed, cov[d : d + p])
    cov[:, d : d + p] = interruptibly(work, np.matmul, cov[:, d : d + p], summed.T)
    ar = -np.convolve(np.r_[1.0, -arma.ar[0]], differences)[None, 1:]
    return arma._replace(ar=ar), State(np.zeros((len(state.means), d + p + q)), cov, sums[:, :d].T)


def nearly_cancels(arma: Arma, count: float) -> BoolArray:
    """For each season, whether ``count`` of its values can hardly tell an AR factor from an MA factor.

    Where two cancel, some mix of the lagged shocks is a mix of the lagged values. The measure is the share of that
    mix which the values leave unexplained: one less their largest squared canonical correlation. It is too small
    below 2%, or below what chance gives to estimates of a pair that cancels exactly, about 6 / count.
    """
    (period, p), q = arma.ar.shape, arma.ma.shape[1]
    shares, state = np.full(period, np.inf), stationary_state(arma)
    if p and q and state is not None:
        for season in range(period):
            deviations = np.sqrt(np.diag(state.cov))
            cov = state.cov / np.outer(deviations, deviations)
            explained = cov[p:, :p] @ np.linalg.lstsq(cov[:p, :p], cov[:p, p:], rcond=None)[0]
            shares[season] = 1 - np.linalg.eigvalsh(explained)[-1]
            state = run_filter(arma, state, np.empty((0, 1)), season, steps=1).state
    return shares < max(0.02, 6 / count)
