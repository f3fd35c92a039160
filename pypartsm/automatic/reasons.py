"""The sentences in which an automatic forecast explains itself."""

from collections.abc import Iterator

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import listing
from ..core.series.transform import Transform
from .backtest import PastForecasts
from .candidates import NAIVE, Member
from .closures import Closure
from .effects.regression import Effects
from .effects.terms import RegressorTerm, Rows, WaveTerm
from .periods import Cycles

_NAMED = 3  # members
_SCALES: dict[Transform, str] = {
    None: "They are added.",
    "sqrt": "They are added to its square root.",
    "log": "The effects multiply the series, so their coefficients act on its logarithm.",
}


def _and(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def periods_used(cycles: Cycles, effects: Effects, members: list[Member], weights: FloatArray) -> list[float]:
    """The periods that most of the weight follows, shortest first."""
    used: set[float] = {cycles.period, cycles.week} if weights @ [m.seasonal for m in members] > 0.5 else {0}
    if weights @ [each.acyclic for each in members] < 0.5:
        used |= {term.period for term in effects.terms if isinstance(term, WaveTerm)}
    return sorted(used - {0, 1})


def about_cycles(cycles: Cycles, used: list[float], members: list[Member]) -> Iterator[str]:
    """The periods that are followed, and those that are not."""
    names: dict[float, str] = {cycles.period: "a cycle" if cycles.week else "seasons"}
    if cycles.year:
        names = {cycles.year: "a yearly cycle", cycles.week or cycles.period: "a weekly cycle"}
        names |= {cycles.period: "a daily cycle"} if cycles.week else {}
    if members[0].view == NAIVE:
        yield "There are too few observations for a trend or seasons, so the last one is repeated."
    elif used:
        shown = [f"{names.get(each, 'a cycle')} (period {each:g})" for each in used]
        yield f"The forecast follows {_and(shown)}."
    elif cycles.period > 1 or cycles.year:
        yield "The evidence for seasons is weak, so most of the weight goes to models that have none."
    else:
        yield "The series has no seasonal period, so the models have no seasons."
    if cycles.year and cycles.week == cycles.period:
        yield "The series is too short to show a weekly cycle, so every day of the week is forecast alike."


def about_effects(
    rows: Rows, plain: list[RegressorTerm], effects: Effects, closures: list[Closure]
) -> Iterator[str]:
    """The effects that are taken off, and the regressors that are left out."""
    if effects.terms:
        labels = _and([*dict.fromkeys(effects.labels)])
        yield f"The models forecast the series without the effects of {labels}. {_SCALES[effects.scale]}"
    names = () if rows.sample.exog is None else rows.sample.exog.names
    constant = {k for k in range(len(names)) if not np.ptp(rows.regressors[:, k])}
    usable, closing = {term.column for term in plain}, {closure.column for closure in closures}
    redundant = set(range(len(names))) - usable - constant - closing
    for columns, why in (
        (constant, "for never varying in the sample"),
        (redundant, "as a mere combination of the seasons, a line and the regressors before it"),
        ({k for k in usable if names[k] not in effects.labels}, "for showing no effect"),
    ):
        if columns:
            yield f"Left out {why}: {listing([names[k] for k in sorted(columns)])}."


def about_weights(tried: list[Member], weights: FloatArray, past: PastForecasts) -> Iterator[str]:
    """What got the weight, and why."""
    if len(tried) > 1:
        largest = np.argsort(-weights, kind="stable")[:_NAMED]
        best = "; ".join(f"{tried[k].name} ({weights[k]:.0%})" for k in largest if weights[k])
        origins, steps = past.outcomes.shape
        yield (
            f"{len(tried)} models are weighted by their errors up to {steps:,} steps ahead of {origins:,} past "
            f"origins. Most weight goes to {best}."
        )
    for kind, what in (("keeps_outliers", "keep the outliers"), ("acyclic", "leave out the slow cycles")):
        if any(rivals := [getattr(each, kind) for each in tried]):
            yield f"Models that {what} have {weights @ rivals:.0%} of the weight."
