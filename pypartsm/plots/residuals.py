"""Residuals against time, against normal quantiles, and as a histogram."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtri

from .canvas import ACCENT, GUIDE, MODEL, line, panels, title


def plot_residuals(resid: pd.Series, heading: str, ax: Any = None) -> Figure:
    """Draw the residuals against time, their normal Q-Q plot and their histogram."""
    figure, (over_time, quantiles, histogram) = panels(ax, "aa;bc", (8, 6))
    line(over_time, resid)
    over_time.axhline(0, color=GUIDE, linewidth=0.8)
    title(over_time, f"Residuals of {heading}")

    values = np.sort(resid.dropna().to_numpy())
    normal = ndtri((np.arange(len(values)) + 0.5) / len(values))
    mean, deviation = values.mean(), values.std()
    quantiles.plot(normal, mean + deviation * normal, color=ACCENT, linewidth=1)
    quantiles.plot(normal, values, ".", color=MODEL, markersize=4)
    quantiles.set(xlabel="normal quantile", ylabel="residual")
    title(quantiles, "Normal QQ plot")

    bins = int(np.clip(np.sqrt(len(values)), 5, 60))
    histogram.hist(values, bins, density=True, color=MODEL, alpha=0.5, edgecolor="white")
    if deviation > 0:
        z = np.linspace(-3.5, 3.5, 141)
        histogram.plot(
            mean + deviation * z, np.exp(-z * z / 2) / (deviation * np.sqrt(2 * np.pi)), color=ACCENT
        )
    histogram.set(xlabel="residual", ylabel="density")
    title(histogram, "Histogram and normal density")
    return figure
