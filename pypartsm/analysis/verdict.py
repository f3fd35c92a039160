"""Which kind of series this is, and whether the data settle it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import InputError, collecting
from ..core.model.diagnostics import Residuals, diagnose
from ..core.records import records
from ..core.summary import Block, Summarised, Summary
from .candidates import INTEGRATED, KINDS, PERIODIC, SEASONAL, STATIONARY, TREND, Candidate, Field
from .cleaning import Cleaned
from .scoring import Scored, ranking, rules_out

_FEWEST_CYCLES, _FEWEST_VALUES = 8, 60  # with less, a simple model wins only because nothing can be shown
_MISFIT = 0.001  # the Ljung-Box p-value at which even the best model is taken to be wrong
_MISFIT_LAGS = 24  # or two cycles, if that is more
_MOST_VALUES, _MOST_CYCLES = 10_000, 12  # a series longer than both is judged by its end

HOW_TO_READ = (
    '"Behind" is the loss of fit, as twice the log-likelihood, after each model has paid for its terms. A kind is '
    "ruled out when that is more than luck would give, which varies from rival to rival, or when its root is too "
    "near one to count as stationary."
)
_MEANINGS = {
    STATIONARY: "shocks fade, and it returns to its seasonal means",
    TREND: "shocks fade, and it returns to a trend",
    INTEGRATED: "shocks shift its level for good, but not its seasonal pattern",
    PERIODIC: "shocks last, and move its level and its seasonal pattern together",
    SEASONAL: "its seasonal pattern wanders, and does not return to fixed means",
}


class Rival(NamedTuple):
    """A model that would give another verdict, and is not ruled out."""

    name: str
    kind: str
    periodic: bool


@dataclass(frozen=True, repr=False, eq=False)
class Verdict(Summarised):
    """The kind of model that describes a series best.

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
    """

    kind: str
    periodic: bool
    doubt: str | None
    name: str
    model: Any
    nobs: int
    _rows: tuple[dict[str, Any], ...]
    close: tuple[Rival, ...]

    @property
    def settled(self) -> bool:
        """False when the data do not tell this verdict from another."""
        return self.doubt is None

    @property
    def rivals(self) -> pd.DataFrame:
        """The best ``model`` of each kind, the winner first.

        ``score`` is ``-2 llf + penalty``, and ``behind`` is its distance from the winner's. A kind that could not
        be fitted has no row.
        """
        return pd.DataFrame(self._rows).set_index("kind")

    @property
    def label(self) -> str:
        """The kind and the periodicity in a few words."""
        if self.kind == PERIODIC:
            return self.kind
        return f"{self.kind} and {'periodic' if self.periodic else 'not periodic'}"

    @property
    def sentence(self) -> str:
        """The verdict in one sentence."""
        meaning = _MEANINGS[self.kind]
        if self.doubt is None:
            return f"The series is {self.label}: {meaning}."
        return f"The series looks {self.label} ({meaning}), but the data do not settle it: {self.doubt}."

    def tables(self) -> list[Block]:
        """The rivals, under their heading."""
        table = self.rivals[["model", "behind", "ruled_out"]]
        table = table.assign(
            behind=table["behind"].map("{:.1f}".format),
            ruled_out=table["ruled_out"].map({True: "yes", False: "no"}),
        )
        heading = f"The best model of each kind, on the same {self.nobs:,} values"
        return [(heading, table.rename(columns={"ruled_out": "ruled out"}))]

    def summary(self) -> Summary:
        """The sentence and the rivals."""
        return Summary("Verdict", (self.sentence, *self.tables(), HOW_TO_READ))

    def to_dict(self) -> dict[str, Any]:
        """The verdict as plain data for JSON."""
        names = ("kind", "periodic", "settled", "sentence", "doubt", "name", "nobs")
        rivals = records(self.rivals.reset_index())
        return {name: getattr(self, name) for name in names} | {"model": repr(self.model), "rivals": rivals}


def _alternatives(best: Candidate, close: list[Rival]) -> str:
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


def _doubt(best: Scored, close: list[Rival], kinds: int, period: int) -> str | None:
    if not _long_enough(best, period):
        return "the sample is too short to rule out the other kinds"
    if close:
        return _alternatives(best.candidate, close)
    if kinds < len(KINDS):
        return "not every kind of model could be fitted to it"
    if _fits_badly(best, period):
        return "even the best model leaves much of its dynamics unexplained"
    return None


def _field(cleaned: Cleaned) -> Field:
    """The candidates for the evidence, or for its end where it is long."""
    series, exog = cleaned.evidence.series, cleaned.evidence.exog
    start = max(len(series) - max(_MOST_VALUES, _MOST_CYCLES * series.period), 0)
    start += int(np.isnan(series.values[start:]).argmin())
    series, exog = series.window(start, len(series)), exog and exog.window(start, len(series))
    lost = series.offset - cleaned.given.series.offset
    shifts = (shift._replace(start=shift.start - lost, stop=shift.stop - lost) for shift in cleaned.shifts)
    return Field(series, exog, tuple(shift for shift in shifts if 0 < shift.start < len(series)))


def _firsts(ranked: list[Scored], key: Callable[[Candidate], Hashable]) -> list[Scored]:
    """The best of each group, in order."""
    firsts: dict[Hashable, Scored] = {}
    for each in ranked:
        firsts.setdefault(key(each.candidate), each)
    return list(firsts.values())


def judge(cleaned: Cleaned) -> Verdict:
    """The verdict on a sample without its outliers."""
    field = _field(cleaned)
    period = field.series.period
    with collecting():
        ranked = ranking(field)
        best, *others = _firsts(ranked, lambda each: (each.kind, each.periodic))
        leaders, enough = _firsts(ranked, lambda each: each.kind), _long_enough(best, period)
        close = [Rival(*each.candidate[:3]) for each in others if not (enough and rules_out(best, each))]
        doubt = _doubt(best, close, len(leaders), period)

    winner = best.candidate
    left = {winner.kind, *(rival.kind for rival in close)}
    rows = tuple(
        {
            "kind": each.candidate.kind,
            "model": each.candidate.name,
            "periodic": each.candidate.periodic,
            "llf": -float(each.deviances.sum()) / 2,
            "penalty": each.penalty,
            "score": each.score,
            "behind": each.score - best.score,
            "ruled_out": each.candidate.kind not in left,
        }
        for each in leaders
    )
    nobs = len(best.deviances)
    return Verdict(winner.kind, winner.periodic, doubt, winner.name, winner.model, nobs, rows, tuple(close))
