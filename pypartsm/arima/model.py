"""The seasonal ARIMA model."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import FloatArray
from ..core.checks import flag, whole_number
from ..core.errors import InputError, listing, warn
from ..core.model.base import Estimates, Model
from ..core.model.diagnostics import Residuals
from ..core.model.distribution import Predictive
from ..core.model.filtered import FilteredFit, with_regressors
from ..core.model.sample import Sample
from ..core.numerics.arma import Arma, nearly_cancels
from ..core.series.exog import Exog
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import Transform, is_auto
from .criteria import identified
from .estimate import Arima, estimate
from .orders import Orders, inverse_roots
from .scale import choose_scale
from .selection import Specification

_LIMITS = {"order": (24, 3, 24), "seasonal_order": (6, 2, 6)}
_MAX_STATE = 3_000  # lags of the series and of the shocks; the filter holds a square matrix of this size
_ON_THE_CIRCLE = 0.995
_NOT_CONVERGED = (
    "The search stopped before it found a peak of the likelihood, as happens when the model has more terms than "
    "the data can tell apart, or too few differences. Lower the orders, or difference the series."
)


@dataclass(frozen=True, repr=False, eq=False)
class SeasonalARIMAFit(FilteredFit["ArimaModel"]):
    """A fitted ``SeasonalARIMA`` or ``AutoARIMA``.

    ``resid`` holds the one-step errors, and has none for the first values, which differencing uses up. R's
    residuals are ``standardised_resid`` times the root of ``sigma2``.
    """

    @cached_property
    def specification(self) -> "SeasonalARIMA":
        """The model with its orders given: ``model`` itself, or the one that ``AutoARIMA`` chose."""
        return self.model.specified(self.sample, self.estimates)

    @property
    def order(self) -> tuple[int, int, int]:
        """``(p, d, q)``: the AR order, the number of differences and the MA order."""
        return self.specification.order

    @property
    def seasonal_order(self) -> tuple[int, int, int]:
        """``(P, D, Q)``: the same for whole cycles."""
        return self.specification.seasonal_order

    @cached_property
    def _arima(self) -> Arima:
        model, sample, beta = self.specification, self.sample, self.estimates["beta"]
        deviations = sample.values - model._sample_design(sample) @ beta
        _require_start(model, sample, deviations)
        return Arima(model._orders(sample), self.estimates["coef"], beta, deviations)

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        return self.specification._names(self.sample), np.r_[self.estimates["coef"], self.estimates["beta"]]

    @property
    def errors(self) -> FloatArray:
        return self._arima.errors

    @property
    def sigma2(self) -> float:
        """The variance of the shocks, by maximum likelihood as in R."""
        return self.estimates["sigma2"]

    @property
    def error_variances(self) -> FloatArray:
        return self.sigma2 * self._arima.variances

    def shock_deviations(self, start: int, stop: int) -> FloatArray:
        return np.full(stop - start, np.sqrt(self.sigma2))

    def facts(self) -> dict[str, Any]:
        chosen = {}
        if self.specification is not self.model:
            chosen["Chosen model"] = self.specification.label
        if is_auto(self.model.transform):
            chosen["Scale"] = f"{self.transform or 'levels'}, chosen by AICc"
        return chosen | super().facts()

    def tested_residuals(self) -> Residuals:
        return Residuals(self._arima.residuals, len(self.estimates["coef"]))

    def _regression(self, steps: int, exog: FloatArray | None) -> FloatArray:
        end = len(self.sample)
        return self.specification._design(self.sample, end, end + steps, exog) @ self.estimates["beta"]

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        mean, variances = self._arima.forecast(steps)
        return Predictive(mean + self._regression(steps, exog), np.sqrt(self.sigma2 * variances))

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        paths = self._arima.paths(errors, np.sqrt(self.sigma2), rng if errors.any() else None)
        return paths + self._regression(len(errors), exog)[:, None]

    def cautions(self) -> list[str]:
        orders, coef = self._arima.orders, self.estimates["coef"]
        ar, ma, seasonal_ar, seasonal_ma = (coef[part] for part in orders.parts)
        notes = [] if self.converged else [_NOT_CONVERGED]
        for kind, phi, theta in (("", ar, ma), ("seasonal ", seasonal_ar, seasonal_ma)):
            if np.abs(inverse_roots(-phi)).max(initial=0) > _ON_THE_CIRCLE:
                notes.append(
                    f"The {kind}AR part has almost a unit root. Try a {kind}difference in its place."
                )
            if np.abs(inverse_roots(theta)).max(initial=0) > _ON_THE_CIRCLE:
                notes.append(
                    f"The {kind}MA part has a root on the unit circle, as when a {kind}difference is not needed. "
                    "The forecasts stand, but its standard errors are only a rough guide."
                )
            if nearly_cancels(Arma(phi[None], theta[None], np.ones(1)), self.estimates["nobs"]).any():
                notes.append(
                    f"A {kind}AR and a {kind}MA factor nearly cancel, so their coefficients mean little by "
                    "themselves. Try both orders one lower."
                )
        return notes


@dataclass(frozen=True, repr=False)
class ArimaModel(Model[SeasonalARIMAFit]):
    """A seasonal ARIMA model whose orders are given or chosen."""

    takes_exog = True
    chooses_scale = True

    @abstractmethod
    def specified(self, sample: Sample, estimates: Estimates) -> "SeasonalARIMA":
        """Hook: the model, with its orders given, that these estimates belong to."""

    def build(self, sample: Sample, estimates: Estimates) -> SeasonalARIMAFit:
        return SeasonalARIMAFit(self, sample, estimates)


@dataclass(frozen=True, repr=False)
class SeasonalARIMA(ArimaModel):
    """Seasonal ARIMA by exact maximum likelihood, as R's ``arima``. The default is the airline model.

    ``y[t] = const + drift * t + x[t] b + u[t]``, where with the lag operator B and the period S

    ``phi(B) seasonal_phi(B^S) (1 - B)^d (1 - B^S)^D u[t] = theta(B) seasonal_theta(B^S) e[t]``.

    The signs are R's: ``phi(B) = 1 - phi[1] B - ...`` and ``theta(B) = 1 + theta[1] B + ...``. There is a constant
    only when there are no differences. Gaps may lie anywhere.

    Parameters
    ----------
    order
        ``(p, d, q)``: the AR order, the number of differences and the MA order.
    seasonal_order
        ``(P, D, Q)``: the same for whole cycles. Give ``(0, 0, 0)`` for a series without seasons.
    drift
        Whether to add a linear trend, whose slope is the change for each observation. It needs ``d + D`` below 2.
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, ``"boxcox"`` to estimate one, or ``"auto"`` for logs or
        levels, whichever has the lower AICc. ``fit.transform`` gives the choice.
    seasonal_means
        Adds a fixed effect for each season, in place of a seasonal difference. The effects sum to zero, so
        ``params`` leaves out the last.

    Returns
    -------
    SeasonalARIMAFit
        From ``fit``.

    See Also
    --------
    AutoARIMA : Chooses the differences and the orders.
    seasonal_adjust : Splits a series into the components of this model.

    References
    ----------
    Box and Jenkins (1970), chapter 9.

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.SeasonalARIMA(transform="log").fit(pts.datasets.load("air_passengers"))
    >>> fit.params.round(4).to_dict()
    {'theta[1]': -0.4018, 'seasonal_theta[1]': -0.5569}
    >>> fit.forecast(2).mean.round().tolist()
    [450.0, 426.0]
    """

    order: tuple[int, int, int] = (0, 1, 1)
    seasonal_order: tuple[int, int, int] = (0, 1, 1)
    drift: bool = False
    seasonal_means: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in _LIMITS:
            object.__setattr__(self, name, _three_orders(name, getattr(self, name)))
        object.__setattr__(self, "drift", flag("drift", self.drift))
        object.__setattr__(self, "seasonal_means", flag("seasonal_means", self.seasonal_means))
        if self.seasonal_means and self.seasonal_order[1]:
            raise InputError(
                "A seasonal difference removes seasonal means. With seasonal_means=True, give a seasonal_order "
                "without one, such as (0, 0, 0)."
            )
        if self.drift and self._differences > 1:
            raise InputError(
                f"drift=True needs at most one difference, and this model has {self._differences}, which remove a "
                "linear trend: its forecasts already follow one. Leave drift out, or drop a difference."
            )

    @property
    def follows_calendar(self) -> bool:
        return any(self.seasonal_order) or self.seasonal_means

    @property
    def label(self) -> str:
        """The model as textbooks write it, such as ``ARIMA(0,1,1)(0,1,1)``."""
        parts = [self.order, self.seasonal_order][: 1 + any(self.seasonal_order)]
        terms = " and ".join(["drift"] * self.drift + ["seasonal means"] * self.seasonal_means)
        return "ARIMA" + "".join(map(str, parts)).replace(" ", "") + (terms and f" with {terms}")

    @property
    def _differences(self) -> int:
        return self.order[1] + self.seasonal_order[1]

    def _orders(self, sample: Sample) -> Orders:
        return Orders(*self.order, *self.seasonal_order, sample.period)

    def _names(self, sample: Sample) -> list[str]:
        (p, _, q), (P, _, Q) = self.order, self.seasonal_order
        stems = {"phi": p, "theta": q, "seasonal_phi": P, "seasonal_theta": Q}
        lags = [f"{stem}[{lag + 1}]" for stem, count in stems.items() for lag in range(count)]
        terms = ["const"] * (not self._differences) + ["drift"] * self.drift
        seasons = [f"season[{season}]" for season in range(1, sample.period)] * self.seasonal_means
        return with_regressors(lags + terms + seasons, sample)

    def _design(self, sample: Sample, start: int, stop: int, exog: FloatArray | None) -> FloatArray:
        time = sample.elapsed + np.arange(start + 1.0, stop + 1)[:, None]
        terms: FloatArray = time ** np.flatnonzero([not self._differences, self.drift])
        if self.seasonal_means:
            seasons, last = sample.seasons(start, stop)[:, None], sample.period - 1
            terms = np.hstack([terms, 1.0 * (seasons == np.arange(last)) - (seasons == last)])
        return terms if exog is None else np.hstack([terms, exog])

    def _sample_design(self, sample: Sample) -> FloatArray:
        return self._design(sample, 0, len(sample), None if sample.exog is None else sample.exog.values)

    def transform_for(self, series: TimeSeries, exog: Exog | None) -> Transform:
        if not is_auto(self.transform):
            return super().transform_for(series, exog)
        sample = Sample(series, exog)
        orders, design = self._orders(sample), self._sample_design(sample)
        self._require_room(sample, orders, len(self._names(sample)))
        design = design[:, identified(orders, sample.values, design)]
        return choose_scale(sample.values, sample.period, design, orders)

    def _require_room(self, sample: Sample, orders: Orders, parameters: int) -> None:
        """Refuse a sample on which these orders cannot be fitted."""
        if any(self.seasonal_order) and sample.period < 2:
            raise InputError(
                f"seasonal_order={self.seasonal_order} needs a seasonal period of 2 or more, and this series shows "
                "none. Pass period= (4 for quarters, 12 for months), or seasonal_order=(0, 0, 0)."
            )
        if orders.lags > _MAX_STATE:
            raise InputError(
                f"With period {sample.period:,}, {self!r} has {orders.lags:,} lags, above the limit of "
                f"{_MAX_STATE:,}. Lower seasonal_order, or give the seasons as regressors."
            )
        sample.series.require_length(orders.lost + parameters + 1, repr(self))

    def estimate(self, sample: Sample) -> Estimates:
        orders, names = self._orders(sample), self._names(sample)
        self._require_room(sample, orders, len(names))
        design = self._sample_design(sample)
        _require_start(self, sample, sample.values + design.sum(axis=1))
        found = estimate(sample.values, orders, design, names[orders.size :])
        if not found.converged:
            warn(f"{self!r}: {_NOT_CONVERGED}")
        kept = ("coef", "beta", "sigma2", "nobs", "covariance", "converged")
        return {name: getattr(found, name) for name in kept}

    def specified(self, sample: Sample, estimates: Estimates) -> "SeasonalARIMA":
        return self


def as_model(specification: Specification, transform: Transform) -> SeasonalARIMA:
    """The public model for a specification."""
    p, d, q, P, D, Q, _ = specification.orders
    return SeasonalARIMA((p, d, q), (P, D, Q), specification.drift, transform=transform)


def regression_of(fit: SeasonalARIMAFit) -> tuple[Arima, FloatArray]:
    """A fit as arrays: its ARIMA errors, and the columns that ``beta`` multiplies."""
    return fit._arima, fit.specification._sample_design(fit.sample)


def _three_orders(name: str, given: Any) -> tuple[int, ...]:
    parts = list(given) if isinstance(given, tuple | list) or np.ndim(given) == 1 else []
    if len(parts) != 3:
        hint = " The period is the series' own, or period= of fit." if len(parts) == 4 else ""
        raise InputError(
            f"{name} must be three whole numbers, such as (0, 1, 1): the AR order, the number of differences and "
            f"the MA order; got {given!r}.{hint}"
        )
    meanings = "The AR order", "The number of differences", "The MA order"
    return tuple(
        whole_number(f"{meaning} in {name}", part, 0, limit)
        for meaning, part, limit in zip(meanings, parts, _LIMITS[name], strict=True)
    )


def _require_start(model: SeasonalARIMA, sample: Sample, values: FloatArray) -> None:
    """Refuse gaps that leave a seasonal difference with nothing to start from."""
    needed, present = model.seasonal_order[1], ~np.isnan(values)
    if not needed or present.all():
        return
    counts = np.bincount(sample.seasons()[present], minlength=sample.period)
    if absent := [name for name, n in zip(sample.series.season_names(), counts, strict=True) if n < needed]:
        raise InputError(
            f"The gaps leave too few values in season {listing(absent)} for a seasonal difference to start from. "
            "Fill them, or use no seasonal difference."
        )
