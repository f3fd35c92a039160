"""The choice of calendar effects for months and quarters, after X-13's ``aictest``."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.numerics.lstsq import ROUNDING
from ..core.series.calendar_terms import calendar_regressors
from ..core.series.indexes import is_dated
from ..core.series.timeseries import TimeSeries
from .criteria import aicc_penalty, default_model, identified, independent
from .estimate import Arima, estimate
from .orders import Orders

# The forms that each effect may take. The first is the one with which the noise is estimated.
FORMS = {
    "weekdays": ("each day", "weekdays against weekends"),
    "leap year": ("February",),
    "Easter": ("8 days", "1 day", "15 days"),  # X-13's three windows before Easter Sunday
    "holidays": ("working days lost",),
}
_LEAST_YEARS = 3  # X-13's shortest series


class EffectTest(NamedTuple):
    """One effect in its best form, tested with the others in the model. A negative ``aicc_change`` favours it."""

    effect: str
    form: str
    statistic: float  # F
    df: tuple[int, int]
    pvalue: float  # multiplied by the number of forms tried (Bonferroni)
    aicc_change: float
    kept: bool


@dataclass(frozen=True)
class CalendarEffects:
    """The effects that were tested. It is true if any was kept."""

    tests: tuple[EffectTest, ...] = ()
    country: str | None = None

    @property
    def kept(self) -> list[EffectTest]:
        return [test for test in self.tests if test.kept]

    def __bool__(self) -> bool:
        return bool(self.kept)

    def regressors(self, dates: pd.Index) -> pd.DataFrame:
        """The columns of the effects kept, for any dates, past or future."""
        frames = [effect_columns(dates, test.effect, test.form, self.country) for test in self.kept]
        return pd.concat(frames, axis=1) if frames else pd.DataFrame(index=dates)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each effect."""
        columns = ["effect", "form", "F", "df", "p-value", "change in AICc", "kept"]
        return pd.DataFrame(list(self.tests), columns=columns).set_index("effect")


def effect_columns(dates: pd.Index, effect: str, form: str, country: str | None = None) -> pd.DataFrame:
    """The regressors of one effect in one of its ``FORMS``."""
    if effect == "leap year":
        return calendar_regressors(dates, leap_year=True)
    if effect == "Easter":
        return calendar_regressors(dates, country, easter=int(form.split()[0]))[["easter"]]
    if effect == "holidays":
        usual, actual = (calendar_regressors(dates, each, trading_days=True) for each in (None, country))
        return (usual["trading_days"] - actual["trading_days"]).to_frame("working_days_lost")
    days = calendar_regressors(dates, weekdays=True)
    if form == "each day":
        return days
    # Mondays to Fridays less 5/2 of the Saturdays and Sundays, X-13's td1coef.
    return (days.drop(columns="saturday").sum(axis=1) - 2.5 * days["saturday"]).to_frame("weekday")


def has_calendar(series: TimeSeries) -> bool:
    """Whether the series is one of dated months, quarters or other whole parts of the year."""
    if not is_dated(series.labels(0, 1)) or series.period not in (2, 3, 4, 6, 12):
        return False
    ends = series.timeline.at(series.offset + np.array([0, series.period]))
    return (
        series.period == series.timeline.period
        and ends[1].year - ends[0].year == 1
        and ends[1].month == ends[0].month
    )


def choose_calendar(
    series: TimeSeries,
    regressors: FloatArray | None = None,
    country: str | None = None,
    *,
    orders: Orders | None = None,
    significance: float = 1.0,
) -> CalendarEffects:
    """Test the calendar's effects on a series that is on its model's scale, given its other regressors.

    The ARIMA errors are estimated once, with every effect in the regression. On the data whitened by that model,
    each effect takes the form with the lowest AICc, and the weakest is dropped until each of those left lowers the
    AICc and passes its F test. ``significance`` bounds the chance that any is kept when there is none; at 1 the
    AICc decides alone, as in X-13. An effect that ``regressors`` already hold is not tested.

    Without ``orders`` the default model is used. With them, ``regressors`` must hold any constant or drift.
    """
    if not has_calendar(series) or np.count_nonzero(~np.isnan(series.values)) < _LEAST_YEARS * series.period:
        return CalendarEffects((), country)
    dates, values = series.labels(), series.values
    candidates = {
        (effect, form): effect_columns(dates, effect, form, country).to_numpy()
        for effect, forms in FORMS.items()
        for form in forms
        if country is not None or effect != "holidays"
    }
    try:
        if orders is None:
            orders, regressors = default_model(values, series.period, regressors)
        given = np.empty((len(values), 0)) if regressors is None else regressors
        regression = _Regression(values, orders, given, candidates)
    except InputError:  # too few values for the model alone
        return CalendarEffects((), country)
    return CalendarEffects(regression.select(significance), country)


