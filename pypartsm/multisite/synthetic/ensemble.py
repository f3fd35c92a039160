"""Scenarios of flows at several sites."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray, Seed
from ...core.errors import InputError
from ...core.files import write_whole
from ...core.progress import progress_bar
from ...core.summary import Summarised, Summary
from .. import moments
from ..dynamics import by_cycle
from ..sites import Sites, read_sites
from ..var.model import PeriodicVAR
from ..var.results import chosen_sites
from . import batches, statistics, writing
from .check import ScenarioCheck
from .choice import checked_model, make_generator, require_yearly_cycle
from .comparison import compare
from .generator import Generator

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARGINALS = ("positive", "log", "bootstrap")
MOST_HELD = 250_000_000  # values, which is 2 GB
_MOST_IN_A_PATH = 50_000_000
_CHECKED_YEARS = 10  # the length of the stationary paths that stand in for conditional or one-year ones
_ENOUGH_YEARS = 20_000  # of all paths together; with fewer, chance alone moves a skewed month's mean by 3%
_PLOTTED = 2_000  # paths that the bands of a plot rest on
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
    def shape(self) -> tuple[int, int, int]:
        """The numbers of paths, steps and sites."""
        return len(self.numbers), self.years * self.period, len(self.sites)

    @property
    def index(self) -> pd.Index:
        """The dates of the steps, or their numbers from 0 where pandas has no dates that late."""
        clock = self._record.clock
        start = len(clock) + (self._generator.season - clock.first_season - len(clock)) % self.period
        try:
            return clock.labels(start, start + self.shape[1]).rename("time")
        except InputError:
            return pd.RangeIndex(self.shape[1], name="time")

    @property
    def _table(self) -> FloatArray:
        return by_cycle(self._record.values, self._record.clock.first_season, self.period)

    def batches(self) -> Iterator[tuple[range, FloatArray]]:
        """The paths in order, a few megabytes at a time: their numbers, and their values."""
        (count, steps, sites), first = self.shape, self.numbers.start
        parts = batches.split(self.numbers, (steps + self._generator.warm_up) * sites)
        if (held := self._values) is not None:
            yield from ((part, held[part.start - first : part.stop - first]) for part in parts)
            return
        made = batches.made(partial(self._generator.paths, self.seed, steps), parts, steps, self._executor)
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
        values = self._generator.paths(self.seed, self.shape[1], range(number, number + 1))[0]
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

        The columns are ``intercept``, the weights, and the ``error deviation``. Unless the model is of the logs,
        ``lower bound`` is that of the flow, and ``least mean`` the floor under the conditional mean.
        """
        generator, names = self._generator, self.sites.to_flat_index()
        weights = np.moveaxis(generator.dynamics.coefficients(), 2, 0)
        columns = dict(zip(generator.dynamics.regressors(names), weights, strict=True))
        columns["error deviation"] = np.sqrt(np.maximum(moments.diagonal(generator.covariance), 0))
        if generator.bounds is not None:
            columns |= {"lower bound": generator.bounds.lower, "least mean": generator.bounds.least}
        index = pd.MultiIndex.from_product([range(1, self.period + 1), names], names=["season", "site"])
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)

    def droughts(self, draft: float = 0.7) -> pd.DataFrame:
        """The ``longest drought``, ``deepest drought`` and ``storage`` of each site and path.

        A drought is a run of steps below the record's mean for the season, and its depth is the water that it
        lacks. The storage is what a reservoir that starts full needs to release ``draft`` times the record's mean
        flow at every step. Depth and storage are in steps of that mean flow.
        """
        draft = checks.probability("draft", draft)
        usual = np.tile(np.roll(moments.mean(self._table), -self._generator.season, 0), (self.years, 1))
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
        if (total := checked.years * len(self.numbers)) < _ENOUGH_YEARS:
            yield f"The paths have {total:,} years in all. With under {_ENOUGH_YEARS:,}, a miss may be chance."
        if np.isnan(self._record.values).any():
            yield (
                "The record has gaps. Its yearly figures and droughts fill in up to a quarter of a year from the "
                "rest of that year, and leave out years that lack more."
            )
        if self.marginal == "positive" and (self._table == 0).any():
            yield "The record has zero flows. The marginal 'bootstrap' keeps their share."

    def check(self, draft: float = 0.7) -> ScenarioCheck:
        """Set the record against the scenarios, and say what is not preserved.

        Parameters
        ----------
        draft
            The share of the mean flow that the storage must deliver.
        """
        draft, checked = checks.probability("draft", draft), self
        if draft not in self._checks:
            if self.conditional or self.years < 2:
                years = max(self.years, _CHECKED_YEARS)
                checked = replace(self, years=years, _generator=self._stationary, _values=None)
            paths = (values for _, values in checked.batches())
            comparison = compare(self._table, self.sites, paths, checked.years, draft)
            notes, seasons = tuple(self._notes(checked)), self._record.clock.season_names()
            self._checks[draft] = ScenarioCheck(draft, notes, comparison, self.sites, seasons)
        return self._checks[draft]

    def summary(self) -> Summary:
        """How the paths were made."""
        blended = self._generator.dynamics.cross_lags and not self.model.cross_lags
        facts = {
            "Record": self._record.span(),
            "Sites": len(self.sites),
            "Paths": f"{len(self.numbers):,}, numbered from {self.numbers.start}",
            "Steps": f"{self.shape[1]:,}, from {' to '.join(self.index[[0, -1]].astype(str))}",
            "Start": "the end of the record" if self.conditional else "the stationary law",
            "Model": repr(self.model) + ", blended across sites" * blended,
            "Marginal": self.marginal,
            "Seed": str(self.seed),
        }
        return Summary("Scenarios", (facts,))

    def plot(self, ax: Any = None, *, sites: Any = None) -> "Figure":
        """Draw the record's last years, and up to ten of the scenarios' with their median, bands and first path.

        There is a panel for each of ``sites``, by default the first six. The bands rest on the first 2,000 paths.
        """
        from ...plots.scenarios import plot_fan
        from ...plots.sites import plot_each

        chosen, years = chosen_sites(self.sites, sites), min(self.years, _PLOTTED_YEARS)
        shown = replace(self, years=years, numbers=self.numbers[:_PLOTTED], _values=None)
        columns = [self.sites.get_loc(site) for site in chosen]
        if self._values is not None:
            values = self._values[:_PLOTTED, : shown.shape[1], columns]
        else:
            values = np.concatenate([batch[..., columns] for _, batch in shown.batches()])
        record = self._record.on_dates(self._record.values).iloc[-max(years, 3) * self.period :]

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


