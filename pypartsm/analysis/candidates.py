"""The models among which the verdict chooses, each reduced to its one-step errors and a count of its terms.

Fixed seasonal means are treated as a seasonal difference treats them: nothing is known of them until the first
cycle has been seen, and each later cycle is predicted from the earlier ones. So the likelihoods can be compared.
Every kind has much the same choice of short-run terms, so that none wins by a term that the others lack.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ..arima.criteria import identified
from ..arima.estimate import Arima, airline, estimate
from ..arima.model import SeasonalARIMA
from ..arima.orders import Orders, inverse_roots
from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.numerics.seasonal import seasonal_means
from ..core.series.exog import Exog, values_of
from ..core.series.timeseries import TimeSeries
from ..periodic.inference.order import highest_order
from ..periodic.models.autoregressions import AR, PAR, PARI, PIAR
from ..periodic.models.base import fit_as_given
from ..periodic.models.regression import Regression
from ..periodic.solvers.floquet import yearly_roots

KINDS = STATIONARY, TREND, INTEGRATED, PERIODIC, SEASONAL = (
    "stationary",
    "trend-stationary",
    "integrated",
    "periodically integrated",
    "seasonally integrated",
)
WITHOUT_UNIT_ROOT = (STATIONARY, TREND)

_LEAST_DECAYS = 8  # a root counts as one unless its shocks shrink by a factor e this often within the sample
_ORDER = 4
_EVERY_ORDER = 24  # up to this period PIAR is fitted at every order; beyond, its search is slow
_MOST_MEANS = (
    53  # for a longer period, a seasonal difference fits far faster than a regressor for each season
)
_NAMES: dict[tuple[int, ...], str] = {
    (0, 1, 1, 0, 1, 1): "airline model",
    (0, 0, 0, 0, 1, 0): "seasonal random walk",
}
# (p, d, q, Q) with a seasonal difference, and (p, d, q, P) about fixed seasonal means.
_MOVING = [(0, 0, 0, 0), (1, 0, 0, 0), (0, 0, 0, 1), (1, 0, 0, 1), (2, 0, 0, 1)]
_MOVING += [(0, 1, 0, 0), (0, 1, 0, 1), (0, 1, 1, 1), (1, 1, 0, 1), (2, 1, 0, 1), (1, 1, 1, 1), (1, 1, 2, 1)]
_FIXED = [(1, 0, 1, 0), (1, 0, 0, 1), (0, 1, 1, 0), (1, 1, 1, 0), (0, 1, 0, 1), (0, 1, 1, 1)]
_FIXED += [(0, 2, 0, 0), (1, 2, 0, 0), (0, 2, 1, 0), (0, 2, 2, 0)]
_ACROSS_GAPS = [(0, 1, 0, 0), (1, 0, 0, 0)]  # the filter sees across a gap, which a regression does not


class PenalisedTerms(NamedTuple):
    """The terms for which a model is penalised.

    ``common`` counts single coefficients, and ``periodic`` the lags that have one for each season. The lag that
    carries the largest root is apart: ``free_root`` is the kind, stationary or trend-stationary, for which the model
    estimates that root, and ``periodic_root`` says that its coefficient differs by season.
    """

    common: int = 0
    periodic: int = 0
    free_root: str | None = None
    periodic_root: bool = False
    seasonal_trends: bool = False


class FittedCandidate(NamedTuple):
    """A fitted model.

    ``differences`` counts its unit roots at frequency zero, and ``model`` is the specification that forecasts like
    it. ``variances`` are those of the ``errors`` over that of a shock. ``parameters`` counts all but the seasonal
    means. ``distinct`` is false when an estimated root is so near to one that the fit is of another kind in all
    but name.
    """

    name: str
    kind: str
    periodic: bool
    differences: int
    model: Any
    errors: FloatArray
    variances: FloatArray
    parameters: int
    terms: PenalisedTerms
    distinct: bool = True


class _LeastSquaresFit(NamedTuple):
    """The fields of a ``FittedCandidate`` that come from least squares, and the fit's coefficients on the levels."""

    errors: FloatArray
    parameters: int
    phi: FloatArray


