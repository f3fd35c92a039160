"""The regression with ARIMA errors behind an adjustment: its scale, calendar, outliers and orders."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arima.calendar_effects import CalendarEffects, choose_calendar
from ..arima.criteria import LONGEST_PERIOD, identified
from ..arima.estimate import airline
from ..arima.model import ArimaModel, SeasonalARIMA, SeasonalARIMAFit, as_model, regression_of
from ..arima.orders import Orders
from ..arima.scale import choose_scale
from ..arima.selection import OrderSearch, Specification, count_differences, first_fit
from ..core.arrays import BoolArray, FloatArray
from ..core.errors import listing, warn
from ..core.model.sample import Sample
from ..core.series.exog import Exog
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import Transform, forward, is_auto, resolve
from ..outliers.find import Outliers, outliers_of
from ..outliers.known import known_runs
from . import effects
from .canonical import canonical
from .effects import Effect, columns
from .original_scale import is_log, without_zeros

_MOST_SPIKES = 60  # more are treated as gaps, whose cost is linear in the length however many they are
_HIGHEST_ORDERS = 3, 1  # of p + q, and of P and Q


@dataclass(frozen=True, eq=False)
class Request:
    """The checked arguments of ``seasonal_adjust``."""

    series: TimeSeries
    exog: Exog | None
    model: ArimaModel | None
    transform: Transform
    calendar: bool
    country: str | None
    outliers: bool
    known: str | None


@dataclass(frozen=True, eq=False)
class Preadjustment:
    """A scale, with the calendar effects and the outliers found on it."""

    request: Request
    transform: Transform
    calendar: CalendarEffects
    outliers: Outliers | None = None

    @cached_property
    def _abnormal(self) -> tuple[BoolArray, BoolArray, BoolArray]:
        """The values that get a regressor of their own, those treated as gaps, and those whose departure lasts."""
        values = self.request.series.values
        where, lasting = np.zeros((2, len(values)), bool)
        if self.outliers is not None:
            where, lasting = effects.abnormal(self.outliers.found)
        for start, stop in known_runs(self.request.known, self.request.series):
            where[start:stop] = True
        where = (where | (values == 0) & is_log(self.transform)) & ~np.isnan(values)
        gaps = where & ~lasting & (where.sum() > _MOST_SPIKES)
        gaps[[0, -1]] = False  # a sample begins and ends with a value
        return where & ~gaps, gaps, lasting

    @property
    def set_aside(self) -> BoolArray:
        """The values that do not affect the estimates."""
        return np.logical_or(*self._abnormal[:2])

    @property
    def series(self) -> TimeSeries:
        """The series that the model is fitted to, on the original scale."""
        series = without_zeros(self.request.series, self.transform)
        return series.with_values(np.where(self._abnormal[1], np.nan, series.values))

    @property
    def values(self) -> FloatArray:
        return forward(self.series, self.transform).values

    def effects(self, steps: int) -> list[Effect]:
        """Every regressor, under a name of its own, for the sample and ``steps`` more: the outliers' come last."""
        series, (where, _, lasting) = self.request.series, self._abnormal
        every = [
            *effects.user_effects(self.request.exog),
            *effects.calendar_effects(self.calendar, series, steps),
            *effects.spikes(where, lasting, series, steps),
            *effects.shocks(() if self.outliers is None else self.outliers.found.events, series, steps),
        ]
        named: dict[str, Effect] = {}
        for effect in every:
            name = f"{effect.name} ({effect.component})" if effect.name in named else effect.name
            named[name] = effect._replace(name=name)
        return list(named.values())

    @cached_property
    def regressors(self) -> list[Effect]:
        return self.effects(0)


def _specification(model: SeasonalARIMA, period: int) -> Specification:
    return Specification(Orders(*model.order, *model.seasonal_order, period), model.drift)


def _given(request: Request) -> Specification | None:
    """The model under which scales and calendars are compared, where the default one does not serve."""
    period, model = request.series.period, request.model
    if isinstance(model, SeasonalARIMA) and not model.seasonal_means and period > 1:
        return _specification(model, period)
    return Specification(airline(period)) if period > LONGEST_PERIOD else None


def _scale_and_calendar(earlier: Preadjustment) -> Preadjustment:
    """Choose both, given the user's regressors and any outliers found so far."""
    request, given = earlier.request, _given(earlier.request)
    ordinary = request.series.with_values(np.where(earlier.set_aside, np.nan, request.series.values))

    def design(regressors: list[Effect]) -> FloatArray:
        matrix = columns(regressors, len(ordinary))
        return matrix if given is None else given.design(ordinary.values, matrix)

    orders, transform, calendar = given and given.orders, request.transform, CalendarEffects()
    # The values set aside are gaps here, since with a regressor each they would still count in the Jacobian.
    regressors = [each for each in earlier.regressors if np.count_nonzero(each.values[~earlier.set_aside])]
    if is_auto(transform):
        transform = None
        if np.nanmin(request.series.values) >= 0:
            transform = choose_scale(ordinary.values, ordinary.period, design(regressors), orders)
    transform = resolve(ordinary, transform)
    scaled = forward(ordinary, transform)
    if request.calendar:
        others = design([each for each in regressors if each.component != "calendar"])
        calendar = choose_calendar(scaled, others, request.country, orders=orders)
    return replace(earlier, transform=transform, calendar=calendar)


