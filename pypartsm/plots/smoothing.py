"""The components of an exponential smoother."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from .canvas import DATA, GUIDE, MODEL, line, literal, panels, title


def plot_components(
    observed: pd.Series, level: pd.Series, parts: Mapping[str, pd.Series], heading: str, ax: Any = None
) -> Figure:
    """Draw the series with its level, and each further part in a panel below, on one time axis."""
    layout = ";".join("aa" + "bcd"[: len(parts)])
    figure, (top, *others) = panels(ax, layout, (8, 3 + 1.5 * len(parts)))
    line(top, observed, label="observed")
    line(top, level, MODEL, linewidth=1.6, label="level")
    title(top, heading)
    top.set_ylabel(literal(observed.name))
    top.legend(frameon=False, fontsize=9)
    for panel, (name, part) in zip(others, parts.items(), strict=True):
        line(panel, part, DATA if name == "Residuals" else MODEL)
        if part.min() < 0 < part.max():
            panel.axhline(0, color=GUIDE, linewidth=0.8)
        panel.set_xlim(top.get_xlim())
        title(panel, name)
    return figure
