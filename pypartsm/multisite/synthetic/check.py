"""What scenarios keep of their record, and what they do not."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.summary import Summarised, Summary
from ..var.results import chosen_sites
from .comparison import FEWEST_PIECES, Comparison
from .statistics import DROUGHTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class ScenarioCheck(Summarised):
    """The record against its scenarios.

    A moment is preserved where the scenarios' figure lies between ``low`` and ``high``, a tolerance around the
    record's. A drought or the storage is preserved where the record's figure lies between ``low`` and ``high``,
    the range of 95% of scenarios of its length.

    Attributes
    ----------
    draft
        The share of the mean flow for which the storage is measured.
    notes
        Sentences on the limits of this check.
    """

    draft: float
    notes: tuple[str, ...]
    _comparison: Comparison
    _sites: pd.Index
    _seasons: list[str]
    _advise: Callable[[pd.DataFrame, pd.DataFrame], tuple[str, ...]] | None = None

    def to_frame(self) -> pd.DataFrame:
        """A row for each statistic, site (or pair of sites) and season. Seasons are counted from 1.

        Daily scenarios add the column ``exceeded``: the share of days above a point of the flow duration curve.
        """
        return self._comparison.rows.copy()

    def _place(self, row: pd.Series) -> str:
        sites = " and ".join(map(str, row[["site", "other site"]].dropna())) or "all sites"
        if pd.notna(row.get("exceeded")):
            return f"{sites}, {100 * row['exceeded']:g}% of days"
        if pd.isna(row["season"]) or len(self._seasons) == 1:
            return sites
        return f"{sites}, {self._seasons[row['season'] - 1]}"

    @cached_property
    def _table(self) -> pd.DataFrame:
        rows, table = self._comparison.rows, {}
        miss = rows["scenarios"] - rows["record"]
        tolerance = np.where(miss > 0, rows["scenarios"] - rows["low"], rows["high"] - rows["scenarios"])
        tolerance = np.where(rows["statistic"].isin(DROUGHTS), tolerance, rows["high"] - rows["record"])
        severity = (miss.abs() / np.maximum(tolerance, 1e-300)).fillna(0)
        for name, part in rows.groupby("statistic", sort=False):
            failed = part.index[~part["preserved"].fillna(True)]
            worst = rows.loc[severity[failed if len(failed) else part.index].idxmax()]
            preserved = pd.NA if part["preserved"].isna().all() else not len(failed)
            table[name] = (
                preserved,
                len(failed),
                len(part),
                self._place(worst),
                worst["record"],
                worst["scenarios"],
            )
        columns = ["preserved", "misses", "of", "worst case", "record", "scenarios"]
        frame = pd.DataFrame.from_dict(table, orient="index", columns=columns)
        return frame.astype({"preserved": "boolean"}).rename_axis("statistic")

    @property
    def table(self) -> pd.DataFrame:
        """A row for each statistic: whether it is ``preserved``, its ``misses``, and the figures of its worst case."""
        return self._table.copy()

    @property
    def not_preserved(self) -> list[str]:
        """The statistics that miss at some site or in some season."""
        return list(self._table.index[self._table["misses"] > 0])

    @cached_property
    def advice(self) -> tuple[str, ...]:
        """Sentences on what to do about the misses.

        Other models and marginals are tried on up to 20,000 years of paths, and named only if they miss less.
        """
        return () if self._advise is None else self._advise(self._comparison.rows, self._table)

    def summary(self) -> Summary:
        """The verdict, the table, the advice and the notes."""
        table, years = self.table, self._comparison.years
        missed = [
            f"{name} ({table.loc[name, 'misses']:,} of {table.loc[name, 'of']:,})"
            for name in self.not_preserved
        ]
        verdict = f"Not preserved: {', '.join(missed)}." if missed else "No statistic misses."
        table["preserved"] = (
            table["preserved"].astype(object).map({True: "yes", False: "no"}).fillna("unknown")
        )
        droughts = (
            f"Droughts are runs below the season's mean, and the storage is for a draft of {100 * self.draft:g}% of "
            f"the mean flow. Each is the worst in {years} years, averaged over the stretches of that length. "
            "Depth and storage are in "
            f"{'months' if len(self._seasons) == 12 else 'steps'} of the mean flow."
        )
        if not years:
            droughts = "A site has no year without a gap, so droughts and storage were not compared."
        elif len(self._comparison.droughts) < FEWEST_PIECES:
            droughts += f" Judging them takes {FEWEST_PIECES} paths."
        return Summary(
            "The record against the scenarios", (verdict, ("", table), *self.advice, droughts, *self.notes)
        )

    def plot(self, ax: Any = None, *, site: Any = None) -> "Figure":
        """Draw nine panels for one site, by default the first: its moments, its correlations and its droughts.

        Daily scenarios add the flow duration curve and the low flows.
        """
        from ...plots.scenarios import plot_check

        site, rows = chosen_sites(self._sites, site)[0], self._comparison.rows
        own = rows[rows["site"].isin([site]) | rows["other site"].isin([site])]
        droughts = pd.DataFrame(
            self._comparison.droughts[:, self._sites.get_loc(site)], columns=list(DROUGHTS)
        )
        return plot_check(own, droughts, self._comparison.years, self._seasons, str(site), ax)
