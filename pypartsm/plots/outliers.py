"""A series with its outliers."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .canvas import ACCENT, MODEL, line, literal, panels, times, title

_MARKERS = {"spike": "o", "fading shock": "v", "unresolved": "D", "known": "s", "episode": "o"}
_LINES = {"level shift": "--", "seasonal shift": ":"}
_SHADES = {"episode": 0.15, "unresolved": 0.3, "known": 0.08}


def mark_outliers(ax: Axes, series: pd.Series, table: pd.DataFrame) -> None:
    """Mark the rows of an outlier table on axes that show ``series``. Each kind gets one label for a legend."""
    starts, ends, named = times(pd.Index(table["start"])), times(pd.Index(table["end"])), set()
    for start, end, kind, date in zip(starts, ends, table["kind"], table["start"], strict=True):
        style: dict[str, Any] = {"color": ACCENT, "label": None if kind in named else kind}
        named.add(kind)
        if kind in _LINES:
            ax.axvline(start, linestyle=_LINES[kind], linewidth=1.3, **style)
        elif start != end:
            ax.axvspan(start, end, alpha=_SHADES[kind], linewidth=0, **style)
        else:
            ax.plot([start], [series.get(date)], _MARKERS[kind], fillstyle="none", markersize=8, **style)


def plot_outliers(observed: pd.Series, adjusted: pd.Series, table: pd.DataFrame, ax: Any = None) -> Figure:
    """Draw the series over the adjusted one, whose name is its label."""
    figure, (ax,) = panels(ax)
    line(ax, observed, label="observed", zorder=2.1)
    if len(table):
        line(ax, adjusted, MODEL, label=adjusted.name)
        mark_outliers(ax, observed, table)
        ax.legend(frameon=False, fontsize=9, ncols=4, loc="upper left", bbox_to_anchor=(0, -0.08))
    title(ax, {0: "No outliers", 1: "1 outlier"}.get(len(table), f"{len(table):,} outliers"))
    ax.set_ylabel(literal(observed.name))
    return figure