class _Form(NamedTuple):
    """A series less a first estimate of the ``columns`` that act on its level. ``exog`` acts on each step."""

    values: FloatArray
    columns: FloatArray
    exog: Exog | None


def recursive_residuals(errors: FloatArray, period: int) -> tuple[FloatArray, FloatArray]:
    """Each error less the mean of its season's earlier ones, and its variance over that of a shock."""
    table = np.append(errors, np.full(-len(errors) % period, np.nan)).reshape(-1, period)
    present = ~np.isnan(table)
    earlier = np.cumsum(present, axis=0) - present
    earlier = np.where(present & (earlier > 0), earlier, np.nan)
    residuals = table - (np.nancumsum(table, axis=0) - table) / earlier
    return residuals.ravel()[: len(errors)], (1 + 1 / earlier).ravel()[: len(errors)]


def _about_the_means(table: FloatArray, period: int) -> FloatArray:
    """Each column less its seasonal means. A row with a gap is NaN throughout."""
    table = np.where(np.isnan(table).any(axis=1, keepdims=True), np.nan, table)
    seasons = np.arange(len(table)) % period
    return table - np.column_stack(
        [seasonal_means(column, seasons, period)[0][seasons] for column in table.T]
    )


def _clear_of_one(roots: Any, steps: float) -> bool:
    return bool((np.abs(roots) < math.exp(-_LEAST_DECAYS / max(steps, 1))).all())


def _arima_name(orders: Orders) -> str:
    seasonal = f"({orders.P},{orders.D},{orders.Q})" if any(orders[3:6]) else ""
    return _NAMES.get(orders[:6]) or f"ARIMA({orders.p},{orders.d},{orders.q}){seasonal}"


def _least_squares(model: Any, presample: int, series: TimeSeries, exog: Exog | None) -> _LeastSquaresFit:
    fit = fit_as_given(model, series, exog, presample)
    return _LeastSquaresFit(fit.errors, fit.df_model - series.period, Regression.of(fit).phi)


def _of_differences(
    model: AR, root: int, presample: int, series: TimeSeries, exog: Exog | None
) -> _LeastSquaresFit:
    """The autoregression of ``y[t] - root * y[t-1]``."""
    differences = series.with_values(np.r_[np.nan, series.values[1:] - root * series.values[:-1]])
    fit = _least_squares(model, presample - 1, differences, exog)
    phi = -np.convolve([1, -root], np.r_[1, -fit.phi[0]])[1:]
    return fit._replace(phi=np.tile(phi, (series.period, 1)))


