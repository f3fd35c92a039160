"""A series with its forecasts or its fitted values."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from .canvas import MODEL, line, literal, panels, times, title


def plot_forecast(
    history: pd.Series, mean: pd.Series, bands: Mapping[float, pd.DataFrame], heading: str, ax: Any = None
) -> Figure:
    """Draw the past, the forecast, and one band (``lower``, ``upper``) for each level."""
    from matplotlib.colors import to_rgb

    figure, (ax,) = panels(ax)
    line(ax, history, label="observed" if len(history) else None)
    line(
        ax, mean, MODEL, linewidth=1.6, label="forecast", marker="o" if len(mean) < 3 else None, markersize=4
    )
    x = times(mean.index)
    for rank, level in enumerate(sorted(bands, reverse=True)):
        strength = 0.2 + 0.3 * rank / max(len(bands) - 1, 1)
        shade = tuple(1 - strength * (1 - channel) for channel in to_rgb(MODEL))
        band, label = bands[level], f"{100 * level:g}% interval"
        if len(mean) > 1:
            ax.fill_between(x, band["lower"], band["upper"], color=shade, linewidth=0, label=label)
        else:
            ax.vlines(x, band["lower"], band["upper"], color=shade, linewidth=6, label=label, zorder=1)
    title(ax, heading)
    ax.set_ylabel(literal(history.name))
    ax.legend(frameon=False, fontsize=9)
    return figure


def plot_fitted(observed: pd.Series, fitted: pd.Series, heading: str, ax: Any = None) -> Figure:
    """Draw a series under its one-step forecasts."""
    figure, (ax,) = panels(ax)
    line(ax, observed, label="observed")
    line(ax, fitted, MODEL, label="fitted")
    title(ax, heading)
    ax.set_ylabel(literal(observed.name))
    ax.legend(frameon=False, fontsize=9)
    return figure
