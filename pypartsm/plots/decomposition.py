"""A series and its classical components."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .canvas import ACCENT, GUIDE, MODEL, line, panels, title


def plot_decomposition(
    parts: pd.DataFrame, indices: pd.Series, neutral: float, heading: str, ax: Any = None
) -> Figure:
    """Draw the trend, cycle, irregular and seasonal indices. At ``neutral`` a component has no effect."""
    figure, (whole, cycle, irregular, seasons) = panels(ax, "a;a;b;c;d", (8, 9))
    line(whole, parts["observed"], linewidth=0.9, label="observed")
    line(whole, parts["moving_average"], MODEL, linewidth=1.6, label="moving average")
    line(whole, parts["trend"], ACCENT, linestyle="--", label="trend")
    whole.legend(frameon=False, fontsize=9)
    title(whole, heading)
    for panel, name, text in ((cycle, "cycle", "Cycle"), (irregular, "irregular", "Irregular part")):
        line(panel, parts[name], MODEL)
        panel.set_xlim(whole.get_xlim())
        title(panel, text)

    positions = np.arange(len(indices))
    seasons.bar(positions, indices.to_numpy() - neutral, bottom=neutral, color=MODEL, width=0.6)
    seasons.use_sticky_edges = False
    shown = positions[:: -(-len(indices) // 14)]
    seasons.set_xticks(shown, indices.index[shown])
    title(seasons, "Seasonal indices")
    for panel in (cycle, irregular, seasons):
        panel.axhline(neutral, color=GUIDE, linewidth=0.8)
    return figure
