"""The result of ``seasonal_adjust``."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..arima.model import SeasonalARIMAFit, regression_of
from ..core import checks
from ..core.arrays import FloatArray
from ..core.files import write_whole
from ..core.records import labels, records
from ..core.series.timeseries import TimeSeries, unfolded
from ..core.series.transform import backward, forward, is_auto, scale_name
from ..core.summary import Block, Summarised, Summary
from ..outliers.find import Outliers
from .diagnostics import AdjustmentDiagnostics, revised_positions, run_tests
from .estimates import ComponentEstimates
from .identification import Preadjustment
from .original_scale import is_log, on_original_scale, seasonal_bias

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LAST_ROWS = 6


def _component(name: str, doc: str) -> Any:
    return property(lambda self: self._series.label(self._columns[name], name), doc=doc)


@dataclass(frozen=True, repr=False, eq=False)
class SeasonalAdjustment(Summarised):
    """A series split into its components, each a Series with the series' own dates.

    ``observed = trend * seasonal * calendar * irregular`` where ``multiplicative`` is true, and their sum otherwise.
    In a gap ``trend``, ``seasonal`` and ``calendar`` have values, and the others have none.

    Attributes
    ----------
    notes
        Sentences on what was done differently than asked, or limits the result.
    """

    _found: Preadjustment
    _estimates: ComponentEstimates
    notes: tuple[str, ...]

    observed = _component("observed", "The series as it was given.")
    adjusted = _component(
        "adjusted", "The series without ``seasonal`` and ``calendar``. It keeps its outliers."
    )
    trend = _component("trend", "The trend-cycle, with any level shifts.")
    seasonal = _component("seasonal", "The seasonal component, with any shift in the seasonal means.")
    calendar = _component(
        "calendar", "The effects of the calendar and of ``exog``, less their seasonal means."
    )
    irregular = _component("irregular", "What is left, with spikes, fading shocks and episodes.")
    se = _component(
        "se", "The standard error of ``adjusted`` in the series' units, given the ARIMA coefficients."
    )

    @property
    def fit(self) -> SeasonalARIMAFit:
        """The regression with ARIMA errors that was decomposed. Its ``params`` include every effect."""
        return self._estimates.fit

    @property
    def outliers(self) -> Outliers | None:
        """What ``find_outliers`` gives with the calendar allowed for, or None after ``outliers=False``."""
        return self._found.outliers

    @property
    def multiplicative(self) -> bool:
        """Whether the components are factors, as they are with logarithms."""
        return is_log(self.fit.transform)

    @property
    def has_seasons(self) -> bool:
        """Whether the model has seasons. If not, ``seasonal`` has no effect."""
        return self._estimates.has_seasons

    @cached_property
    def _series(self) -> TimeSeries:
        return unfolded(self._found.request.series)

    @cached_property
    def _columns(self) -> dict[str, FloatArray]:
        return on_original_scale(self._estimates, self._found.request.series)._asdict()

    def to_frame(self) -> pd.DataFrame:
        """The columns ``observed``, ``adjusted``, ``trend``, ``seasonal``, ``calendar``, ``irregular`` and ``se``."""
        frame = pd.DataFrame(self._columns, self._series.labels(), copy=True)
        frame.attrs = self.observed.attrs
        return frame

    def future_regressors(self, steps: int) -> pd.DataFrame | None:
        """The calendar's and the outliers' regressors at the next dates, as ``exog`` for ``fit.forecast``.

        Join to them those of your own ``exog``. The result is None if there are none.
        """
        steps, length = checks.horizon(steps), len(self.fit.sample)
        used = self.fit.parameters()[0]
        effects = [
            each for each in self._found.effects(steps + 1) if each.component != "exog" and each.name in used
        ]
        dates = self._series.labels(len(self._series), len(self._series) + steps)
        return (
            pd.DataFrame({each.name: each.values[length:][:steps] for each in effects}, dates)
            if effects
            else None
        )

    def _revisions(self) -> pd.DataFrame:
        parts, series = self._estimates, self._found.request.series
        if self.multiplicative:  # no revision of a zero, or change from it, has a percentage
            series = series.with_values(np.where(series.values == 0, np.nan, series.values))
        positions = [k for k in revised_positions(parts) if not np.isnan(series.values[k])]
        pairs = np.array(positions, int)[:, None] + [-1, 0]
        removed = parts.seasonal - seasonal_bias(parts) + parts.calendar
        now = (forward(series, self.fit.transform).values - removed)[pairs]
        then = now + parts.evolving[pairs] - (parts.concurrent(positions) if positions else 0.0)
        first, latest = backward(then, self.fit.transform), backward(now, self.fit.transform)

        def change(old: FloatArray, new: FloatArray) -> FloatArray:
            return 100 * (new / old - 1) if self.multiplicative else new - old

        columns = {
            "first": first[:, 1],
            "latest": latest[:, 1],
            "revision": change(first[:, 1], latest[:, 1]),
        }
        columns |= {"first_change": change(*first.T), "latest_change": change(*latest.T)}
        return pd.DataFrame(columns, series.timeline.at(series.offset + pairs[:, 1]))

    @cached_property
    def _diagnostics(self) -> AdjustmentDiagnostics:
        tests = run_tests(self._estimates, regression_of(self.fit)[1], self._found.set_aside)
        return AdjustmentDiagnostics(**tests, revisions=self._revisions(), percent=self.multiplicative)

    def diagnostics(self) -> AdjustmentDiagnostics:
        """Test for remaining seasonality and weekday effects and for periodic dynamics, and measure the revisions."""
        return self._diagnostics

    def facts(self) -> dict[str, Any]:
        """The choices made, by name, as they head the summary."""
        request, transform = self._found.request, self.fit.transform
        first, last = labels(self._series.labels()[[0, -1]])
        facts: dict[str, Any] = {} if request.series.name is None else {"Series": str(request.series.name)}
        scale = "levels" if transform is None else scale_name(transform)
        form = "multiply" if self.multiplicative else "add"
        kept = [
            test.effect if test.effect in ("leap year", "holidays") else f"{test.effect} ({test.form})"
            for test in self._found.calendar.kept
        ]
        facts |= {
            "Sample": f"{first} to {last}",
            "Period": self.fit.period,
            "Scale": f"{scale}{', chosen by AICc' * is_auto(request.transform)}; the components {form}",
            "Model": self.fit.specification.label
            + ", chosen by BIC" * (request.model is None and self.has_seasons),
            "Calendar": ", ".join(kept) or ("none found" if self._found.calendar.tests else "not tested"),
        }
        if request.exog is not None:
            facts["Also removed"] = ", ".join(name for name in request.exog.names if name in self.fit.params)
        if request.known is not None:
            facts["Set aside"] = request.known
        return facts | {
            "Outliers": "not sought" if self.outliers is None else len(self.outliers) or "none found"
        }

    def summary(self) -> Summary:
        """The choices made, the last values and the diagnostics; also ``as_html()`` and ``as_latex()``."""
        blocks: list[Block] = [
            self.facts(),
            *self.notes,
            ("The last values", self.to_frame().tail(_LAST_ROWS)),
        ]
        blocks += self.outliers.notes()[:1] if self.outliers else []
        if self.outliers and self.multiplicative:
            blocks.append("Their sizes are on the log scale.")
        return Summary("Seasonal adjustment", (*blocks, *self.diagnostics().blocks()))

    def to_dict(self) -> dict[str, Any]:
        """The choices made, the components and the diagnostics, as plain data for JSON."""
        frame, fit = self.to_frame(), self.fit
        tests = self._found.calendar.table.reset_index().rename(columns={"p-value": "pvalue"})
        return {
            "transform": fit.transform,
            "multiplicative": self.multiplicative,
            "has_seasons": self.has_seasons,
            "model": repr(fit.specification),
            "params": fit.params.to_dict(),
            "calendar": records(tests.rename(columns={"change in AICc": "aicc_change"})),
            "outliers": None if self.outliers is None else self.outliers.to_dict()["outliers"],
            "notes": list(self.notes),
            "diagnostics": self.diagnostics().to_dict(),
            "components": records(frame.set_axis(labels(frame.index)).rename_axis("time").reset_index()),
        }

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the series with its adjusted series and trend, and below them the other components."""
        from ..plots.adjustment import plot_adjustment

        return plot_adjustment(self.to_frame(), self.multiplicative, self._series.name, ax)

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Write the report, one page that needs no other file. Without a path, return it as text."""
        from .report import render

        parts = self.facts(), self.notes, self.to_frame(), self.fit, self._found.calendar, self.outliers
        page = render(*parts, self.diagnostics(), self.plot)
        if path is None:
            return page
        write_whole(path, page.encode("utf-8", "replace"))
        return None