def _with_outliers(earlier: Preadjustment) -> Preadjustment:
    series = without_zeros(earlier.request.series, earlier.transform)
    regressors = [each for each in earlier.regressors if each.component in ("exog", "calendar")]
    sample = Sample(series, _as_exog(regressors, len(series)), earlier.transform)
    return replace(earlier, outliers=outliers_of(sample, earlier.request.known))


def _as_exog(regressors: list[Effect], length: int) -> Exog | None:
    return Exog(columns(regressors, length), tuple(each.name for each in regressors)) if regressors else None


def preadjust(request: Request) -> Preadjustment:
    """The scale and the calendar, then the outliers, and since those can mislead both choices, each once more."""
    first = _scale_and_calendar(Preadjustment(request, None, CalendarEffects()))
    if not request.outliers:
        return first
    first = _with_outliers(first)
    if not first.outliers:
        return first
    second = _scale_and_calendar(first)
    forms = [[(test.effect, test.form) for test in each.calendar.kept] for each in (first, second)]
    return second if second.transform == first.transform and forms[0] == forms[1] else _with_outliers(second)


def choose_orders(found: Preadjustment) -> SeasonalARIMA:
    """The orders with the lowest BIC, on the series without its regression effects.

    The differences are those of the airline model, unless that model finds no seasons.
    """
    values, period = found.values, found.series.period
    regressors = columns(found.regressors, len(values))
    first = first_fit(values, period, regressors, longest=period)
    if not first.orders.D:
        d = max(count_differences(first.deviations, period, 0), 1)
        return SeasonalARIMA((0, d, d), (0, 0, 0), d == 1, transform=found.transform)
    if period > LONGEST_PERIOD:
        return SeasonalARIMA(transform=found.transform)
    search = OrderSearch(first.deviations, regressors[:, :0], "bic")
    return as_model(search.stepwise(airline(period), *_HIGHEST_ORDERS), found.transform)


def fitted(model: ArimaModel, found: Preadjustment) -> SeasonalARIMAFit:
    """The fit with every regressor that the model can tell from its own terms and from the earlier ones."""
    series, regressors = found.series, found.regressors
    matrix = columns(regressors, len(series))
    given = _specification(model if isinstance(model, SeasonalARIMA) else SeasonalARIMA(), series.period)
    terms = given.terms(len(series))
    kept = {k - terms.shape[1] for k in identified(given.orders, found.values, np.hstack([terms, matrix]))}
    if dropped := [
        each.name for k, each in enumerate(regressors) if k not in kept and each.component == "exog"
    ]:
        warn(
            f"exog has columns that add nothing to the trend, the seasons and the other regressors: "
            f"{listing(dropped)}. They are left out."
        )
    exog = _as_exog([each for k, each in enumerate(regressors) if k in kept], len(series))
    return replace(model, transform=found.transform).fit(series, exog=exog)


def _is_admissible(fit: SeasonalARIMAFit) -> bool:
    """Whether the model has a decomposition."""
    arima = regression_of(fit)[0]
    return canonical(arima.orders, arima.coef) is not None


def _substitutes(fit: SeasonalARIMAFit) -> Iterator[SeasonalARIMA]:
    """Models with a decomposition: first those whose orders differ least from the fit's, and among them by BIC.

    All have the fit's differences but the last, which has no coefficient and always has a decomposition.
    """
    arima, model = regression_of(fit)[0], fit.specification
    own, search = arima.orders, OrderSearch(arima.deviations, np.empty((len(arima.deviations), 0)), "bic")
    names = ("p", "q", "P", "Q") if model.follows_calendar and not model.seasonal_means else ("p", "q")
    ranges = [range(max(getattr(own, name), name in "qQ") + 1) for name in names]

    def distance(orders: Orders) -> int:
        return int(np.abs(np.subtract(orders, own)).sum())

    others = [own._replace(**dict(zip(names, each, strict=True))) for each in itertools.product(*ranges)]
    for steps, group in itertools.groupby(sorted(others, key=distance), distance):
        for each in sorted(map(Specification, group), key=search.score) if steps else ():
            if search.score(each) < math.inf and canonical(each.orders, search.fits[each].coef) is not None:
                yield replace(model, order=each.orders[:3], seasonal_order=each.orders[3:6])
    yield SeasonalARIMA((0, 1, 0), (0, int(model.follows_calendar), 0), transform=model.transform)


def admissible(fit: SeasonalARIMAFit, found: Preadjustment) -> SeasonalARIMAFit:
    """The fit, or where it has no decomposition, that of the nearest model that has one."""
    fits = itertools.chain([fit], (fitted(model, found) for model in _substitutes(fit)))
    return next(filter(_is_admissible, fits))
