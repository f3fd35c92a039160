"""Scenarios of flows at several sites."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray
from ...core.errors import InputError, listing
from ...core.files import write_whole
from ...core.progress import progress_bar
from ...core.summary import Summarised, Summary
from .. import moments
from ..dynamics import by_cycle
from ..sites import Sites
from ..var.model import PeriodicVAR
from ..var.results import chosen_sites
from . import batches, statistics, writing
from .advice import ENOUGH_YEARS, advise
from .check import ScenarioCheck
from .choice import ScenarioChoices, make_generator, negative_flows_note
from .comparison import FEWEST_PIECES, Comparison, compare
from .generator import Generator

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_HELD = 250_000_000  # values, which is 2 GB
_CHECKED_YEARS = 10  # the length of the stationary paths that stand in for conditional or one-year ones
_PLOTTED = 2_000  # paths that the bands of a plot rest on
_PLOTTED_VALUES = 1_500_000  # at one site, which means fewer paths of days
_PLOTTED_YEARS = 10


@dataclass(frozen=True, repr=False, eq=False)
class Scenarios(Summarised):
    """Synthetic paths, as ``scenarios`` makes them.

    Attributes
    ----------
    model, marginal, conditional, years
        As they were given or chosen.
    numbers
        The numbers of the paths.
    seed
        The whole number that makes these paths again, also where none was given.
    stress
        The factors on the ``mean`` and the ``deviation`` by season, or None.
    """

    model: PeriodicVAR
    marginal: str
    conditional: bool
    years: int
    numbers: range
    seed: int
    _record: Sites
    _stationary: Generator
    _generator: Generator
    _executor: Any = None
    _values: FloatArray | None = None
    stress: pd.DataFrame | None = None
    _stressed: FloatArray | None = None
    _choices: ScenarioChoices | None = None  # None in the pickles of release 938491d
    _checks: dict[float, ScenarioCheck] = field(default_factory=dict, init=False)

    @property
    def sites(self) -> pd.Index:
        """The names of the sites."""
        return self._record.names

    @property
    def period(self) -> int:
        """Steps in a year."""
        return self._record.clock.period

    @property
    def monthly(self) -> "Scenarios | None":
        """The scenarios of the monthly means of daily paths. Monthly ones give themselves, and others None."""
        return self if self.period == 12 else None

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of paths, steps and sites."""
        return len(self.numbers), self.years * self.period, len(self.sites)

    @property
    def _start(self) -> int:
        """The position of the first step, counted from the start of the record."""
        clock = self._record.clock
        return len(clock) + (self._generator.season - clock.first_season - len(clock)) % clock.period

    @property
    def index(self) -> pd.Index:
        """The dates of the steps, or their numbers from 0 where pandas has no dates that late."""
        try:
            return self._record.clock.labels(self._start, self._start + self.shape[1]).rename("time")
        except InputError:
            return pd.RangeIndex(self.shape[1], name="time")

    @property
    def _table(self) -> FloatArray:
        """The record that the paths are to resemble, after any stress, as cycles by seasons by sites."""
        clock, values = self._record.clock, self._record.values if self._stressed is None else self._stressed
        return by_cycle(values, clock.first_season, clock.period)

    @property
    def _observed(self) -> Sites:
        """The record as it was given."""
        return self._record

    @property
    def _maker(self) -> Callable[[range], FloatArray]:
        """What makes the paths of given numbers. It holds no more than an executor needs."""
        return partial(self._generator.paths, self.seed, self.years * self._record.clock.period)

    def batches(self) -> Iterator[tuple[range, FloatArray]]:
        """The paths in order, a few megabytes at a time: their numbers, and their values."""
        (count, steps, sites), first = self.shape, self.numbers.start
        parts = batches.split(self.numbers, (steps + self._generator.warm_up) * sites)
        if (held := self._values) is not None:
            yield from ((part, held[part.start - first : part.stop - first]) for part in parts)
            return
        made = batches.made(self._maker, parts, self._executor)
        with progress_bar(count, "Paths", None) as bar:
            for part, values in zip(parts, made, strict=True):
                yield part, values
                bar.update(len(part))

    @property
    def values(self) -> FloatArray:
        """The flows, paths by steps by sites, read-only. Lazy scenarios make them at each call."""
        if self._values is not None:
            return self._values
        if np.prod(self.shape, dtype=float) > MOST_HELD:
            raise InputError(
                "{:,} paths of {:,} steps at {:,} sites are too many to hold. ".format(*self.shape)
                + "Pass lazy=True, and use to_parquet, to_csv or batches."
            )
        values, first = np.empty(self.shape), self.numbers.start
        for part, batch in self.batches():
            values[part.start - first : part.stop - first] = batch
        values.flags.writeable = False
        return values

    def path(self, number: int) -> pd.DataFrame:
        """The path of any number, steps by sites."""
        number = checks.whole_number("number", number, 0, 2**62)
        values = self._maker(range(number, number + 1))[0]
        return pd.DataFrame(values, self.index, self.sites)

    def to_frame(self) -> pd.DataFrame:
        """A row for each path and time, and a column for each site."""
        index = pd.MultiIndex.from_product([self.numbers, self.index], names=["path", "time"])
        return pd.DataFrame(self.values.reshape(len(index), -1), index, self.sites, copy=True)

    def to_parquet(self, path: Any) -> None:
        """Write the columns ``path``, ``time`` and one for each site, a batch at a time and whole or not at all."""
        writing.write_parquet(path, self.batches(), self.index, self.sites)

    def to_csv(self, path: Any) -> None:
        """As ``to_parquet``, with every digit."""
        writing.write_csv(path, self.batches(), self.index, self.sites)

    @property
    def coefficients(self) -> pd.DataFrame:
        """The equation of each season and site's conditional mean, for a dispatch program.

        The columns are ``intercept``, the weights, and the ``error deviation``. Unless the model is of logs or of
        normal scores, ``lower bound`` is that of the flow, and ``least mean`` the floor under the conditional mean.
        """
        generator, names = self._generator, self.sites.to_flat_index()
        weights = np.moveaxis(generator.dynamics.coefficients(), 2, 0)
        columns = dict(zip(generator.dynamics.regressors(names), weights, strict=True))
        columns["error deviation"] = np.sqrt(np.maximum(moments.diagonal(generator.covariance), 0))
        if generator.bounds is not None:
            columns |= {"lower bound": generator.bounds.lower, "least mean": generator.bounds.least}
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, self._equations)

    @property
    def _equations(self) -> pd.MultiIndex:
        seasons = range(1, self._record.clock.period + 1)
        return pd.MultiIndex.from_product([seasons, self.sites.to_flat_index()], names=["season", "site"])

    @property
    def error_correlations(self) -> pd.DataFrame:
        """The correlations between the sites' errors, with the rows of ``coefficients``: ``.loc[season]`` is a matrix.

        An error is a flow less its conditional mean, on the model's scale. Each matrix is
        positive semidefinite, and a site without an error has 0 with the others.
        """
        covariance = moments.square(moments.root(self._generator.covariance))
        found = moments.ratio(covariance, moments.outer(np.sqrt(moments.diagonal(covariance))))
        found = np.where(np.eye(len(self.sites), dtype=bool), 1.0, np.clip(found, -1, 1))
        names = self.sites.to_flat_index().rename(None)
        return pd.DataFrame(found.reshape(-1, len(names)), self._equations, names)

    def droughts(self, draft: float = 0.7) -> pd.DataFrame:
        """The ``longest drought``, ``deepest drought`` and ``storage`` of each site and path.

        A drought is a run of steps below the record's mean for the season, and its depth is the water that it
        lacks. The storage is what a reservoir that starts full needs to release ``draft`` times the record's mean
        flow at every step. Depth and storage are in steps of that mean flow, and NaN where it is not positive.

        The means are the record's own also under a stress, which changes the river and not the demand. Daily paths
        are measured by their months.

        Parameters
        ----------
        draft
            The share of the mean flow that the storage must deliver.

        Returns
        -------
        pandas.DataFrame
            A row for each site and path.
        """
        draft, clock = checks.probability("draft", draft), self._record.clock
        means = moments.mean(by_cycle(self._record.values, clock.first_season, clock.period))
        usual = np.tile(np.roll(means, -self._generator.season, 0), (self.years, 1))
        found = np.concatenate([statistics.droughts(values, usual, draft) for _, values in self.batches()])
        index = pd.MultiIndex.from_product([self.sites.to_flat_index(), self.numbers], names=["site", "path"])
        return pd.DataFrame(found.swapaxes(0, 1).reshape(len(index), -1), index, list(statistics.DROUGHTS))

    def _notes(self, checked: "Scenarios") -> Iterator[str]:
        if checked is not self:
            why = "Conditional paths are meant to differ from the record"
            yield (
                f"{why if self.conditional else 'One year is too few'}, so the check is of as many stationary "
                f"paths of {checked.years} years from the same model."
            )
        if (total := checked.years * len(self.numbers)) < ENOUGH_YEARS:
            yield f"The paths have {total:,} years in all. With under {ENOUGH_YEARS:,}, a miss may be chance."
        if np.isnan(self._record.values).any():
            yield (
                "The record has gaps. Its yearly figures and droughts fill in up to a quarter of a year from the "
                "rest of that year, and leave out years that lack more."
            )
        if self.stress is not None:
            yield (
                "The record was stressed as the paths were, and the check's droughts and draft follow its stressed "
                "means. Those of droughts() follow the observed ones."
            )
        table = self._table
        signed, losing = (table < 0).any(axis=(0, 1)), moments.mean(table).mean(axis=0) <= 0
        if signed.any():
            yield negative_flows_note(list(self.sites[signed]))
        if losing.any():
            yield f"The mean flow of {listing(list(self.sites[losing]))} is not positive, so it has no storage."
        if self.marginal == "empirical":
            yield (
                "The marginal 'empirical' keeps the correlations of the flows' normal scores. Those above are "
                "Pearson's, which one flood can move, so a few monthly ones may miss."
            )
        if self.marginal == "positive" and (table == 0)[..., ~signed].any():
            yield "The record has zero flows, which the marginals 'empirical' and 'bootstrap' keep."

    def _compare(self, draft: float) -> Comparison:
        return compare(self._table, self.sites, (values for _, values in self.batches()), self.years, draft)

    def _with_generator(self, generator: Generator) -> "Scenarios":
        return replace(self, _stationary=generator, _generator=generator)

    def _trial(self, choices: ScenarioChoices, draft: float, change: dict[str, Any]) -> pd.Series:
        """The misses of each statistic under other choices, in about as many years of paths, up to a limit."""
        flows = self._record.values if self._stressed is None else self._stressed
        generator = make_generator(self._record, flows, choices._replace(**change))[2]
        years = min(self.years, len(self._table))
        count = min(len(self.numbers) * (self.years // years), max(ENOUGH_YEARS // years, FEWEST_PIECES))
        other = replace(self._with_generator(generator), years=years, numbers=range(count))
        rows = other._compare(draft).rows
        return (~rows["preserved"].fillna(True)).groupby(rows["statistic"]).sum()

    def check(self, draft: float = 0.7) -> ScenarioCheck:
        """Set the record, after any stress, against the scenarios, and say what is not preserved.

        Parameters
        ----------
        draft
            The share of the mean flow that the storage must deliver.

        Returns
        -------
        ScenarioCheck
            With ``table``, ``not_preserved``, ``advice``, ``to_frame()`` and ``plot()``.
        """
        draft, checked = checks.probability("draft", draft), self
        if draft not in self._checks:
            if self.conditional or self.years < 2:
                years = max(self.years, _CHECKED_YEARS)
                checked = replace(
                    self, years=years, conditional=False, _generator=self._stationary, _values=None
                )
            adviser = None
            if choices := self._choices:
                trial = partial(replace(checked, _values=None, _executor=None)._trial, choices, draft)
                adviser = partial(advise, choices=choices, trial=trial)
            notes, seasons = tuple(self._notes(checked)), self._record.clock.season_names()
            self._checks[draft] = ScenarioCheck(
                draft, notes, checked._compare(draft), self.sites, seasons, adviser
            )
        return self._checks[draft]

    def summary(self) -> Summary:
        """How the paths were made."""
        linked = self._generator.dynamics.cross_lags and not self.model.cross_lags
        facts = {
            "Record": self._observed.span(),
            "Sites": len(self.sites),
            "Paths": f"{len(self.numbers):,}, numbered from {self.numbers.start}",
            "Steps": f"{self.shape[1]:,}, from {' to '.join(self.index[[0, -1]].astype(str))}",
            "Start": "the end of the record" if self.conditional else "the stationary distribution",
            "Model": repr(self.model) + ", linked across sites" * linked,
            "Marginal": self.marginal,
            "Seed": str(self.seed),
        }
        if self.stress is not None:
            ranges = {name: dict.fromkeys([f.min(), f.max()]) for name, f in self.stress.items()}
            said = (f"{name} times {' to '.join(f'{x:g}' for x in ends)}" for name, ends in ranges.items())
            facts["Stress"] = ", ".join(said)
        if (signed := (self._observed.values < 0).any(axis=0)).any():
            facts["May be negative"] = listing(list(self.sites[signed]))
        return Summary("Scenarios", (facts,))

    def plot(self, ax: Any = None, *, sites: Any = None) -> "Figure":
        """Draw the record's last years, and up to ten of the scenarios' with their median, bands and first path.

        There is a panel for each of ``sites``, by default the first six. The bands rest on up to 2,000 paths.
        """
        from ...plots.scenarios import plot_fan
        from ...plots.sites import plot_each

        chosen, years = chosen_sites(self.sites, sites), min(self.years, _PLOTTED_YEARS)
        count = min(_PLOTTED, _PLOTTED_VALUES // (years * self.period))
        shown = replace(self, years=years, numbers=self.numbers[:count], _values=None)
        columns = [self.sites.get_loc(site) for site in chosen]
        if self._values is not None:
            values = self._values[:count, : shown.shape[1], columns]
        else:
            values = np.concatenate([batch[..., columns] for _, batch in shown.batches()])
        record = self._observed.on_dates(self._observed.values).iloc[-max(years, 3) * self.period :]

        def draw(site: Any, panel: Any) -> None:
            plot_fan(record[site], pd.DataFrame(values[..., chosen.index(site)].T, shown.index), panel)

        return plot_each(chosen, draw, ax)

    def to_html(self, path: str | os.PathLike[str] | None = None, draft: float = 0.7) -> str:
        """The check as a self-contained page, which is also written to ``path`` if that is given."""
        from .report import render

        page = render(self.summary(), self.check(draft), self.plot, self.sites)
        if path is not None:
            write_whole(path, page.encode())
        return page
