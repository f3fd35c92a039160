"""The adjustments of many series as one self-contained HTML page."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..core.files import write_whole
from ..core.page import render_page
from ..plots.canvas import data_url
from .result import SeasonalAdjustment

_PICTURED = 12


def _row(result: SeasonalAdjustment) -> dict[str, Any]:
    facts = result.facts()
    return {
        "scale": result.fit.transform or "levels",
        "model": result.fit.specification.label if result.has_seasons else "no seasons",
        "calendar": facts["Calendar"],
        "outliers": len(result.outliers or ()),
        "tests that reject at 1%": ", ".join(result.diagnostics().rejected),
    }


def write_overview(path: str, results: Mapping[Any, SeasonalAdjustment], failures: pd.DataFrame) -> None:
    """Write a row for each series, and picture those with the most findings. The template escapes all text."""
    pictured = sorted(results, key=lambda key: -len(results[key].diagnostics().rejected))[:_PICTURED]
    page = render_page(
        __package__,
        "overview.html.j2",
        title=f"Seasonal adjustment of {len(results):,} series",
        table=pd.DataFrame(map(_row, results.values()), pd.Index(map(str, results), name="series")),
        failures=list(failures.itertuples(index=False)),
        pictured=[(key, results[key], data_url(results[key].plot, 7, 8)) for key in pictured],
    )
    write_whole(path, page.encode("utf-8", "replace"))
