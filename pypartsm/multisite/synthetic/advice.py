"""What to do about the misses of a check. Another choice is advised only if it was tried, and did better."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from ...core.errors import InputError, collecting
from .choice import ScenarioChoices
from .low_flows import FLOW_DURATION, LOW_FLOWS
from .statistics import DROUGHTS

ENOUGH_YEARS = 20_000  # of all paths together; with fewer, chance alone moves a skewed month's mean by 3%
_DISTRIBUTION = {
    "skewness",
    "share of zero flows",
    "share of negative flows",
    FLOW_DURATION,
    *LOW_FLOWS,
    *DROUGHTS,
}

# The number of misses of each statistic, under other arguments of ``scenarios``.
Trial = Callable[[dict[str, Any]], pd.Series]


def _alternatives(missed: set[str], choices: ScenarioChoices, daily: bool) -> Iterator[dict[str, Any]]:
    """The changes of one argument that bear on these statistics."""
    model, marginal = choices
    if model is not None:
        yield {"model": None}
    if model is None or model.transform is None:
        others = {"positive": marginal != "positive" and not (daily and model is None)}
        others |= {"empirical": bool(missed & _DISTRIBUTION), "bootstrap": True}
        yield from ({"marginal": other} for other, bears in others.items() if bears and other != marginal)


def _changes(before: pd.Series, after: pd.Series, names: pd.Index) -> str:
    return ", ".join(f"{name} (from {before[name]:,} to {after[name]:,})" for name in names)


def _tried(
    change: dict[str, Any], table: pd.DataFrame, trial: Trial
) -> Iterator[tuple[float, str, set[str]]]:
    """The fall in the shares missed, the advice and the statistics that it helps, if the change is worth making.

    It must halve the misses of some statistic, and gain more than it loses over all of them.
    """
    try:
        with collecting():
            other = trial(change)
    except InputError:  # such as logs of a record with zeros
        return
    before, after = table["misses"], other.reindex(table.index).fillna(table["misses"]).astype(int)
    better, worse = table.index[(2 * after <= before) & (before > 0)], table.index[after > before]
    if len(better) and (gain := ((before - after) / table["of"]).sum()) > 0:
        ((name, value),) = change.items()
        who = "The default model" if value is None else f"{name}={value!r}"
        cost = f" It has more of {_changes(before, after, worse)}." if len(worse) else ""
        yield (
            gain,
            f"{who} was tried, and has fewer misses of {_changes(before, after, better)}.{cost}",
            set(better),
        )


def advise(
    rows: pd.DataFrame, table: pd.DataFrame, choices: ScenarioChoices, trial: Trial
) -> tuple[str, ...]:
    """Sentences for a check with these rows and this table, of scenarios that were made by these choices."""
    missed = set(table.index[table["misses"] > 0])
    if not missed:
        return ()
    tried = [
        each
        for change in _alternatives(missed, choices, "exceeded" in rows)
        for each in _tried(change, table, trial)
    ]
    advice = [sentence for _, sentence, _ in sorted(tried, key=lambda each: -each[0])]
    left = missed.difference(*(helped for *_, helped in tried))
    if left:
        names = ", ".join(name for name in table.index if name in left)
        advice.append(f"No other choice that was tried does better on {names}. to_frame() lists each miss.")
    failed = rows[~rows["preserved"].fillna(True) & rows["statistic"].isin(left)]
    milder = failed["record"] > failed["scenarios"]
    if (failed["statistic"].isin(DROUGHTS) & milder | failed["statistic"].isin(LOW_FLOWS) & ~milder).any():
        advice.append(
            "At some sites the record was drier than the paths tend to be. Run the record itself beside them, and for "
            "a margin make drier paths, as with stress=0.95."
        )
    return tuple(advice)
