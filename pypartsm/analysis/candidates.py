"""The models among which the verdict chooses, each reduced to its one-step errors and the price of its terms.

Fixed seasonal means are treated as a seasonal difference treats them: nothing is known of them until the first
cycle has been seen, and each later cycle is predicted from the earlier ones. So the likelihoods can be compared.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtri

from ..arima.estimate import Arima, airline, estimate
from ..arima.model import SeasonalARIMA
from ..arima.orders import Orders
from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.numerics.seasonal import seasonal_means
from ..core.series.exog import Exog
from ..core.series.timeseries import TimeSeries
from ..outliers.events import Event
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
FADING = (STATIONARY, TREND)  # the kinds without a unit root

# Each price is the likelihood ratio that a term must reach to count. Doing without a unit root costs about the 4%
# point of Dickey and Fuller's ratio, about a mean or a trend. Coefficients by season cost their 2% point up to this
# many values, and the level falls in proportion beyond, so that a long series is not called periodic by chance.
_NO_UNIT_ROOT = {STATIONARY: 8.7, TREND: 13.7}
_BY_SEASON, _BY_SEASON_VALUES = 0.02, 100
_FEWEST_FADES = 8  # a root counts as one unless its shocks shrink by a factor e this often within the sample
_ORDER = 4
_EVERY_ORDER = 24  # up to this period PIAR is fitted at every order; beyond, its search is slow
_NAMES: dict[tuple[int, ...], str] = {
    (0, 1, 1, 0, 1, 1): "airline model",
    (0, 0, 0, 0, 1, 0): "seasonal random walk",
}


class Candidate(NamedTuple):
    """A fitted model.

    ``spread`` is the variance of each of the ``errors`` over that of a shock. ``terms`` counts the coefficients
    besides the seasonal means. ``model`` is the specification that forecasts like it. ``credible`` is false when
    a root is so near to one that the fit is of another kind in all but name.
    """

    name: str
    kind: str
    periodic: bool
    model: Any
    errors: FloatArray
    spread: FloatArray
    terms: int
    price: float
    credible: bool = True

    @property
    def diverges(self) -> bool:
        """Whether each season has a trend of its own."""
        return getattr(self.model, "deterministic", None) == "seasonal_trends"


def learning_the_means(errors: FloatArray, period: int) -> tuple[FloatArray, FloatArray]:
    """Each error less the mean of its season's earlier ones, and its variance over that of a shock."""
    table = np.append(errors, np.full(-len(errors) % period, np.nan)).reshape(-1, period)
    present = ~np.isnan(table)
    earlier = np.cumsum(present, axis=0) - present
    earlier = np.where(present & (earlier > 0), earlier, np.nan)
    learnt = table - (np.nancumsum(table, axis=0) - table) / earlier
    return learnt.ravel()[: len(errors)], (1 + 1 / earlier).ravel()[: len(errors)]


def _about_the_means(table: FloatArray, period: int) -> FloatArray:
    """Each column less its seasonal means. A row with a gap is NaN throughout."""
    table = np.where(np.isnan(table).any(axis=1, keepdims=True), np.nan, table)
    seasons = np.arange(len(table)) % period
    return table - np.column_stack(
        [seasonal_means(column, seasons, period)[0][seasons] for column in table.T]
    )


def _fades(root: float, steps: float) -> bool:
    return abs(root) < math.exp(-_FEWEST_FADES / steps)


def _arima_name(orders: Orders) -> str:
    seasonal = f"({orders.P},{orders.D},{orders.Q})" if any(orders[3:6]) else ""
    return f"ARIMA({orders.p},{orders.d},{orders.q}){seasonal}"


