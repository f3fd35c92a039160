"""Taylor's Holt-Winters method for several periods."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import FloatArray
from ..core.checks import flag, one_of, real_number
from ..core.errors import InputError
from ..core.model.base import Estimates, Model
from ..core.model.diagnostics import Residuals
from ..core.model.distribution import Predictive, draw_errors
from ..core.model.fit import Fit
from ..core.model.sample import Sample
from ..core.numerics.responses import respond
from ..core.series.periods import leap_days
from ..core.series.timeseries import checked, unfolded
from .multi_estimate import best_weights, start_values
from .multi_recursion import BETA, MultiRecursion, StateArrays
from .multi_state import MultiSeasonalState, checked_periods, pack, unpack

_WEIGHTS = ("alpha", "beta", "phi", "gamma", "omega", "delta")  # in the order of the recursion


@dataclass(frozen=True, repr=False, eq=False)
class MultiSeasonalFit(Fit["MultiSeasonal"]):
    """A fitted ``MultiSeasonal``."""

    @property
    def periods(self) -> tuple[int, ...]:
        """The seasonal periods, shortest first."""
        return self.model.periods

    @property
    def initial_state(self) -> MultiSeasonalState:
        """The state before the first observation."""
        return unpack(self._start, self.periods)

    @property
    def state(self) -> MultiSeasonalState:
        """The state after the last observation."""
        return unpack(self._smoothed[1], self.periods)

    @property
    def _start(self) -> StateArrays:
        return StateArrays(*self.estimates["start"])

    @cached_property
    def _recursion(self) -> MultiRecursion:
        return self.model._recursion(self.estimates["weights"], self.sample, 0, len(self.sample))

    @cached_property
    def _smoothed(self) -> tuple[FloatArray, StateArrays]:
        return self._recursion.smooth(self.sample.values, self._start)

    @property
    def errors(self) -> FloatArray:
        return self._smoothed[0]

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        weights = self.estimates["weights"]
        order = [0, 1, *range(3, len(weights)), 2]
        return [_WEIGHTS[each] for each in order], weights[order]

    def facts(self) -> dict[str, Any]:
        facts = {name: value for name, value in super().facts().items() if name != "Period"}
        return facts | {"Periods": ", ".join(map(str, self.periods))}

    def estimates_for(self, sample: Sample) -> Estimates:
        """A series that begins otherwise gets start values from its own first cycles."""
        self.model._check_values(sample)
        if sample.starts_like(self.sample):
            return self.estimates
        sample.series.require_length(self.periods[-1] + 1, "MultiSeasonal to find its start")
        return self.estimates | self.model._own_start(sample, self.estimates["weights"])

    @property
    def sigma2(self) -> float:
        """The sum of squares, over the observations less the start values that were taken from them."""
        return self.ssr / max(self.nobs - self.estimates["spent"], 1)

    @cached_property
    def _shocks(self) -> tuple[FloatArray, float]:
        """The errors at one common size of the series, and that size."""
        if not self._recursion.multiplicative:
            return self.errors, 1.0
        values = self.sample.values
        relative = self.errors / np.maximum(values - self.errors, values / 2)
        total = float(np.nansum(relative**2))
        size = math.sqrt(self.ssr / total) if total else 1.0
        return relative * size, size

    def tested_residuals(self) -> Residuals:
        return Residuals(self._shocks[0], int(self.model.phi is None))

    def draw_errors(
        self, errors: Any, start: int, shape: tuple[int, int], rng: np.random.Generator
    ) -> FloatArray:
        shocks = self._shocks[0]
        pool = shocks[~np.isnan(shocks)] * math.sqrt(self.nobs / max(self.nobs - self.estimates["spent"], 1))
        return draw_errors(errors, shape, rng, math.sqrt(self.sigma2), pool)

    def _centre(self, steps: int) -> tuple[FloatArray, FloatArray]:
        """The forecasts, and the factor by which each one's errors grow with its size."""
        end = len(self.sample)
        ahead = self.model._recursion(self.estimates["weights"], self.sample, end, end + steps)
        mean = ahead.forecast(self._smoothed[1], steps)
        return mean, np.abs(mean) / self._shocks[1] if self._recursion.multiplicative else np.ones(steps)

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        mean, sizes = self._centre(steps)
        return Predictive(
            mean, sizes * np.sqrt(self.sigma2 * np.cumsum(self._recursion.responses(steps) ** 2))
        )

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        mean, sizes = self._centre(len(errors))
        return mean[:, None] + sizes[:, None] * respond(self._recursion.responses(len(errors)), errors)