class _Regression:
    """Least squares on whitened data, from which the given regressors have been partialled out."""

    def __init__(
        self,
        values: FloatArray,
        orders: Orders,
        given: FloatArray,
        candidates: dict[tuple[str, str], FloatArray],
    ) -> None:
        values = np.where(np.isnan(given).any(axis=1), np.nan, values)
        self.fixed = orders.size + given.shape[1] + 1
        noise = Arima(orders, np.zeros(orders.size), np.empty(0), values)
        self.nobs = noise.nobs

        # An effect starts in its first form that the sample can estimate, with as many values to spare as it has
        # coefficients in all.
        self.forms: dict[str, str] = {}
        design = given
        for (effect, form), columns in candidates.items():
            wider = np.hstack([design, columns])
            fits = effect not in self.forms and 2 * (orders.size + wider.shape[1] + 1) <= self.nobs
            if fits and len(identified(orders, values, wider)) == wider.shape[1]:
                self.forms[effect], design = form, wider
        noise = estimate(values, orders, design, covariance=False)

        white = noise.whiten(np.column_stack([values, given, *candidates.values()]))[~np.isnan(noise.errors)]
        basis = np.linalg.qr(white[:, 1 : 1 + given.shape[1]])[0]
        white = np.delete(white, np.s_[1 : 1 + given.shape[1]], axis=1)
        white -= basis @ (basis.T @ white)
        self.response, ends = white[:, 0], np.cumsum([block.shape[1] for block in candidates.values()])
        self.floor = ROUNDING * np.nansum(values**2)
        self.columns = dict(zip(candidates, np.split(white[:, 1:], ends[:-1], axis=1), strict=True))

    def _fit(self, forms: dict[str, str]) -> tuple[float, int]:
        """The sum of squares and the number of parameters. The former is infinite if a column is redundant."""
        design = np.column_stack([np.empty((self.nobs, 0)), *(self.columns[key] for key in forms.items())])
        width = design.shape[1]
        too_many = width and 2 * (self.fixed + width) > self.nobs
        if too_many or len(independent(design, np.full(width, self.nobs))) < width:
            return math.inf, self.fixed + width
        left = self.response - design @ np.linalg.lstsq(design, self.response, rcond=None)[0]
        return max(float(left @ left), self.floor, np.finfo(float).tiny), self.fixed + width

    def _test(self, effect: str, forms: dict[str, str]) -> EffectTest:
        """The effect in its best form against none, with the other effects in these forms."""
        from scipy.special import fdtrc

        others = {name: form for name, form in forms.items() if name != effect}
        null_ssr, null_count = self._fit(others)
        tests = []
        for form in FORMS[effect]:
            ssr, count = self._fit(others | {effect: form})
            if ssr < math.inf:
                df = count - null_count, self.nobs - count + 1
                statistic = max(null_ssr / ssr - 1, 0.0) * df[1] / df[0]
                pvalue = min(len(FORMS[effect]) * float(fdtrc(*df, statistic)), 1.0)
                penalty = aicc_penalty(count, self.nobs) - aicc_penalty(null_count, self.nobs)
                change = self.nobs * math.log(ssr / null_ssr) + penalty
                tests.append(EffectTest(effect, form, statistic, df, pvalue, change, False))
        return min(tests, key=lambda test: test.aicc_change)

    def select(self, significance: float) -> tuple[EffectTest, ...]:
        forms, tests = dict(self.forms), {}
        threshold = 1.0 if significance == 1 else significance / max(len(forms), 1)
        while forms:
            for effect in forms:
                tests[effect] = self._test(effect, forms)
                forms[effect] = tests[effect].form
            failed = [e for e in forms if tests[e].aicc_change >= 0 or tests[e].pvalue > threshold]
            if not failed:
                break
            del forms[max(failed, key=lambda effect: tests[effect].pvalue)]
        return tuple(test._replace(kept=effect in forms) for effect, test in tests.items())