@dataclass(frozen=True, eq=False)
class Field:
    """The candidates for one series, which is already on the model's scale.

    ``shifts`` are those that were taken out of it.
    """

    series: TimeSeries
    exog: Exog | None
    shifts: tuple[Event, ...] = ()

    @cached_property
    def _periodic_order(self) -> int:
        return highest_order(self.series, "seasonal", self.exog)

    @cached_property
    def _reach(self) -> int:
        """The lags that every model is given before its sample starts."""
        complete = np.convolve(np.isnan(self.series.values), np.ones(_ORDER + 1), "valid") == 0
        enough = complete.sum() >= max(30, 3 * self.series.period, len(self.series) / 2)
        return _ORDER if enough else self._periodic_order

    @cached_property
    def _term(self) -> float:
        """The price of one coefficient, as in BIC."""
        return math.log(len(self.series))

    @cached_property
    def _seasons(self) -> float:
        """The price of letting one coefficient differ by season."""
        level = _BY_SEASON * min(_BY_SEASON_VALUES / len(self.series), 1)
        return float(chdtri(self.series.period - 1, level))

    @property
    def _diverging(self) -> float:
        """The price of a trend for each season. It is high, since such trends can imitate any changing pattern."""
        return 2 * self._seasons

    def _after_shifts(self, candidate: Candidate) -> Candidate:
        """What is left of a badly dated or measured seasonal shift looks like a trend or periodicity, so they pay."""
        if all(shift.kind != "seasonal shift" for shift in self.shifts):
            return candidate
        suspects = candidate.periodic + (candidate.kind == TREND)
        return candidate._replace(price=candidate.price + suspects * self._term)

    def candidates(self, variance: str) -> list[Candidate]:
        """Every model that the data allow. ``variance`` is that with which the autoregressions are fitted."""
        return [self._after_shifts(each) for each in self.autoregressions(variance) + self._arimas]

    def autoregressions(self, variance: str) -> list[Candidate]:
        """The four autoregressions, with and without a trend, at every order."""
        forms = [(self.series, self.exog)]
        if self.exog is not None:  # regressors may act on the level, as in ARIMA, or on each step
            forms += [(series, None) for series in _fitted([self._without_regressors])]
        models, period = list(self._autoregressions(variance)), self.series.period
        roots = (1, -1)[: 2 - period % 2]
        jobs = [partial(self._autoregression, model, *form) for model in models for form in forms]
        jobs += [
            partial(
                self._autoregression, model, self._realigned[model.deterministic != "seasonal"], self.exog
            )
            for model in models
            if self.shifts and isinstance(model, AR | PAR)
        ]
        jobs += [
            partial(self._differenced, AR(lags, deterministic, variance=variance), root, *form)
            for lags in range(self._reach)
            for root, deterministic in [(1, "seasonal_trends"), *((root, "seasonal") for root in roots)]
            for form in forms
        ]
        return _fitted(jobs)

    def _autoregressions(self, variance: str) -> Iterator[Any]:
        period = self.series.period
        for deterministic in ("seasonal", "seasonal+trend", "seasonal_trends"):
            for order in range(1, self._reach + 1):
                yield AR(order, deterministic, variance=variance)
            for order in range(1, self._periodic_order + 1):
                yield PAR(order, deterministic, variance)
        for order in range(1, self._periodic_order + 1):
            if order <= 2 or period <= _EVERY_ORDER:
                yield PIAR(order, variance=variance)
            if order <= 2 and period <= _EVERY_ORDER:
                yield PIAR(order, "seasonal_trends", variance=variance)
            if order > 1:
                yield from (PARI(order, root, variance=variance) for root in (1, -1)[: 2 - period % 2])

    def _without_regressors(self) -> TimeSeries:
        assert self.exog is not None
        orders = airline(self.series.period)
        columns = self._columns(orders)
        beta = estimate(self.series.values, orders, columns, covariance=False).beta
        return self.series.with_values(self.series.values - columns @ beta + 0 * self.exog.values[:, 0])

    @cached_property
    def _realigned(self) -> list[TimeSeries]:
        """The series with each shift measured again, about its means and about a trend.

        The search measures a shift by the values next to it, and the step that its error leaves would pass for a
        trend or a unit root.
        """
        values, versions = self.series.values, []
        time, period = np.arange(len(values))[:, None], self.series.period
        seasons = {"level shift": True, "seasonal shift": time % period == np.arange(period)}
        steps = np.hstack([(time < shift.start) & seasons[shift.kind] for shift in self.shifts])
        for trend in (False, True):
            others = self._columns(Orders(0, 0, 0, 0, 0, 0, period), trend)
            table = _about_the_means(np.column_stack([values, steps, others]), period)
            table = table[~np.isnan(table[:, 0])]
            sizes = np.linalg.lstsq(table[:, 1:], table[:, 0], rcond=None)[0][: steps.shape[1]]
            versions.append(self.series.with_values(values - steps @ sizes))
        return versions

    def _autoregression(self, model: Any, series: TimeSeries, exog: Exog | None) -> Candidate:
        fit, order, period = fit_as_given(model, series, exog, self._reach), model.order, series.period
        name, periodic = f"{type(model).__name__}({order})", not isinstance(model, AR)
        price, credible = (order - 1) * self._term + periodic * order * self._seasons, True
        if isinstance(model, PIAR):
            kind = PERIODIC
            if model.deterministic == "seasonal_trends":
                name, price = f"{name} with seasonal trends", price + self._diverging
                model = replace(model, trend="linear")
        elif isinstance(model, PARI):
            kind, price = INTEGRATED if model.root == 1 else SEASONAL, price - self._seasons
            name += " with the root -1" * (model.root == -1)
        else:
            kind = STATIONARY if model.deterministic == "seasonal" else TREND
            by_season = model.deterministic == "seasonal_trends"
            name += " with seasonal trends" if by_season else " with a trend" * (kind == TREND)
            price += _NO_UNIT_ROOT[kind] + by_season * self._diverging
            credible = _fades(abs(yearly_roots(Regression.of(fit).phi)[0]), fit.nobs / period)
        errors, spread = learning_the_means(fit.errors, period)
        return Candidate(name, kind, periodic, model, errors, spread, fit.df_model - period, price, credible)

    def _differenced(self, changes: AR, root: int, series: TimeSeries, exog: Exog | None) -> Candidate:
        """An autoregression of ``y[t] - root * y[t-1]`` with the same coefficients in every season."""
        differences = series.with_values(np.r_[np.nan, series.values[1:] - root * series.values[:-1]])
        fit, lags = fit_as_given(changes, differences, exog, self._reach - 1), changes.order
        name, kind, price = f"ARIMA({lags},1,0)" if lags else "random walk", INTEGRATED, lags * self._term
        model: Any = PARI(lags + 1, root, variance=changes.variance)
        if root == -1:
            name, kind = f"AR({lags + 1}) with the root -1", SEASONAL
        elif changes.deterministic == "seasonal_trends":
            name, price = f"{name} with seasonal trends", price + self._diverging
            model = replace(model, trend="linear")
        elif lags:
            model = SeasonalARIMA((lags, 1, 0))
        errors, spread = learning_the_means(fit.errors, series.period)
        return Candidate(name, kind, False, model, errors, spread, fit.df_model - series.period, price)

    @cached_property
    def _arimas(self) -> list[Candidate]:
        """Models with a seasonal difference, and those with fixed seasons that could be mistaken for them."""
        period = self.series.period
        moving = [(0, 1, 1, 0, 1, 1), (0, 0, 0, 0, 1, 0), (1, 0, 0, 0, 1, 0), (1, 0, 0, 0, 1, 1)]
        moving += [(0, 1, 0, 0, 1, 0), (0, 1, 0, 0, 1, 1), (2, 1, 0, 0, 1, 1), (0, 0, 0, 0, 1, 1)]
        fixed = [((0, 1, 1, 0), False), ((0, 1, 1, 1), False), ((1, 1, 1, 0), False)]
        fixed += [(orders, trend) for orders in ((1, 0, 1, 0), (1, 0, 0, 1)) for trend in (False, True)]
        if np.isnan(self.series.values).any():  # the others see across a gap, which a regression does not
            fixed += [((0, 1, 0, 0), False), ((1, 0, 0, 0), False), ((1, 0, 0, 0), True)]
        return _fitted(
            [partial(self._moving_seasons, Orders(*orders, period)) for orders in moving]
            + [partial(self._fixed_seasons, Orders(*orders, 0, 0, period), trend) for orders, trend in fixed]
        )

    def _columns(self, orders: Orders, trend: bool = False) -> FloatArray:
        """The regressors that differencing leaves, after the trend if there is one."""
        columns = np.arange(len(self.series), dtype=float)[:, None][:, : int(trend)]
        if self.exog is not None:
            columns = np.hstack([columns, self.exog.values])
        left = np.nanmax(np.abs(orders._replace(D=1).difference(columns)), axis=0, initial=0.0)
        return columns[:, left > 1e-9 * np.nanmax(np.abs(columns), axis=0, initial=0.0)]

    @cached_property
    def _late(self) -> FloatArray:
        """The values that the first difference needs to start with the autoregressions."""
        return np.where(np.arange(len(self.series)) < self._reach - 1, np.nan, self.series.values)

    def _moving_seasons(self, orders: Orders) -> Candidate:
        drift = not orders.d
        fit = estimate(self._late, orders, self._columns(orders, drift), covariance=False)
        price = orders.size * self._term
        if drift:  # as the seasonal MA root nears one, this is a model about a trend
            price += _NO_UNIT_ROOT[TREND] - orders.p * self._term if orders.Q else self._term
        name = _NAMES.get(orders[:6]) or _arima_name(orders)
        model = SeasonalARIMA(orders[:3], orders[3:6], drift)
        terms = orders.size + len(fit.beta)
        return Candidate(
            name + " with drift" * drift, SEASONAL, False, model, fit.errors, fit.spread, terms, price
        )

    def _fixed_seasons(self, orders: Orders, trend: bool) -> Candidate:
        """ARIMA about seasonal means, which are a seasonal difference with a seasonal MA root of one."""
        columns, period = self._columns(orders, trend), orders.period
        table = _about_the_means(orders.difference(np.column_stack([self._late, columns])), period)
        rough = estimate(table[:, 0], orders._replace(d=0), table[:, 1:], covariance=False)
        whole = orders._replace(D=1, Q=1)
        fit = Arima(whole, np.r_[rough.coef, -1.0], rough.beta, self._late - columns @ rough.beta)

        ar, ma = (float(rough.coef[part].sum()) for part in orders.parts[:2])
        credible = _fades(ar, fit.nobs) and (not orders.d or _fades(min(ma, 0.0), fit.nobs))
        kind = INTEGRATED if orders.d else TREND if trend else STATIONARY
        # A seasonal AR term pays double, since it can imitate much of a slowly moving pattern.
        price = (orders.size + orders.P) * self._term + (0 if orders.d else _NO_UNIT_ROOT[kind] - self._term)
        name, model = _arima_name(orders), SeasonalARIMA(whole[:3], whole[3:6], trend)
        plain: dict[tuple[int, ...], tuple[str, Any]] = {
            (0, 1, 0, 0): ("random walk", PARI(1)),
            (1, 0, 0, 0): ("AR(1)", AR(1, "seasonal+trend" if trend else "seasonal")),
        }
        name, model = plain.get(orders[:4], (name, model))
        name += " with a trend" * trend
        terms = orders.size + len(rough.beta)
        return Candidate(name, kind, False, model, fit.errors, fit.spread, terms, price, credible)


def _fitted(jobs: list[Any]) -> list[Any]:
    """The results of those jobs that the data allow."""
    results = []
    for job in jobs:
        try:
            results.append(job())
        except InputError:
            continue
    return results
