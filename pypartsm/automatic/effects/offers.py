"""The terms that are offered to the regression of an automatic forecast, each with the gain that it must bring."""

import calendar
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.numerics.harmonics import without_cycle
from ...core.summary import number
from ..cycles.lags import from_night
from .terms import PeakTerm, RegressorTerm, Rows, Term, WaveTerm

_HARMONICS = 26
_KNOTS = (0.15, 0.35, 0.55, 0.75, 0.9)
_FOR_CURVES = 150  # observations
_MOST_CURVED = 8  # regressors
_MOST_PEAKS = 40
_BY_TIME = "by time of day"


class Offer(NamedTuple):
    """A term is taken if it lowers minus twice the log-likelihood by more than its ``price``."""

    term: Term
    price: float


def plain_terms(rows: Rows) -> list[RegressorTerm]:
    """Each regressor as it is, about its median."""
    names = () if rows.sample.exog is None else rows.sample.exog.names
    return [RegressorTerm(name, k, float(np.median(rows.regressors[:, k]))) for k, name in enumerate(names)]


def waves(period: float, shorter: int, most: int = _HARMONICS) -> list[Offer]:
    """The price is that of AIC, and rises with the harmonic. Those that the ``shorter`` period holds are left out."""
    harmonics = range(1, min(math.ceil(period / 2 - 0.25), most + 1))
    return [Offer(WaveTerm(period, k), 4 + math.log(k)) for k in harmonics if (k * shorter / period) % 1]


def peaks(values: FloatArray, rows: Rows, period: float, shorter: int) -> list[Offer]:
    """The places in the cycle at which the series leaves its neighbours the same way in nearly every year."""
    rest = pd.Series(without_cycle(values, shorter))
    around = rest.rolling(2 * max(round(period / 25), 3) + 1, center=True, min_periods=1)
    rest = (rest - around.median()).dropna()
    noise = max(rest.abs().quantile(0.68), 1e-9 * rest.abs().max())
    by_slot = rest.groupby(rows.slots(period)[rest.index])
    sure = np.maximum(by_slot.quantile(0.15, "nearest"), -by_slot.quantile(0.85, "nearest"))
    sizes = sure[(sure > noise) & (by_slot.size() > 1)].nlargest(_MOST_PEAKS)
    return [
        Offer(PeakTerm(_slot_name(rows, period, slot), period, slot), 2 * math.log(period) + 4)
        for slot in sizes.index.tolist()
    ]


def _slot_name(rows: Rows, period: float, slot: int) -> str:
    if not rows.is_year(period):
        return f"step {slot + 1} of {period:g}"
    return f"week {slot + 1}" if period < 100 else f"{slot % 100} {calendar.month_abbr[slot // 100]}"


def _median_week(values: FloatArray, rows: Rows, week: int) -> FloatArray:
    table = pd.Series(values).groupby(rows.time % week).median().reindex(range(week))
    return table.fillna(table.mean()).to_numpy()


def weekly_patterns(
    values: FloatArray, rest: FloatArray, rows: Rows, day: int, week: int
) -> dict[str, FloatArray]:
    """How an effect may vary through the week: with the time of day, or by making a day like the quietest one.

    Weekdays are compared in ``rest``, the values without the effects found so far, since weather blurs them.
    """
    daily = _median_week(values, rows, week).reshape(-1, day).mean(axis=0)
    patterns = {_BY_TIME: daily - daily.min()}
    if week > day:
        days, night = from_night(_median_week(rest, rows, week), day)
        patterns["as a day off"] = np.roll((days[days.sum(axis=1).argmin()] - days).ravel(), night)
    return {name: pattern / np.abs(pattern).max() for name, pattern in patterns.items() if pattern.any()}


def _curves(term: RegressorTerm, rows: Rows, half_lives: tuple[float, ...]) -> Iterator[RegressorTerm]:
    for half_life in (0.0, *half_lives):
        name = f"{term.name} over {half_life:g} steps" if half_life else term.name
        smooth = replace(term, name=name, half_life=half_life)
        if half_life:
            yield smooth
        for knot in np.unique(np.quantile(smooth.columns(rows) + term.centre, _KNOTS)).tolist():
            yield replace(smooth, name=f"{name} above {number(knot)}", centre=knot, hinged=True)


def refinements(
    plain: list[RegressorTerm], rows: Rows, day: int, patterns: dict[str, FloatArray]
) -> list[Offer]:
    """Bends, as demand has against temperature. Within the day also delays, and effects that vary by season."""
    graded = [term for term in plain if len(np.unique(rows.regressors[:, term.column])) > 10]
    bent = graded if len(graded) <= _MOST_CURVED and len(rows.time) >= _FOR_CURVES else []
    terms = [each for term in bent for each in _curves(term, rows, (day / 8, day) if day else ())]
    for term in [*plain, *terms]:
        for name, pattern in patterns.items():
            if name == _BY_TIME or (term in plain and term not in graded):
                terms.append(replace(term, name=f"{term.name}, {name}", pattern=pattern))
    return [Offer(term, 4 + 2 * math.log(len(terms))) for term in terms]
