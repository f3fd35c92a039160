"""Forecasts from rolling origins, and how each model did by horizon."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .canvas import ACCENT, GUIDE, MODEL, line, literal, panels, title

_COLOURS = (MODEL, ACCENT, "#2a9460", "#8e5bb5", "#c23a55", "#8a6d3b", "#20a5b8", "#707070")
_MARKERS = "osD^v"


def plot_backtest(
    history: pd.Series,
    paths: Sequence[pd.Series],
    measures: pd.DataFrame,
    measure: str,
    coverage: pd.DataFrame,
    level: float,
    ax: Any = None,
) -> Figure:
    """Draw ``paths``, the best model's forecasts, over the series, and two tables of models by horizons."""
    figure, (over_time, errors, covered, legend_panel) = panels(ax, "aa;aa;aa;bc;bc;bc;dd", (9, 7.5))
    for path in paths:
        line(over_time, path, MODEL, alpha=0.45, linewidth=1, marker="." if len(path) == 1 else None)
    line(over_time, history)
    title(over_time, f"The series, and the best forecasts ({measures.index[0]}) from each origin")
    over_time.set_ylabel(literal(history.name))

    for panel, table in ((errors, measures), (covered, coverage)):
        for rank, (_, row) in enumerate(table.iterrows()):
            marker = _MARKERS[rank % len(_MARKERS)] if len(row) <= 30 else None
            panel.plot(
                row, color=_COLOURS[rank % len(_COLOURS)], marker=marker, markersize=3.5, linewidth=1.2
            )
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        panel.set_xlabel("steps ahead")
    errors.set_ylim(bottom=min(measures.min(axis=None), 0) * 1.05 if measures.notna().any(axis=None) else 0)
    title(errors, measure)
    covered.axhline(level, color=GUIDE, linewidth=1, linestyle="--", zorder=1)
    covered.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    title(covered, f"Coverage of the {100 * level:g}% intervals")

    names = [f"{rank}. {literal(name)}" for rank, name in enumerate(measures.index, 1)]
    legend_panel.set_axis_off()
    columns = min(max(110 // (max(map(len, names)) + 8), 1), 4)
    legend_panel.legend(errors.get_lines(), names, loc="center", ncols=columns, frameon=False, fontsize=9)
    return figure
