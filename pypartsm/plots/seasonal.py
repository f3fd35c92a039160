"""A series season by season: paths across the years, subseries and box plots.

``seasons`` gives each value's season, counted from 0, and ``names`` has one entry for each season.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .canvas import ACCENT, DATA, MODEL, line, literal, panels, title


def _season_ticks(ax: Axes, names: Sequence[str]) -> None:
    ticks = range(0, len(names), math.ceil(len(names) / 12))
    ax.set_xticks(ticks, [names[i] for i in ticks], fontsize=8 if len(names) > 7 else 10)


def plot_paths(series: pd.Series, seasons: Any, names: Sequence[str], ax: Any = None) -> Figure:
    """Draw one line for each season."""
    figure, (ax,) = panels(ax)
    count = len(names)
    colors = (
        colormaps["tab10"](range(count)) if count <= 7 else colormaps["turbo"](np.linspace(0.03, 0.97, count))
    )
    for season, name in enumerate(names):
        line(ax, series[seasons == season], colors[season], label=name)
    if count <= 12:
        ax.legend(frameon=False, fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1)
    title(ax, "Seasonal paths")
    return figure


def plot_seasonal_views(
    series: pd.Series, seasons: Any, names: Sequence[str], heading: str, ax: Any = None
) -> Figure:
    """Draw the series, its seasonal paths, and each season's subseries with its mean."""
    figure, (whole, paths, subseries) = panels(ax, "aa;bc", (9, 6.5))
    line(whole, series)
    title(whole, heading)
    plot_paths(series, seasons, names, paths)
    for season in range(len(names)):
        values = series[seasons == season]
        subseries.plot(
            season + np.linspace(-0.4, 0.4, len(values)), values.to_numpy(), color=DATA, linewidth=1
        )
        subseries.hlines(values.mean(), season - 0.42, season + 0.42, color=ACCENT)
    _season_ticks(subseries, names)
    title(subseries, "Subseries and their means")
    return figure


def plot_boxes(series: pd.Series, seasons: Any, names: Sequence[str], ax: Any = None) -> Figure:
    """Draw a box plot for each season, with the means joined."""
    figure, (ax,) = panels(ax)
    groups = [series[seasons == season].dropna().to_numpy() for season in range(len(names))]
    ax.boxplot(
        groups, positions=range(len(names)), medianprops={"color": MODEL}, flierprops={"markersize": 3}
    )
    ax.plot([group.mean() for group in groups], ".-", color=ACCENT, linewidth=1, label="mean")
    _season_ticks(ax, names)
    ax.set_ylabel(literal(series.name))
    ax.legend(frameon=False, fontsize=9)
    title(ax, "Distribution by season")
    return figure
