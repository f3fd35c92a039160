"""``find_outliers`` and its result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.checks import real_number
from ..core.errors import InputError
from ..core.model.sample import Sample
from ..core.records import labels, records
from ..core.series.exog import align_exog
from ..core.series.timeseries import TimeSeries, prepare
from ..core.series.transform import Transform, backward, checked_transform, resolve, scale_name
from ..core.summary import Block, Summarised, Summary
from .events import SHIFTS, Event
from .known import known_runs, known_text
from .search import Found, search

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PHRASES = {
    "spike": "a spike",
    "fading shock": "a fading shock",
    "level shift": "a level shift",
    "seasonal shift": "a shift in the seasonal means",
    "episode": "an abnormal episode",
    "unresolved": "an unresolved departure",
    "known": "values known to be abnormal",
}


@dataclass(frozen=True, repr=False, eq=False)
class Outliers(Summarised):
    """The outliers of a series, and the series without them. ``len`` counts them.

    Attributes
    ----------
    series, transform
        The series as it was given, and the scale on which it was searched.
    found
        The same findings as arrays on that scale, by position.
    """

    series: TimeSeries
    transform: Transform
    found: Found

    def __len__(self) -> int:
        return len(self.found.events)

    @property
    def critical(self) -> float:
        """The value that each statistic had to pass."""
        return self.found.critical

    def _dates(self, positions: list[int]) -> pd.Index:
        return self.series.timeline.at(self.series.offset + np.array(positions, np.int64)).rename(None)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each outlier: ``start``, ``end``, ``kind``, ``size`` and ``statistic``.

        A shift or a fading shock has the date of its jump as both ``start`` and ``end``. ``size`` is on the scale
        of the search: the jump, the mean departure of a run, or the root mean square of the seasons' shifts.
        """
        events = self.found.events
        return pd.DataFrame(
            {
                "start": self._dates([event.start for event in events]),
                "end": self._dates([event.stop - 1 for event in events]),
                "kind": pd.Series([event.kind for event in events], dtype=str),
                "size": np.array([event.size for event in events]),
                "statistic": np.array([event.statistic for event in events]),
            }
        )

    @property
    def values(self) -> FloatArray:
        """``adjusted`` as an array, by position."""
        original = self.series.values
        values = np.where(self.found.changed, backward(self.found.adjusted, self.transform), original)
        return np.maximum(values, 0.0) if np.nanmin(original) >= 0 else values

    @property
    def adjusted(self) -> pd.Series:
        """The series in today's regime, in its own units.

        Spikes and episodes give way to what the other values imply, fading shocks are taken off, and the values
        before a shift are moved to the level and seasons after it. A series with no negative value gets none.
        """
        return self.series.label(self.values, self.series.name)

    @property
    def set_aside(self) -> pd.Series:
        """Whether ``adjusted`` replaces each value outright. Such values are estimates, and no observations."""
        return self.series.label(self.found.set_aside.astype(float), "set_aside") == 1

    def _phrase(self, event: Event) -> str:
        dates = self._dates([event.start, event.stop - 1])
        first, last = labels(dates)
        if first != last:
            return f"{_PHRASES[event.kind]} from {first} to {last}"
        word = "in" if isinstance(dates, pd.PeriodIndex) else "at"
        return f"{_PHRASES[event.kind]} {word} {first}"

    def sentences(self) -> list[str]:
        """A phrase for each outlier, such as ``"a level shift in 1983-02"``."""
        return [self._phrase(event) for event in self.found.events]

    def notes(self) -> list[Block]:
        """The table of outliers and what a reader should know about it, for a summary."""
        if not len(self):
            return ["No outlier was found."]
        table = self.table
        table["start"], table["end"] = labels(pd.Index(table["start"])), labels(pd.Index(table["end"]))
        blocks: list[Block] = [("Outliers", table.set_index("start"))]
        if self.transform is not None:
            blocks.append(f"Sizes are on the {scale_name(self.transform)} scale.")
        for event in self.found.events:
            if event.kind == "unresolved":
                taken = "to pass" if self.found.set_aside[event.start] else "to last, and keeps its values"
                blocks.append(
                    f"The series ends in {self._phrase(event)}. Only later values can tell whether it passes or "
                    f"lasts. The adjusted series takes it {taken}."
                )
        return blocks

    def summary(self) -> Summary:
        """The outliers as text; also ``as_html()`` and ``as_latex()``."""
        first, last = labels(self._dates([0, len(self.series) - 1]))
        facts: dict[str, Any] = {} if self.series.name is None else {"Series": str(self.series.name)}
        facts |= {"Sample": f"{first} to {last}", "Critical value": self.critical}
        facts["Values set aside"] = int(self.found.set_aside.sum())
        return Summary("Search for outliers", (facts, *self.notes()))

    def to_dict(self) -> dict[str, Any]:
        """The outliers as plain data for JSON."""
        table = self.table
        table["start"], table["end"] = labels(pd.Index(table["start"])), labels(pd.Index(table["end"]))
        return {"transform": self.transform, "critical": self.critical, "outliers": records(table)}

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the series, its outliers and the adjusted series."""
        from ..plots.outliers import plot_outliers

        shifted = any(event.kind in SHIFTS for event in self.found.events)
        label = "adjusted to today's regime" if shifted else "adjusted"
        return plot_outliers(self.series.to_series(), self.adjusted.rename(label), self.table, ax)


def search_series(
    series: TimeSeries,
    values: FloatArray,
    known: str | None = None,
    critical: float | None = None,
    regressors: FloatArray | None = None,
) -> Found:
    """Search ``values``, which are the series on some scale. ``known`` is checked text."""
    runs = known_runs(known, series)
    found = search(values, series.period, critical, runs, regressors)
    if found.unfilled.any() and runs:
        raise InputError(
            f"known leaves too few ordinary values to stand in for those at {series.describe(found.unfilled)}. "
            "Name fewer dates, or use a longer series."
        )
    return found


def outliers_of(sample: Sample, known: str | None = None, critical: float | None = None) -> Outliers:
    """The outliers of a sample, on its own scale and given its regressors."""
    regressors = None if sample.exog is None else sample.exog.values
    found = search_series(sample.original, sample.values, known, critical, regressors)
    return Outliers(sample.original, sample.transform, found)


def find_outliers(
    y: Any,
    period: int | None = None,
    *,
    transform: Transform = None,
    known: Any = None,
    critical: float | None = None,
    exog: Any = None,
) -> Outliers:
    """Find spikes, fading shocks, level shifts, shifts in the seasonal means, and episodes.

    The series is taken to be ``y[t] = effects of the outliers + z[t]``, where z follows the airline model
    ``(1 - B)(1 - B^S) z[t] = (1 - a B)(1 - b B^S) e[t]``, whose errors may have a variance for each season. An
    episode is a run of abnormal values, of any shape, that ends. A departure at the end of the series is
    ``"unresolved"``, since it may yet pass or last.

    Parameters
    ----------
    y, period
        The series, in any form that ``as_series`` takes. It may have gaps, and need not have seasons.
    transform
        The scale of the search, as for a model. Use ``"log"`` where the swings grow with the level.
    known
        Dates or spans to set aside without a test: ``"2020-04"``, ``"2020-03:2022-06"``, a tuple of a first and
        a last date, or a list of those.
    critical
        The value that a statistic must pass, on the scale of a t ratio. The default grows with the length: 3.9
        for 120 values, and 4.4 for 1,000. A lower one finds more outliers, false ones too.
    exog
        Regressors, such as moving holidays, whose effects are no outliers. They stay in ``adjusted``.

    Examples
    --------
    >>> import pypartsm as pts
    >>> outliers = pts.find_outliers(pts.datasets.load("uk_driver_deaths"), transform="log")
    >>> outliers.sentences()
    ['a level shift in 1983-02']
    """
    transform, text = checked_transform(transform), known_text(known)
    if critical is not None:
        critical = real_number("critical", critical, 2)
    series = prepare(y, period)
    return outliers_of(Sample(series, align_exog(exog, series), resolve(series, transform)), text, critical)
