"""``find_outliers`` and its result."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.checks import real_number
from ..core.errors import InputError
from ..core.model.sample import Sample, on_calendar
from ..core.records import labels, records
from ..core.series.exog import align_exog
from ..core.series.periods import calendar_cycles, may_have_longer_cycles
from ..core.series.timeseries import TimeSeries, checked, folded, unfolded
from ..core.series.transform import Transform, backward, checked_transform, forward, resolve, scale_name
from ..core.summary import Block, Summarised, Summary
from .events import SHIFTS, Event
from .known import known_runs, known_text, warn_of_unused
from .scale import logarithm, search_either_scale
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
    chose_scale
        Whether the scale was chosen from the data. The table's sizes are then in the series' own units.
    """

    series: TimeSeries
    transform: Transform
    found: Found
    chose_scale: bool = False

    def stored(self) -> dict[str, Any]:
        """All but the series, as data that a fit can save."""
        found = vars(self.found) | {"events": [tuple(event) for event in self.found.events]}
        return {"transform": self.transform, "chose_scale": self.chose_scale, "found": found}

    @classmethod
    def restored(cls, series: TimeSeries, stored: dict[str, Any]) -> "Outliers":
        """The inverse of ``stored``."""
        found = stored["found"] | {"events": tuple(Event(*event) for event in stored["found"]["events"])}
        return cls(series, stored["transform"], Found(**found), stored["chose_scale"])

    def __len__(self) -> int:
        return len(self.found.events)

    @property
    def critical(self) -> float:
        """The value that each statistic had to pass."""
        return self.found.critical

    def _dates(self, positions: list[int]) -> pd.Index:
        return self.series.timeline.at(self.series.offset + np.array(positions, np.int64)).rename(None)

    def _size(self, event: Event) -> float:
        if not self.chose_scale or self.transform is None:
            return event.size
        values, start = self.series.values, event.start
        if not event.is_shock:
            run = slice(start, event.stop)
            return float(np.nanmean(values[run] - np.exp(logarithm(values)[run] - self.found.misses[run])))
        if event.kind == "fading shock":
            return float(-values[start] * np.expm1(-event.size))
        level = np.nanmean(values[start : start + self.series.period])
        return float(level * (event.size if event.kind == "seasonal shift" else -np.expm1(-event.size)))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each outlier: ``start``, ``end``, ``kind``, ``size`` and ``statistic``.

        A shift or a fading shock has the date of its jump as both ``start`` and ``end``. ``size`` is the jump,
        the mean departure of a run, or the root mean square of the seasons' shifts. It is in the series' own
        units, or on the scale of a transform that was asked for.
        """
        events = self.found.events
        return pd.DataFrame(
            {
                "start": self._dates([event.start for event in events]),
                "end": self._dates([event.stop - 1 for event in events]),
                "kind": pd.Series([event.kind for event in events], dtype=str),
                "size": np.array([self._size(event) for event in events]),
                "statistic": np.array([event.statistic for event in events]),
            }
        )

    @cached_property
    def adjusted_series(self) -> TimeSeries:
        """``adjusted`` in the form that a model's hooks take."""
        series, found, real = self.series, self.found, unfolded(self.series)
        if not found.changed.any():
            return series
        zeros = self.chose_scale and self.transform is not None
        own, every = (
            logarithm(s.values) if zeros else forward(s, self.transform).values for s in (series, real)
        )
        # A date without a position of its own, such as week 53, moves with the one that it shares.
        moved = every + series.on_dates(found.adjusted - own)
        moved = np.where(series.on_dates(found.set_aside), series.on_dates(found.adjusted), moved)
        changed = series.on_dates(found.set_aside | found.changed & ~(zeros & (series.values == 0)))
        values = np.where(changed & ~np.isnan(real.values), backward(moved, self.transform), real.values)
        real = real.with_values(np.maximum(values, 0.0) if np.nanmin(real.values) >= 0 else values)
        return real if unfolded(series) is series else folded(real)

    @property
    def values(self) -> FloatArray:
        """``adjusted`` as an array, by position."""
        return self.adjusted_series.values.copy()

    @property
    def adjusted(self) -> pd.Series:
        """The series in today's regime, in its own units.

        Spikes and episodes give way to what the other values imply, fading shocks are taken off, and the values
        before a shift are moved to the level and seasons after it. A series with no negative value gets none.
        """
        return self.adjusted_series.to_series()

    @property
    def set_aside(self) -> pd.Series:
        """Whether ``adjusted`` replaces each value outright. Such values are estimates, and no observations."""
        return unfolded(self.series).label(self.series.on_dates(self.found.set_aside), "set_aside")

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

    def _plain_table(self) -> pd.DataFrame:
        table = self.table
        return table.assign(start=labels(pd.Index(table["start"])), end=labels(pd.Index(table["end"])))

    def notes(self) -> list[Block]:
        """The table of outliers and what a reader should know about it, for a summary."""
        if not len(self):
            return ["No outlier was found."]
        table = self._plain_table()
        blocks: list[Block] = [("Outliers", table.set_index("start"))]
        if self.transform is not None and self.chose_scale:
            blocks.append("Logarithms suit this series, so they were searched. Sizes are in its own units.")
        elif self.transform is not None:
            blocks.append(f"Sizes are on the {scale_name(self.transform)} scale.")
        for event in self.found.events:
            if event.kind == "unresolved":
                taken = "to pass" if self.found.set_aside[event.start] else "to last, and keeps its values"
                blocks.append(
                    f"The series ends in {self._phrase(event)}. Only later values can tell whether it passes or "
                    f"lasts. The adjusted series takes it {taken}."
                )
        if self.found.doubt and self.found.events[-1].kind != "unresolved":
            blocks.append("The last level shift rests on few values, and may yet pass.")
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
        table = self._plain_table()
        return {"transform": self.transform, "critical": self.critical, "outliers": records(table)}

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the series, its outliers and the adjusted series."""
        from ..plots.outliers import plot_outliers

        shifted = any(event.kind in SHIFTS for event in self.found.events)
        label = "adjusted to today's regime" if shifted else "adjusted"
        return plot_outliers(self.series.to_series(), self.adjusted.rename(label), self.table, ax)


def _cycles(series: TimeSeries) -> list[float]:
    """The week, the month and the year in positions, for a series that is finer than they are."""
    cycles = calendar_cycles(series) if may_have_longer_cycles(series) else {}
    year = cycles.get("yearly", 0)
    return [cycle for cycle in (cycles.get("weekly", 0), year / 12, year) if cycle > 4]


def outliers_of(
    sample: Sample, known: str | None = None, critical: float | None = None, *, choose_scale: bool = False
) -> Outliers:
    """The outliers of a sample, given its regressors. ``known`` is checked text.

    They are sought on the sample's scale. With ``choose_scale``, one without a transform may be logged.
    """
    series, transform, period = sample.original, sample.transform, sample.period
    options: dict[str, Any] = {"regressors": None if sample.exog is None else sample.exog.values}
    options |= {"critical": critical, "known": known_runs(known, series), "cycles": _cycles(series)}
    if choose_scale := choose_scale and transform is None:
        found, logged = search_either_scale(sample.values, period, **options)
        transform = "log" if logged else None
    else:
        found = search(sample.values, period, **options)
    if found.unfilled.any() and known:
        raise InputError(
            f"known leaves too few ordinary values to stand in for those at {series.describe(found.unfilled)}. "
            "Name fewer dates, or use a longer series."
        )
    return Outliers(series, transform, found, choose_scale)


def find_outliers(
    y: Any,
    period: int | None = None,
    *,
    transform: Transform = "auto",
    known: Any = None,
    critical: float | None = None,
    exog: Any = None,
) -> Outliers:
    """Find spikes (additive outliers), fading shocks (temporary changes), level and seasonal shifts, and episodes.

    The series is taken to be ``y[t] = effects of the outliers + z[t]``, where z follows the airline model
    ``(1 - B)(1 - B^S) z[t] = (1 - a B)(1 - b B^S) e[t]``. The errors may have a variance for each season, and heavy
    tails. What recurs each week, month or year is no outlier. An episode is a run of abnormal values, of any shape,
    that ends. A departure at the end of the series is ``"unresolved"``, since it may yet pass or last.

    Parameters
    ----------
    y, period
        The series, in any form that ``as_series`` takes. It may have gaps, and need not have seasons.
    transform
        The scale of the search, as for a model, with None for the series as it is. ``"auto"`` takes logarithms
        where the swings grow with the level.
    known
        Dates or spans to set aside without a test: ``"2020-04"``, ``"2020-03:2022-06"``, a tuple of a first and
        a last date, or a list of those.
    critical
        The value that a statistic must pass, on the scale of a t ratio. The default grows with the length: 3.9
        for 120 values, and 4.4 for 1,000. A lower one finds more outliers, false ones too.
    exog
        Regressors, such as moving holidays, whose effects are no outliers. They stay in ``adjusted``.

    Returns
    -------
    Outliers
        With their ``table``, and the ``adjusted`` series.

    See Also
    --------
    WithoutOutliers : Any model, fitted to the adjusted series.

    References
    ----------
    de Jong and Penzer (1998); Tsay (1988).

    Examples
    --------
    >>> import pypartsm as pts
    >>> outliers = pts.find_outliers(pts.datasets.load("uk_driver_deaths"))
    >>> outliers.sentences()
    ['a level shift in 1983-02']
    """
    choose = isinstance(transform, str) and transform == "auto"
    transform, text = None if choose else checked_transform(transform), known_text(known)
    if critical is not None:
        critical = real_number("critical", critical, 2)
    series = checked(y, period)
    series, regressors = on_calendar(series, align_exog(exog, series), True)
    sample = Sample(series, regressors, resolve(series, transform))
    warn_of_unused(text, series)
    return outliers_of(sample, text, critical, choose_scale=choose)