@dataclass(frozen=True, eq=False)
class Candidates:
    """The candidates for one series, which is already on the model's scale.

    ``effects`` has a column for each thing that moves the series' level: a calendar effect, or what is left of a
    shift that was taken out. Each candidate estimates them for itself, since another model's error in them would
    count against it. ``exog`` may act in that way too, or on each step of an autoregression.
    """

    series: TimeSeries
    exog: Exog | None = None
    effects: FloatArray | None = None

    def fitted(self, variance: str) -> list[FittedCandidate]:
        """Every model that the data allow. ``variance`` is that with which the autoregressions are fitted."""
        return self.autoregressions(variance) + self._arimas

    @cached_property
    def _periodic_order(self) -> int:
        return highest_order(self.series, "seasonal", self.exog)

    @cached_property
    def _presample(self) -> int:
        """The lags that every model is given before its sample starts."""
        complete = np.convolve(np.isnan(self.series.values), np.ones(_ORDER + 1), "valid") == 0
        enough = complete.sum() >= max(30, 3 * self.series.period, len(self.series) / 2)
        return _ORDER if enough else self._periodic_order

    @cached_property
    def _aligned(self) -> FloatArray:
        """The values that the first difference needs to start with the autoregressions."""
        values = np.where(np.arange(len(self.series)) < self._presample - 1, np.nan, self.series.values)
        return values if self.exog is None else values + 0 * self.exog.values.sum(axis=1)

    def _identified(self, *blocks: FloatArray | None) -> FloatArray:
        """The columns that are more than a line and a fixed seasonal pattern."""
        columns = np.hstack([np.empty((len(self.series), 0)), *(each for each in blocks if each is not None)])
        return columns[:, identified(airline(self.series.period), self._aligned, columns)]

    @cached_property
    def _in_level(self) -> FloatArray:
        return self._identified(values_of(self.exog), self.effects)

    def _form(self, exog: Exog | None) -> _Form:
        columns = self._in_level if exog is None else self._identified(self.effects)
        if not columns.shape[1]:
            return _Form(self.series.values, columns, exog)
        design = columns if exog is None else self._identified(columns, exog.values)
        beta = estimate(self._aligned, airline(self.series.period), design, covariance=False).beta
        return _Form(self.series.values - columns @ beta[: columns.shape[1]], columns, exog)

    @cached_property
    def _forms(self) -> list[_Form]:
        return _allowed([partial(self._form, exog) for exog in dict.fromkeys([self.exog, None])])

    def _with_effects(self, solve: Callable[..., _LeastSquaresFit], form: _Form) -> _LeastSquaresFit:
        """Fit an autoregression, with one step of Cochrane and Orcutt's iteration for the columns."""
        values, columns, exog = form
        fit = solve(self.series.with_values(values), exog)
        if not columns.shape[1]:
            return fit
        filtered = columns.copy()
        for lag, phi in enumerate(fit.phi[self.series.seasons()].T, 1):
            filtered[lag:] -= phi[lag:, None] * columns[:-lag]
        # What the fit has taken out of its errors is taken out of the filtered columns too.
        others = [np.arange(len(values))] * _has_trend(solve) + ([] if exog is None else [exog.values])
        table = _about_the_means(np.column_stack([fit.errors, filtered, *others]), self.series.period)
        table = table[~np.isnan(table[:, 0])]
        step = np.linalg.lstsq(table[:, 1:], table[:, 0], rcond=None)[0][: columns.shape[1]]
        fit = solve(self.series.with_values(values - columns @ step), exog)
        return fit._replace(parameters=fit.parameters + columns.shape[1])

    def autoregressions(self, variance: str) -> list[FittedCandidate]:
        """The four autoregressions, with and without a trend, at every order."""
        roots = (1, -1)[: 2 - self.series.period % 2]
        jobs = [partial(self._autoregression, model) for model in self._specifications(variance, roots)]
        jobs += [
            partial(self._differenced, AR(lags, deterministic, variance=variance), root)
            for lags in range(self._presample)
            for root, deterministic in [(1, "seasonal_trends"), *((root, "seasonal") for root in roots)]
        ]
        jobs += [
            partial(self._about_a_trend, PAR(order, variance=variance))
            for order in range(1, self._periodic_order + 1)
        ]
        return _allowed([partial(job, form) for job in jobs for form in self._forms])

    def _specifications(self, variance: str, roots: tuple[int, ...]) -> Iterator[Any]:
        period = self.series.period
        for deterministic in ("seasonal", "seasonal+trend", "seasonal_trends"):
            for order in range(1, self._presample + 1):
                yield AR(order, deterministic, variance=variance)
            for order in range(1, self._periodic_order + 1):
                yield PAR(order, deterministic, variance)
        for order in range(1, self._periodic_order + 1):
            if order <= 2 or period <= _EVERY_ORDER:
                yield PIAR(order, variance=variance)
            if order <= 2 and period <= _EVERY_ORDER:
                yield PIAR(order, "seasonal_trends", variance=variance)
            if order > 1:
                yield from (PARI(order, root, variance=variance) for root in roots)

    def _candidate(
        self, name: str, kind: str, differences: int, model: Any, terms: PenalisedTerms, fit: _LeastSquaresFit
    ) -> FittedCandidate:
        period = self.series.period
        errors, variances = recursive_residuals(fit.errors, period)
        free_roots = yearly_roots(fit.phi)[int(kind not in WITHOUT_UNIT_ROOT) :]
        distinct = _clear_of_one(free_roots, np.count_nonzero(~np.isnan(fit.errors)) / period)
        if terms.seasonal_trends:
            name += " with seasonal trends"
            model = model if kind in WITHOUT_UNIT_ROOT else replace(model, trend="linear")
        periodic = terms.periodic > 0 or terms.periodic_root
        return FittedCandidate(
            name, kind, periodic, differences, model, errors, variances, fit.parameters, terms, distinct
        )

    def _autoregression(self, model: Any, form: _Form) -> FittedCandidate:
        fit = self._with_effects(partial(_least_squares, model, self._presample), form)
        name, order = f"{type(model).__name__}({model.order})", model.order
        by_season = model.deterministic == "seasonal_trends"
        terms = PenalisedTerms(order - 1, seasonal_trends=by_season)
        if not isinstance(model, AR):
            terms = PenalisedTerms(0, order - 1, None, not isinstance(model, PARI), by_season)
        if isinstance(model, PIAR):
            return self._candidate(name, PERIODIC, 1, model, terms, fit)
        if isinstance(model, PARI):
            if model.root == 1:
                return self._candidate(name, INTEGRATED, 1, model, terms, fit)
            return self._candidate(f"{name} with the root -1", SEASONAL, 0, model, terms, fit)
        kind = STATIONARY if model.deterministic == "seasonal" else TREND
        name += " with a trend" * (model.deterministic == "seasonal+trend")
        return self._candidate(name, kind, 0, model, terms._replace(free_root=kind), fit)

    def _about_a_trend(self, model: PAR, form: _Form) -> FittedCandidate:
        """A line plus a PAR process. As a regression, it has a trend for each season, but only one free slope."""
        time = np.arange(len(self.series), dtype=float)
        table = _about_the_means(np.column_stack([form.values, time]), self.series.period)
        slope = np.nansum(table.prod(axis=1)) / max(np.nansum(table[:, 1] ** 2), 1)
        detrended = _Form(form.values - slope * time, np.c_[time, form.columns], form.exog)
        fit = self._with_effects(partial(_least_squares, model, self._presample), detrended)
        terms, name = PenalisedTerms(0, model.order - 1, TREND, True), f"PAR({model.order}) about a trend"
        return self._candidate(name, TREND, 0, replace(model, deterministic="seasonal_trends"), terms, fit)

    def _differenced(self, changes: AR, root: int, form: _Form) -> FittedCandidate:
        """An autoregression of ``y[t] - root * y[t-1]`` with the same coefficients in every season."""
        fit = self._with_effects(partial(_of_differences, changes, root, self._presample), form)
        lags = changes.order
        terms = PenalisedTerms(lags, seasonal_trends=changes.deterministic == "seasonal_trends")
        model: Any = PARI(lags + 1, root, variance=changes.variance)
        if root == -1:
            return self._candidate(f"AR({lags + 1}) with the root -1", SEASONAL, 0, model, terms, fit)
        if lags and not terms.seasonal_trends:
            model = self._with_fixed_seasons(Orders(lags, 1, 0, 0, 0, 0, self.series.period), False)
        return self._candidate(
            f"ARIMA({lags},1,0)" if lags else "random walk", INTEGRATED, 1, model, terms, fit
        )

    @cached_property
    def _arimas(self) -> list[FittedCandidate]:
        """Models with a seasonal difference, and those with fixed seasons that could be mistaken for them."""
        period = self.series.period
        jobs = [partial(self._moving_seasons, Orders(p, d, q, 0, 1, Q, period)) for p, d, q, Q in _MOVING]
        jobs += [
            partial(self._fixed_seasons, Orders(p, d, q, P, 0, 0, period), trend)
            for p, d, q, P in _FIXED + _ACROSS_GAPS * bool(np.isnan(self.series.values).any())
            for trend in (False, True)[: 1 if d else 2]
        ]
        return _allowed(jobs)

    def _columns(self, trend: bool) -> FloatArray:
        return np.c_[np.arange(len(self.series)), self._in_level] if trend else self._in_level

    def _moving_seasons(self, orders: Orders) -> FittedCandidate:
        drift = not orders.d
        fit = estimate(self._aligned, orders, self._columns(drift), covariance=False)
        terms = PenalisedTerms(orders.size + drift)
        if drift and orders.Q:  # as the seasonal MA root nears one, this is a model about a trend
            terms = PenalisedTerms(orders.size - bool(orders.p), free_root=TREND)
        name = _arima_name(orders) + " with drift" * drift
        model = SeasonalARIMA(orders[:3], orders[3:6], drift)
        parameters = orders.size + len(fit.beta)
        return FittedCandidate(
            name, SEASONAL, False, orders.d + 1, model, fit.errors, fit.variances, parameters, terms
        )

    def _with_fixed_seasons(self, orders: Orders, trend: bool) -> SeasonalARIMA:
        if orders.period > _MOST_MEANS:
            return SeasonalARIMA((orders.p, min(orders.d, 1), orders.q), (orders.P, 1, 1), trend)
        return SeasonalARIMA(orders[:3], orders[3:6], trend or orders.d == 1, seasonal_means=True)

    def _fixed_seasons(self, orders: Orders, trend: bool) -> FittedCandidate:
        """ARIMA about seasonal means, written with a seasonal difference and the MA factor that undoes it."""
        columns, period, first = self._columns(trend), orders.period, min(orders.d, 1)
        table = _about_the_means(np.diff(np.column_stack([self._aligned, columns]), first, axis=0), period)
        rough = estimate(table[:, 0], orders._replace(d=orders.d - first), table[:, 1:], covariance=False)
        ar, ma, seasonal_ar, _ = (rough.coef[part] for part in orders.parts)
        if orders.d < 2:
            whole, coef = orders._replace(D=1, Q=1), np.r_[rough.coef, -1.0]
        else:  # (1 - B)(1 - B^S) = (1 - B)^2 (1 + B + ... + B^(S-1))
            whole = orders._replace(d=1, D=1, q=orders.q + period - 1)
            coef = np.r_[ar, np.convolve(np.r_[1, ma], np.ones(period))[1:], seasonal_ar]
        fit = Arima(whole, coef, rough.beta, self._aligned - columns @ rough.beta)

        cancels = orders.d and not _clear_of_one(inverse_roots(ma).real.clip(0), fit.nobs)
        distinct = (
            _clear_of_one(inverse_roots(-ar), fit.nobs)
            and _clear_of_one(seasonal_ar, fit.nobs / period)
            and not cancels
        )
        kind = INTEGRATED if orders.d else TREND if trend else STATIONARY
        count = (
            orders.size + orders.P
        )  # a seasonal AR term counts twice: it can imitate a pattern that moves slowly
        terms = PenalisedTerms(count) if orders.d else PenalisedTerms(count - 1, free_root=kind)
        plain: dict[tuple[int, ...], tuple[str, Any]] = {
            (0, 1, 0, 0): ("random walk", PARI(1)),
            (1, 0, 0, 0): ("AR(1)", AR(1, "seasonal+trend" if trend else "seasonal")),
        }
        name, model = plain.get(orders[:4]) or (_arima_name(orders), self._with_fixed_seasons(orders, trend))
        name, parameters = name + " with a trend" * trend, orders.size + len(rough.beta)
        return FittedCandidate(
            name, kind, False, orders.d, model, fit.errors, fit.variances, parameters, terms, distinct
        )


def _has_trend(solve: Any) -> bool:
    return solve.args[0].deterministic != "seasonal"


def _allowed(jobs: list[Any]) -> list[Any]:
    """The results of those jobs that the data allow."""
    results = []
    for job in jobs:
        try:
            results.append(job())
        except InputError:
            continue
    return results
