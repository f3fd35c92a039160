"""Which kind of series this is, and whether the data settle it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.errors import InputError, collecting
from ..core.model.diagnostics import Residuals, diagnose
from ..core.older_releases import compat
from ..core.records import records
from ..core.series.timeseries import TimeSeries
from ..core.summary import Block, Summarised, Summary
from .candidates import INTEGRATED, KINDS, PERIODIC, SEASONAL, STATIONARY, TREND, Candidates, FittedCandidate
from .cleaning import Cleaned
from .scoring import Scored, ranking, rules_out

_FEWEST_CYCLES, _FEWEST_VALUES = 8, 60  # with less, a simple model wins only because nothing can be shown
_MISFIT = 0.001  # the Ljung-Box p-value at which even the best model is taken to be wrong
_MISFIT_LAGS = 24  # or two cycles, if that is more
_MOST_VALUES, _MOST_CYCLES = 10_000, 12  # a series longer than both is judged by its end

HOW_TO_READ = (
    '"Behind" is the loss of fit, as twice the log-likelihood, with a penalty for each model\'s terms. A loss of 4 '
    "rules a kind out, but it takes more if the loss rests on a few values. A model that estimates a root too near "
    "one is ruled out by that root."
)
_MEANINGS = {
    STATIONARY: "shocks fade, and it returns to its seasonal means",
    TREND: "shocks fade, and it returns to a trend",
    INTEGRATED: "shocks shift its level for good, but not its seasonal pattern",
    PERIODIC: "shocks last, and move its level and its seasonal pattern together",
    SEASONAL: "its seasonal pattern wanders, and does not return to fixed means",
}
_DRIFTING_SLOPE = "shocks shift both its level and its slope for good, but not its seasonal pattern"


class Rival(NamedTuple):
    """A model that would give another verdict, and is not ruled out."""

    name: str
    kind: str
    periodic: bool


@dataclass(frozen=True, repr=False, eq=False)
class Verdict(Summarised):
    """The kind of model that describes a series best, by ``-2 llf + penalty`` on a common sample.

    Attributes
    ----------
    kind
        ``"stationary"``, ``"trend-stationary"``, ``"integrated"``, ``"periodically integrated"`` or
        ``"seasonally integrated"``.
    periodic
        Whether the coefficients change with the season.
    doubt
        Why the verdict is not settled, in words, or None.
    name, model
        The best model in words, and a specification that forecasts like it.
    nobs
        The number of values on which the rivals were compared.
    close
        The ``name``, ``kind`` and ``periodic`` of each rival that is not ruled out, the nearest first.
    differences
        The best model's unit roots at frequency zero: 0, 1 or 2. A seasonal difference holds one of them, so the
        airline model has 2. ``settled`` speaks of ``kind`` and ``periodic``, and not of this number.

    See Also
    --------
    analyze : Gives it as ``verdict``.
    """

    kind: str
    periodic: bool
    doubt: str | None
    name: str
    model: Any
    nobs: int
    _rows: tuple[dict[str, Any], ...]
    close: tuple[Rival, ...]
    differences: int

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state if "differences" in state else compat("analyses").with_differences(state))

    @property
    def settled(self) -> bool:
        """False when the data do not tell this verdict from another."""
        return self.doubt is None

    @property
    def rivals(self) -> pd.DataFrame:
        """The best ``model`` of each kind, the winner first.

        ``score`` is ``-2 llf + penalty``, and ``behind`` is its distance from the winner's. A model with a
        ``near_unit_root`` is of another kind in all but name. It would be close, and its penalty is raised to keep it
        behind. A kind that could not be fitted has no row.
        """
        return pd.DataFrame(self._rows).set_index("kind")

    @property
    def label(self) -> str:
        """The kind and the periodicity in a few words."""
        if self.kind == PERIODIC:
            return self.kind
        twice = " twice" * self._has_drifting_slope
        return f"{self.kind}{twice} and {'periodic' if self.periodic else 'not periodic'}"

    @property
    def _has_drifting_slope(self) -> bool:
        return self.kind == INTEGRATED and self.differences == 2

    @property
    def sentence(self) -> str:
        """The verdict in one sentence."""
        meaning = _DRIFTING_SLOPE if self._has_drifting_slope else _MEANINGS[self.kind]
        if self.doubt is None:
            return f"The series is {self.label}: {meaning}."
        return f"The series looks {self.label} ({meaning}), but the data do not settle it: {self.doubt}."

    def tables(self) -> list[Block]:
        """The rivals, under their heading."""
        rivals = self.rivals
        by_root = rivals["near_unit_root"] & rivals["ruled_out"]
        table = rivals[["model"]].assign(
            behind=rivals["behind"].map("{:.1f}".format).mask(by_root, ""),
            ruled_out=rivals["ruled_out"].map({True: "yes", False: "no"}).mask(by_root, "by its root"),
        )
        heading = f"The best model of each kind, on the same {self.nobs:,} values"
        return [(heading, table.rename(columns={"ruled_out": "ruled out"}))]

    def summary(self) -> Summary:
        """The sentence and the rivals."""
        return Summary("Verdict", (self.sentence, *self.tables(), HOW_TO_READ))

    def to_dict(self) -> dict[str, Any]:
        """The verdict as plain data for JSON."""
        names = ("kind", "periodic", "settled", "sentence", "doubt", "name", "nobs", "differences")
        rivals = records(self.rivals.reset_index())
        return {name: getattr(self, name) for name in names} | {"model": repr(self.model), "rivals": rivals}


def _alternatives(best: FittedCandidate, close: list[Rival]) -> str:
    """The other kinds that are left, the nearest first, and then the same kind with the other periodicity."""
    names = list(dict.fromkeys(rival.kind for rival in close if rival.kind != best.kind))
    if any(rival.kind == best.kind for rival in close):
        names.append(f"{best.kind} but {'not periodic' if best.periodic else 'periodic'}")
    *first, last = names
    return f"it could also be {', '.join(first)}{' or ' * bool(first)}{last}"


def _fits_badly(best: Scored, period: int) -> bool:
    lags = min(max(2 * period, _MISFIT_LAGS), len(best.deviances) // 4)
    try:
        return diagnose(Residuals(best.residuals), period, lags).ljung_box.pvalue < _MISFIT
    except InputError:  # the fit is exact
        return False


def _long_enough(best: Scored, period: int) -> bool:
    return len(best.deviances) >= max(_FEWEST_CYCLES * period, _FEWEST_VALUES)


def _why_unsettled(best: Scored, close: list[Rival], kinds: int, period: int) -> str | None:
    if not _long_enough(best, period):
        return "the sample is too short to rule out the other kinds"
    if close:
        return _alternatives(best.candidate, close)
    if kinds < len(KINDS):
        return "not every kind of model could be fitted to it"
    if _fits_badly(best, period):
        return "even the best model leaves much of its dynamics unexplained"
    return None


def _shift_columns(series: TimeSeries, start: int, kind: str) -> FloatArray:
    """A step up to ``start``, for the level or for each season."""
    time = np.arange(len(series))[:, None]
    seasons = time % series.period == np.arange(series.period) if kind == "seasonal shift" else True
    return ((time < start) & seasons).astype(float)


def _candidates(cleaned: Cleaned) -> Candidates:
    """The candidates for the evidence, or for its end where it is long."""
    series, exog = cleaned.evidence.series, cleaned.evidence.exog
    start = max(len(series) - max(_MOST_VALUES, _MOST_CYCLES * series.period), 0)
    start += int(np.isnan(series.values[start:]).argmin())
    series, exog = series.window(start, len(series)), exog and exog.window(start, len(series))
    lost = series.offset - cleaned.given.series.offset
    effects = [_shift_columns(series, shift.start - lost, shift.kind) for shift in cleaned.shifts]
    if (calendar := cleaned.calendar_columns) is not None:
        effects.append(calendar.values[lost : lost + len(series)])
    return Candidates(series, exog, np.hstack(effects) if effects else None)


def _firsts(ranked: list[Scored], key: Callable[[FittedCandidate], Hashable]) -> list[Scored]:
    """The best of each group, in order."""
    firsts: dict[Hashable, Scored] = {}
    for each in ranked:
        firsts.setdefault(key(each.candidate), each)
    return list(firsts.values())


def _open_rivals(ranked: list[Scored], long_enough: bool) -> list[Rival]:
    """For each other verdict, the first model that the best one does not rule out.

    A model that is not distinct cannot speak for its kind, but it still can for periodic coefficients.
    """
    best, winner = ranked[0], ranked[0].candidate
    rivals: dict[tuple[str, bool], Rival] = {}
    for each in _firsts(
        ranked, lambda each: (each.kind, each.periodic, each.distinct, each.terms.seasonal_trends)
    ):
        name, kind, periodic = each.candidate[:3]
        if long_enough and not each.candidate.distinct:
            kind, periodic = winner.kind, periodic or winner.periodic
        if (kind, periodic) != (winner.kind, winner.periodic) and not (long_enough and rules_out(best, each)):
            rivals.setdefault((kind, periodic), Rival(name, kind, periodic))
    return list(rivals.values())


def judge(cleaned: Cleaned) -> Verdict:
    """The verdict on a sample without its outliers."""
    models = _candidates(cleaned)
    period = models.series.period
    with collecting():
        ranked = ranking(models)
        best, leaders = ranked[0], _firsts(ranked, lambda each: each.kind)
        close = _open_rivals(ranked, _long_enough(best, period))
        doubt = _why_unsettled(best, close, len(leaders), period)

    winner = best.candidate
    left = {winner.kind, *(rival.kind for rival in close)}
    rows = tuple(
        {
            "kind": each.candidate.kind,
            "model": each.candidate.name,
            "periodic": each.candidate.periodic,
            "llf": -float(each.deviances.sum()) / 2,
            "penalty": each.score - float(each.deviances.sum()),
            "score": each.score,
            "behind": each.score - best.score,
            "ruled_out": each.candidate.kind not in left,
            "near_unit_root": each.score == each.floor,
        }
        for each in leaders
    )
    found = winner.kind, winner.periodic, doubt, winner.name, winner.model
    return Verdict(*found, len(best.deviances), rows, tuple(close), winner.differences)