def _entropy(seed: Seed) -> int:
    """The seed as one whole number. A generator gives one, and moves on."""
    rng = checks.generator(seed)
    return int(seed) if isinstance(seed, int | np.integer) else int(rng.integers(2**53))


def scenarios(
    frame: Any,
    years: int,
    paths: int,
    model: PeriodicVAR | None = None,
    marginal: str = "positive",
    conditional: bool = False,
    seed: Seed = None,
    *,
    period: int | None = None,
    executor: Any = None,
    lazy: bool = False,
    first_path: int = 0,
) -> Scenarios:
    """Synthetic flows at one or many sites, always positive, with the record's moments.

    ``y[t] = bound[s] + (m[t] - bound[s]) * factor[t]``, where the conditional mean ``m[t]`` is linear in past flows,
    and the factors have mean 1 and are independent from one step to the next. Their covariances, the intercepts and
    the annual weights are solved for, so that the paths have the record's seasonal means, deviations and
    correlations between sites, and its correlation between successive years.

    Parameters
    ----------
    frame
        The record: a column for each site, a long frame from ``read_panel``, or one series. It may have zeros and gaps.
    years, paths
        The length and the number of the paths.
    model
        A ``PeriodicVAR``, not yet fitted. The default has each site's two lags and annual mean, or fewer terms for a
        short record, and blends the sites' conditional means where their correlations need it.
    marginal
        ``"positive"`` for lognormal factors above a lower bound; ``"log"`` for a normal model of the logs, which
        keeps the flows' means and the logs' other moments; ``"bootstrap"`` to resample the record's factors, a whole
        vector of sites at a time.
    conditional
        False starts from the stationary law, in the first season of the next year. True goes on from the last flows.
    seed
        An int or a NumPy generator. A path depends only on the seed and its number.
    period
        Observations in a year, where the dates do not imply it.
    executor
        A number of cores, a ``concurrent.futures`` executor or a Dask client, to share the work.
    lazy
        Hold no paths. They are made batch by batch whenever they are written or checked.
    first_path
        The number of the first path, for adding to a set or sharing one among machines.

    Examples
    --------
    >>> import pypartsm as pts
    >>> made = pts.scenarios(pts.datasets.load("delaware"), years=10, paths=200, seed=1)
    >>> made.values.shape, bool(made.values.min() > 0)
    ((200, 120, 4), True)
    """
    years = checks.whole_number("years", years, 1, checks.MAX_STEPS)
    first = checks.whole_number("first_path", first_path, 0, 2**61)
    numbers = range(first, first + checks.whole_number("paths", paths, 1, checks.MAX_PATHS))
    checks.one_of("marginal", marginal, MARGINALS)
    conditional, lazy = checks.flag("conditional", conditional), checks.flag("lazy", lazy)
    logs, executor = checked_model(model) or marginal == "log", checks.executor(executor)
    sites = read_sites(frame, period)
    if period is None and "period" not in getattr(frame, "attrs", {}):
        require_yearly_cycle(sites)
    if years * sites.clock.period * len(sites.names) > _MOST_IN_A_PATH:
        raise InputError(
            f"One path would have over {_MOST_IN_A_PATH:,} values. Ask for more paths of fewer years."
        )
    used, record, stationary = make_generator(sites, model, logs, marginal == "bootstrap")
    generator = stationary.after(record) if conditional else stationary
    marginal = "log" if logs and marginal == "positive" else marginal
    made = Scenarios(
        used, marginal, conditional, years, numbers, _entropy(seed), sites, stationary, generator, executor
    )
    return made if lazy else replace(made, _executor=None, _values=made.values)
