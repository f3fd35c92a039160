"""Impulse responses, and a trend with its cycle."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .canvas import GUIDE, MODEL, line, literal, panels, times, title

_COLUMNS = 4


def plot_responses(tables: Mapping[str, pd.DataFrame], heading: str, ax: Any = None) -> Figure:
    """Draw a panel for each table of ``response``, ``lower`` and ``upper`` by step, all on one scale."""
    count = len(tables)
    columns = next(n for n in range(min(count, _COLUMNS), 0, -1) if count % n == 0 or n == 3)
    columns = 2 if count == 4 else columns
    rows = math.ceil(count / columns)
    cells = "".join(chr(0x100 + number) for number in range(count)).ljust(rows * columns, ".")
    layout = ";".join(cells[row * columns : (row + 1) * columns] for row in range(rows))
    figure, axes = panels(ax, layout, (9 if columns > 2 else 8, max(4, 0.8 + 2.1 * rows)))
    bounds = np.concatenate([np.zeros(1), *(table.to_numpy().ravel() for table in tables.values())])
    margin = 0.05 * np.ptp(bounds) or 1.0
    for number, ((name, table), panel) in enumerate(zip(tables.items(), axes, strict=True)):
        steps = times(table.index, panel)
        panel.fill_between(steps, table["lower"], table["upper"], color=MODEL, alpha=0.2, linewidth=0)
        panel.axhline(0, color=GUIDE, linewidth=0.8)
        line(
            panel, table["response"], MODEL, marker="o" if len(steps) <= 100 / columns else "", markersize=2.5
        )
        panel.set_ylim(bounds.min() - margin, bounds.max() + margin)
        title(panel, name)
        if number >= count - columns:
            panel.set_xlabel("steps after the shock")
    if ax is None:
        figure.suptitle(literal(heading), x=0.01, ha="left", fontsize=11, wrap=True)
    return figure


def plot_trend_cycle(observed: pd.Series, parts: pd.DataFrame, heading: str, ax: Any = None) -> Figure:
    """Draw the series with its ``trend``, and below them the ``cycle``."""
    figure, (whole, cycle) = panels(ax, "a;a;b", (8, 6))
    line(whole, observed, linewidth=0.9, label="observed")
    line(whole, parts["trend"], MODEL, label="trend")
    whole.legend(frameon=False, fontsize=9)
    title(whole, heading)
    cycle.axhline(0, color=GUIDE, linewidth=0.8)
    line(cycle, parts["cycle"], MODEL)
    cycle.set_xlim(whole.get_xlim())
    title(cycle, "Cycle")
    return figure
