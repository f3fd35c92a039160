"""Autocorrelations by lag."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from .canvas import DATA, GUIDE, MODEL, literal, panels, times, title


def plot_correlogram(values: pd.Series, band: float, level: float, heading: str, ax: Any = None) -> Figure:
    """Draw a bar for each lag, over the band that white noise stays within."""
    figure, (ax,) = panels(ax, size=(8, 3.5))
    lags = times(values.index, ax)
    ax.axhspan(-band, band, color=MODEL, alpha=0.15, linewidth=0, label=f"{100 * level:g}% white-noise band")
    ax.axhline(0, color=GUIDE, linewidth=0.8)
    ax.vlines(lags, 0, values, color=DATA, linewidth=1.4)
    if len(values) <= 100:
        ax.plot(lags, values.to_numpy(), "o", color=DATA, markersize=3.5)
    ax.set(xlabel="lag", ylabel=literal(values.name))
    ax.legend(frameon=False, fontsize=9)
    title(ax, heading)
    return figure
