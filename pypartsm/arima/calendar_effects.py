"""The choice of calendar effects for months and quarters, after X-13's ``aictest``."""

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.numerics.lstsq import ROUNDING
from ..core.series.calendar_terms import calendar_groups
from ..core.series.exog import Exog
from ..core.series.public_holidays import Country
from ..core.series.timeseries import TimeSeries
from .criteria import aicc_penalty, default_model, independent
from .estimate import Arima, estimate
from .orders import Orders

EASTER_WINDOWS = {8: "8 days", 1: "1 day", 15: "15 days"}  # X-13's, which end on the eve of Easter Sunday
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
    country: str | Country | None = None

    @property
    def kept(self) -> list[EffectTest]:
        return [test for test in self.tests if test.kept]

    def __bool__(self) -> bool:
        return bool(self.kept)

    def regressors(self, series: TimeSeries, steps: int = 0, *, centred: bool = False) -> Exog | None:
        """The columns of the effects kept, for the positions of a series and ``steps`` more."""
        if not self:
            return None
        used = {test.form for test in self.kept}
        windows = [days for days, form in EASTER_WINDOWS.items() if form in used]
        forms = _candidates(series, steps, self.country, centred, windows or [1])
        kept = [forms[test.effect, test.form] for test in self.kept]
        return Exog(np.hstack([each.values for each in kept]), sum((each.names for each in kept), ()))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each effect."""
        columns = ["effect", "form", "F", "df", "p-value", "change in AICc", "kept"]
        return pd.DataFrame(list(self.tests), columns=columns).set_index("effect")


def _candidates(
    series: TimeSeries, steps: int, country: str | Country | None, centred: bool, windows: Iterable[int]
) -> dict[tuple[str, str], Exog]:
    """The columns of each effect in each of its forms, with these windows for Easter."""
    by_window = {
        days: calendar_groups(series, steps, country, easter=days, centred=centred) for days in windows
    }
    if not (groups := next(iter(by_window.values()))):
        return {}
    # Mondays to Fridays less 5/2 of the Saturdays and Sundays, X-13's td1coef.
    contrast = groups["weekdays"].values @ np.array([[1, 1, 1, 1, 1, -2.5]]).T
    candidates = {
        ("weekdays", "each day"): groups["weekdays"],
        ("weekdays", "against weekends"): Exog(contrast, ("weekday",)),
        ("leap year", "February"): groups["leap_year"],
    }
    candidates |= {("Easter", EASTER_WINDOWS[days]): each["easter"] for days, each in by_window.items()}
    return candidates | ({("holidays", "on weekdays"): groups["holidays"]} if "holidays" in groups else {})


def choose_calendar(
    series: TimeSeries,
    regressors: FloatArray | None = None,
    country: str | Country | None = None,
    *,
    orders: Orders | None = None,
    significance: float = 1.0,
) -> CalendarEffects:
    """Test the calendar's effects on a series that is on its model's scale, given its other regressors.

    On the data whitened by the ARIMA model, each effect takes the form with the lowest AICc, and the weakest is
    dropped until each of those left lowers the AICc and passes its F test. The model is estimated first without the
    effects, which keeps the tests' size in short samples, and if any is kept, again with those for a second round.
    ``significance`` bounds the chance that any is kept when there is none; at 1 the AICc decides alone, as in X-13.
    An effect that ``regressors`` already hold is not tested.

    Without ``orders`` the default model is used. With them, ``regressors`` must hold any constant or drift.
    """
    values = series.values
    candidates = {
        key: each.values for key, each in _candidates(series, 0, country, False, EASTER_WINDOWS).items()
    }
    if not candidates or np.count_nonzero(~np.isnan(values)) < _LEAST_YEARS * series.timeline.period:
        return CalendarEffects((), country)
    try:
        if orders is None:
            orders, regressors = default_model(values, series.period, regressors)
        given = np.empty((len(values), 0)) if regressors is None else regressors
        noise = estimate(values, orders, given, covariance=False)
        effects = CalendarEffects(_Regression(noise, values, given, candidates).select(significance), country)
        if effects:
            design = np.hstack([given, *(candidates[test.effect, test.form] for test in effects.kept)])
            noise = estimate(values, orders, design, covariance=False)
            effects = CalendarEffects(
                _Regression(noise, values, given, candidates).select(significance), country
            )
    except InputError:  # too few values for the model alone
        return CalendarEffects((), country)
    return effects


class _Regression:
    """Least squares on whitened data, from which the given regressors have been partialled out."""

    def __init__(
        self,
        noise: Arima,
        values: FloatArray,
        given: FloatArray,
        candidates: dict[tuple[str, str], FloatArray],
    ) -> None:
        self.nobs, self.fixed = noise.nobs, noise.orders.size + given.shape[1] + 1
        self.floor = max(ROUNDING * float(np.nansum(values**2)), sys.float_info.min)
        white = noise.whiten(np.column_stack([given, values, *candidates.values()]))[~np.isnan(noise.errors)]
        basis, white = np.linalg.qr(white[:, : given.shape[1]])[0], white[:, given.shape[1] :]
        white = white - basis @ (basis.T @ white)
        self.response, ends = white[:, 0], np.cumsum([block.shape[1] for block in candidates.values()])
        self.columns = dict(zip(candidates, np.split(white[:, 1:], ends[:-1], axis=1), strict=True))

    def _fit(self, forms: dict[str, str]) -> tuple[float, int]:
        """The sum of squares and the number of parameters.

        The former is infinite if a column is redundant, or if there are fewer than two values for each parameter.
        """
        design = np.column_stack([np.empty((self.nobs, 0)), *(self.columns[key] for key in forms.items())])
        width = design.shape[1]
        too_many = width and 2 * (self.fixed + width) > self.nobs
        if too_many or len(independent(design, np.full(width, self.nobs))) < width:
            return math.inf, self.fixed + width
        left = self.response - design @ np.linalg.lstsq(design, self.response, rcond=None)[0]
        return max(float(left @ left), self.floor), self.fixed + width

    def _test(self, effect: str, forms: dict[str, str]) -> EffectTest:
        """The effect in its best form against none, with the other effects in these forms."""
        from scipy.special import fdtrc

        others = {name: form for name, form in forms.items() if name != effect}
        null_ssr, null_count = self._fit(others)
        tests, choices = [], [form for name, form in self.columns if name == effect]
        for form in choices:
            ssr, count = self._fit(others | {effect: form})
            if ssr < math.inf:
                df = count - null_count, self.nobs - count + 1
                statistic = max(null_ssr / ssr - 1, 0.0) * df[1] / df[0]
                pvalue = min(len(choices) * float(fdtrc(*df, statistic)), 1.0)
                penalty = aicc_penalty(count, self.nobs) - aicc_penalty(null_count, self.nobs)
                change = self.nobs * math.log(ssr / null_ssr) + penalty
                tests.append(EffectTest(effect, form, statistic, df, pvalue, change, False))
        return min(tests, key=lambda test: test.aicc_change)

    def select(self, significance: float) -> tuple[EffectTest, ...]:
        """Backward elimination, from each effect in the first of its forms that the sample can estimate."""
        forms: dict[str, str] = {}
        for effect, form in self.columns:
            if effect not in forms and self._fit(forms | {effect: form})[0] < math.inf:
                forms[effect] = form
        tests = {}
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
