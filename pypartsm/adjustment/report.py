"""A seasonal adjustment as one self-contained HTML page."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from ..arima.calendar_effects import CalendarEffects
from ..arima.model import SeasonalARIMAFit
from ..core.page import render_page
from ..outliers.find import Outliers
from ..plots.canvas import data_url
from .diagnostics import AdjustmentDiagnostics

_LAST_ROWS = 13


def render(
    facts: dict[str, Any],
    notes: tuple[str, ...],
    components: pd.DataFrame,
    fit: SeasonalARIMAFit,
    calendar: CalendarEffects,
    outliers: Outliers | None,
    diagnostics: AdjustmentDiagnostics,
    plot: Callable[[Any], Any],
) -> str:
    """The page. The template escapes all text."""
    sections = {
        "Diagnostics": diagnostics.blocks(),
        "Calendar effects": [("", calendar.table)] if calendar.tests else [],
        "Outliers": outliers.notes()[:1] if outliers else [],
        "The model": fit.tables(),
    }
    return render_page(
        __package__,
        "report.html.j2",
        title="Seasonal adjustment" + (f" of {facts['Series']}" if "Series" in facts else ""),
        facts=facts,
        notes=notes,
        picture=data_url(plot, 8.5, 8),
        last=components.tail(_LAST_ROWS),
        sections={heading: blocks for heading, blocks in sections.items() if blocks},
        findings=diagnostics.findings,
        revisions=None if diagnostics.revisions.empty else data_url(diagnostics.plot, 5, 8),
        in_logs=diagnostics.percent,
    )