@dataclass(frozen=True, repr=False)
class MultiSeasonal(Model[MultiSeasonalFit]):
    """Holt-Winters with up to three seasonal periods, and an adjustment for autocorrelation (Taylor, 2003).

    With a level L, a trend T, and indices D and W of the periods d and w, the multiplicative form is::

        e[t] = y[t] - (L[t-1] + T[t-1]) D[t-d] W[t-w]
        L[t] = alpha y[t] / (D[t-d] W[t-w]) + (1 - alpha) (L[t-1] + T[t-1])
        T[t] = beta (L[t] - L[t-1]) + (1 - beta) T[t-1]
        D[t] = gamma y[t] / (L[t] W[t-w]) + (1 - gamma) D[t-d]
        W[t] = omega y[t] / (L[t] D[t-d]) + (1 - omega) W[t-w]
        forecast[t+h] = (L[t] + h T[t]) D[t+h-d] W[t+h-w] + phi^h e[t]

    The additive form has sums and differences in their place. The residuals are ``e[t] - phi e[t-1]``. The
    multiplicative form is that of R's ``forecast::dshw``, and its intervals are proportional to the forecast.

    Parameters
    ----------
    periods
        Whole numbers, such as ``(24, 168)`` for the days and weeks of hourly data. They need not divide each other.
        Each may be up to 1,000,000, so a year of minutes fits.
        With daily dates, 365 keeps to the calendar: 29 February has the index of 1 March.
    seasonal
        ``"additive"`` or ``"multiplicative"``.
    alpha, beta, gamma, omega, delta
        The weights, from 0 to 1, of the level, the trend, and the indices of each period from the shortest. Those
        left as None are estimated by least squares.
    phi
        The autocorrelation of the errors, from 0 to 1. Pass 0 for no adjustment. It does not damp the trend.
    initial
        A ``MultiSeasonalState``. The default takes the level and the indices from the first three of the longest
        cycles, and the trend from the whole series.
    trend
        False leaves the trend out, which suits a series that wanders about one level.

    Returns
    -------
    MultiSeasonalFit
        From ``fit``.

    See Also
    --------
    HoltWinters : One period.
    find_periods : Which periods a series has.

    References
    ----------
    Taylor (2003).

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.MultiSeasonal((48, 336), "multiplicative").fit(pts.datasets.load("taylor"))
    >>> round(fit.rmse), fit.params.index.tolist()
    (139, ['alpha', 'beta', 'gamma', 'omega', 'phi'])
    """

    periods: Any
    seasonal: str = "additive"
    alpha: float | None = None
    beta: float | None = None
    gamma: float | None = None
    omega: float | None = None
    phi: float | None = None
    delta: float | None = field(default=None, kw_only=True)
    initial: MultiSeasonalState | None = field(default=None, kw_only=True)
    trend: bool = field(default=True, kw_only=True)

    several_periods = True

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "periods", checked_periods(self.periods))
        one_of("seasonal", self.seasonal, ("additive", "multiplicative"))
        object.__setattr__(self, "trend", flag("trend", self.trend))
        for position, name in enumerate(_WEIGHTS):
            if (value := getattr(self, name)) is None:
                continue
            object.__setattr__(self, name, real_number(name, value, 0, 1))
            if position >= 3 + len(self.periods):
                raise InputError(f"{name} is the weight of a period that {self.periods} lacks. Leave it out.")
        if self.initial is not None:
            if not isinstance(self.initial, MultiSeasonalState):
                raise InputError(f"initial must be None or a MultiSeasonalState; got {self.initial!r}.")
            pack(self.initial, self.periods, self.seasonal == "multiplicative")
        if not self.trend and (self.beta or (self.initial and self.initial.trend)):
            raise InputError("With trend=False, beta and the initial trend must be 0. Leave one of them out.")

    def fit(self, y: Any, period: int | None = None, exog: Any = None) -> MultiSeasonalFit:
        """Estimate the model. ``y`` is as for any model, and needs no ``period``."""
        series, shortest = checked(y, period), self.periods[0]
        real = unfolded(series).timeline
        if series.period % shortest and (real.slips(series.period) or real.slips(shortest)):
            series = checked(series, shortest)  # the period decides how the dates are kept to the calendar
        return super().fit(series, exog=exog)

    def _recursion(self, weights: FloatArray, sample: Sample, start: int, stop: int) -> MultiRecursion:
        """The recursion for the sample's positions from ``start`` up to ``stop``."""
        leaps = leap_days(sample.series, start, stop) if self.periods[-1] == 365 else ()
        return MultiRecursion(
            np.array(self.periods, np.int64), self.seasonal == "multiplicative", weights, leaps
        )

    def _check_values(self, sample: Sample) -> None:
        if self.seasonal == "multiplicative":
            sample.series.require_positive("Multiplicative seasonality")

    def _own_start(self, sample: Sample, weights: FloatArray) -> Estimates:
        start = start_values(sample.values, self._recursion(weights, sample, 0, len(sample)), self.trend)
        longest = self.periods[-1]
        spent = longest + sum(period - 1 for period in self.periods if longest % period)
        return {"start": tuple(start), "spent": spent}

    def estimate(self, sample: Sample) -> Estimates:
        values = sample.values
        self._check_values(sample)
        weights = np.array([getattr(self, name) for name in _WEIGHTS[: 3 + len(self.periods)]], float)
        if not self.trend:
            weights[BETA] = 0.0
        if self.initial is None:
            sample.series.require_length(
                2 * self.periods[-1], f"MultiSeasonal with the periods {self.periods}"
            )
            _require_every_season(sample, self.periods[0])
            found = self._own_start(sample, weights)
        else:
            sample.series.require_length(1 + 2 * int(np.isnan(weights).sum()), "MultiSeasonal")
            found = {
                "start": tuple(pack(self.initial, self.periods, self.seasonal == "multiplicative")),
                "spent": 0,
            }
        given = self._recursion(weights, sample, 0, len(sample))
        return found | {"weights": best_weights(values, StateArrays(*found["start"]), given)}

    def build(self, sample: Sample, estimates: Estimates) -> MultiSeasonalFit:
        fit = MultiSeasonalFit(self, sample, estimates)
        if not (np.abs(fit.errors[~np.isnan(sample.values)]) < 1e150).all():
            raise InputError(
                f"The errors of {self!r} overflow, because its weights make the recursion unstable. Use smaller "
                "ones, or leave them to be estimated."
            )
        return fit


def _require_every_season(sample: Sample, period: int) -> None:
    seasons = np.arange(len(sample)) % period
    unseen = np.bincount(seasons[~np.isnan(sample.values)], minlength=period) == 0
    if unseen.any():
        raise InputError(
            f"The series never has a value in {unseen.sum():,} of the {period:,} seasons, as at "
            f"{sample.series.describe(unseen[seasons])}. Fill them in, with zeros if nothing happens then."
        )
