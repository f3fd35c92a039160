"""A seasonal adjustment and its revisions."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from .canvas import ACCENT, GUIDE, MODEL, line, panels, times, title

_WIDTH = 1.96  # standard errors on each side of a 95% band


def plot_adjustment(parts: pd.DataFrame, multiplicative: bool, name: Any, ax: Any = None) -> Figure:
    """Draw the series with its adjusted series and trend, then the seasonal, the calendar and the irregular."""
    figure, (whole, *others) = panels(ax, "a;a;a;b;c;d", (8, 8.5))
    adjusted, margin = parts["adjusted"], _WIDTH * parts["se"]
    line(whole, parts["observed"], GUIDE, linewidth=0.7, label="observed")
    whole.fill_between(
        times(parts.index), adjusted - margin, adjusted + margin, color=MODEL, alpha=0.2, linewidth=0
    )
    line(whole, adjusted, MODEL, linewidth=1.1, label="adjusted, with a 95% band")
    line(whole, parts["trend"], ACCENT, label="trend")
    whole.legend(frameon=False, fontsize=9)
    title(whole, "Seasonal adjustment" + ("" if name is None else f" of {name}"))
    for panel, column in zip(others, ("seasonal", "calendar", "irregular"), strict=True):
        panel.axhline(float(multiplicative), color=GUIDE, linewidth=0.8)
        line(panel, parts[column], MODEL, linewidth=0.8)
        panel.set_xlim(whole.get_xlim())
        title(panel, f"{column.title()} {'factor' if multiplicative else 'component'}")
    return figure


def plot_revisions(revisions: pd.DataFrame, percent: bool, ax: Any = None) -> Figure:
    """Draw each date's first estimate against the latest, for the adjusted series and for its change."""
    figure, (levels, changes) = panels(ax, "a;b", (8, 5))
    changes.axhline(0, color=GUIDE, linewidth=0.8)
    for panel, suffix in ((levels, ""), (changes, "_change")):
        line(panel, revisions["latest" + suffix], MODEL, label="latest estimate")
        line(
            panel,
            revisions["first" + suffix],
            ACCENT,
            linestyle="",
            marker="o",
            markersize=3,
            label="first estimate",
        )
    levels.legend(frameon=False, fontsize=9)
    title(levels, "Revisions of the adjusted series")
    title(changes, "Its change on the date before" + ", in percent" * percent)
    return figure
