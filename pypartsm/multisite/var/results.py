"""Forecasts and diagnostics of several sites, each a mapping from a site to the result for one series."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from ...core.errors import InputError, listing
from ...core.model.diagnostics import Diagnostics
from ...core.model.forecast import Forecast
from ...core.summary import Summarised, Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

T = TypeVar("T")
_PANELS = 6


def chosen_sites(names: pd.Index, sites: Any) -> list[Any]:
    """The sites to draw: those named, or the first few."""
    if sites is None:
        return list(names[:_PANELS])
    chosen = list(sites) if isinstance(sites, list | pd.Index) else [sites]
    if not chosen or any(site not in names for site in chosen):
        raise InputError(f"The sites are {listing(list(names))}; got {sites!r}.")
    return chosen


@dataclass(frozen=True, repr=False, eq=False)
class _BySite(Summarised, Mapping[Any, T]):
    _sites: pd.Index
    _results: Sequence[T]

    def __getitem__(self, site: Any) -> T:
        return self._results[self._sites.get_loc(site)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._sites)

    def __len__(self) -> int:
        return len(self._sites)

    def _stacked(self, table: Callable[[T], pd.DataFrame]) -> pd.DataFrame:
        return pd.concat([table(each) for each in self._results], keys=self._sites)


@dataclass(frozen=True, repr=False, eq=False)
class SitesForecast(_BySite[Forecast]):
    """Forecasts of several sites. ``forecast[site]`` is that site's ``Forecast``.

    ``mean``, ``se``, ``lower`` and ``upper`` are steps by sites. The methods give the tables of one series, with
    the site as a first level of the rows.
    """

    def _side_by_side(self, name: str) -> pd.DataFrame:
        return pd.concat([getattr(each, name) for each in self._results], axis=1, keys=self._sites)

    @property
    def model(self) -> Any:
        """The model that made them."""
        return self._results[0].model

    @property
    def level(self) -> float:
        """The coverage of ``lower`` to ``upper``, for each site alone."""
        return self._results[0].level

    @property
    def mean(self) -> pd.DataFrame:
        """The point forecasts. After a transform they are medians, unless ``bias_adjust`` was asked for."""
        return self._side_by_side("mean")

    @property
    def se(self) -> pd.DataFrame:
        """The standard errors."""
        return self._side_by_side("se")

    @property
    def lower(self) -> pd.DataFrame:
        """The lower bounds."""
        return self._side_by_side("lower")

    @property
    def upper(self) -> pd.DataFrame:
        """The upper bounds."""
        return self._side_by_side("upper")

    def interval(self, level: float) -> pd.DataFrame:
        """The ``lower`` and ``upper`` bounds at another level."""
        return self._stacked(lambda each: each.interval(level))

    def quantiles(self, probabilities: Any) -> pd.DataFrame:
        """The values below which the outcome falls with these probabilities."""
        return self._stacked(lambda each: each.quantiles(probabilities))

    def to_frame(self, levels: Any = None) -> pd.DataFrame:
        """The columns ``mean``, ``se``, ``lower`` and ``upper``, or a pair of bounds for each of ``levels``."""
        return self._stacked(lambda each: each.to_frame(levels))

    def summary(self) -> Summary:
        """A table for each site."""
        tables = (
            (f"{site}, {100 * self.level:g}% intervals", each.to_frame()) for site, each in self.items()
        )
        return Summary(f"Forecast from {self.model!r}", tuple(tables))

    def plot(
        self,
        ax: Any = None,
        *,
        levels: Sequence[float] | None = None,
        history: int | None = None,
        sites: Any = None,
    ) -> "Figure":
        """Draw each of ``sites`` in a panel, by default the first six. The rest is as for ``Forecast.plot``."""
        from ...plots.sites import plot_each

        return plot_each(
            chosen_sites(self._sites, sites),
            lambda site, panel: self[site].plot(panel, levels=levels, history=history),
            ax,
        )


@dataclass(frozen=True, repr=False, eq=False)
class SitesDiagnostics(_BySite[Diagnostics]):
    """Tests of each site's standardised residuals. ``diagnostics[site]`` is that site's ``Diagnostics``."""

    def to_frame(self) -> pd.DataFrame:
        """One row for each site and test."""
        return self._stacked(Diagnostics.to_frame)

    def summary(self) -> Summary:
        """The p-values, sites by tests."""
        pvalues = pd.DataFrame([each.to_frame()["pvalue"] for each in self._results], self._sites)
        notes = dict.fromkeys(note for each in self._results for note in each.notes)
        return Summary("Residual diagnostics", (("p-values", pvalues), *notes))
