"""Numbers from R beside ours, each with a verdict."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core.summary import Block, Summarised, Summary

AGREES, DOCUMENTED, R_FAILED, UNEXPLAINED = "agrees", "documented", "R failed", "unexplained"
_SEVERITY = [AGREES, R_FAILED, DOCUMENTED, UNEXPLAINED]

Row = tuple[str, str, int, float, float, float, str, str]
COLUMNS = ["function", "quantity", "element", "r", "pypartsm", "difference", "verdict", "reason"]


def compare(
    function: str, quantity: str, theirs: Any, ours: Any, tolerance: float, floor: float, reason: str
) -> Iterator[Row]:
    """One row for each element of a quantity.

    Either side is an array or the message of its failure. Elements agree within ``tolerance`` times the largest
    of R's, or times ``floor`` if that is more. ``reason`` is the documented cause of a difference, if one applies.
    """
    sides = [
        np.full(1, np.nan) if isinstance(side, str) else np.ravel(side, "F").astype(float)
        for side in (theirs, ours)
    ]
    length = max(map(len, sides))
    first, second = (np.pad(side, (0, length - len(side)), constant_values=np.nan) for side in sides)
    finite = np.isfinite(first)
    allowed = tolerance * max(np.abs(first[finite]).max(initial=0), floor)
    for element, (r, own) in enumerate(zip(first.tolist(), second.tolist(), strict=True), 1):
        if isinstance(theirs, str) or not finite.any():
            verdict, why = R_FAILED, theirs if isinstance(theirs, str) else "R gives no finite number."
        elif isinstance(ours, str):
            verdict, why = UNEXPLAINED, f"pypartsm refuses: {ours}"
        elif abs(own - r) <= allowed or (r != r and own != own):
            verdict, why = AGREES, ""
        else:
            verdict, why = (
                DOCUMENTED if reason and (own == own or element > len(sides[1])) else UNEXPLAINED,
                reason,
            )
        yield function, quantity, element, r, own, own - r, verdict, why


@dataclass(frozen=True, repr=False, eq=False)
class Crosscheck(Summarised):
    """What R and pypartsm computed from one series.

    Attributes
    ----------
    versions
        The versions of ``"R"``, ``"partsm"``, ``"uroot"`` and ``"forecast"``, with None for one that is not installed.
    """

    versions: dict[str, str | None]
    _rows: tuple[Row, ...]
    _facts: dict[str, Any]
    _notes: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        """One row for each number.

        The columns are ``function``, ``quantity``, ``element`` (from 1, in R's order), ``r``, ``pypartsm``,
        ``difference``, ``verdict`` (``"agrees"``, ``"documented"``, ``"R failed"`` or ``"unexplained"``)
        and ``reason``.
        """
        return pd.DataFrame(list(self._rows), columns=COLUMNS)

    @property
    def ok(self) -> bool:
        """Whether no difference is unexplained."""
        return UNEXPLAINED not in set(self.table["verdict"])

    def summary(self) -> Summary:
        """Each quantity, by its element that differs most, and the reason for each difference."""
        table = self.table
        table["severity"], table["size"] = (
            table["verdict"].map(_SEVERITY.index),
            table["difference"].abs().fillna(-1),
        )
        reasons: dict[str, int] = {}
        shown, counts = {}, dict.fromkeys(_SEVERITY, 0)
        for (function, quantity), rows in table.groupby(["function", "quantity"], sort=False):
            worst = rows.sort_values(["severity", "size"], ascending=False, kind="stable").iloc[0]
            counts[worst["verdict"]] += 1
            verdict = {DOCUMENTED: "differs", UNEXPLAINED: "UNEXPLAINED"}.get(
                worst["verdict"], worst["verdict"]
            )
            if worst["reason"]:
                verdict += f" ({reasons.setdefault(worst['reason'], len(reasons) + 1)})"
            label = f"{function}: {quantity}" + (f"[{worst['element']}]" if len(rows) > 1 else "")
            cells = zip(worst[["r", "pypartsm", "difference"]], (".7g", ".7g", ".1e"), strict=True)
            shown[label] = [
                *(format(value, form) if value == value else "" for value, form in cells),
                verdict,
            ]
        frame = pd.DataFrame.from_dict(
            shown, orient="index", columns=["R", "pypartsm", "difference", "verdict"]
        )
        tally = {
            "Quantities that agree": counts[AGREES],
            "Differ for a documented reason": counts[DOCUMENTED],
            "R failed": counts[R_FAILED],
            "Differ without explanation": counts[UNEXPLAINED],
        }
        blocks: list[Block] = [
            self._facts,
            ("A vector or matrix is shown by the element that differs most.", frame),
        ]
        blocks += [f"({number}) {reason}" for reason, number in reasons.items()]
        return Summary("Cross-check against R", (*blocks, *self._notes, tally))
