"""A labelled table as a heat map."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from .canvas import literal, panels, title


def plot_heatmap(
    table: pd.DataFrame, heading: str, ax: Any = None, limit: float | None = None, framed: Any = None
) -> Figure:
    """Colour the cells, from ``-limit`` to ``limit`` if that is given, and frame those where ``framed`` holds."""
    values = table.to_numpy(float)
    rows, columns = values.shape
    figure, (ax,) = panels(ax, size=(8 if columns > 6 else 6.5, min(max(1.4 + 0.35 * rows, 3.6), 7)))
    one_sign = limit is None and values.min() > 0 and np.ptp(values) > 1e-9 * values.max()
    limit = limit or float(np.abs(values).max()) or 1.0
    colors, low = ("Reds", values.min()) if one_sign else ("RdBu_r", -limit)
    image = ax.imshow(values, cmap=colors, vmin=low, vmax=limit, aspect="auto", interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, fraction=0.05, pad=0.02)
    ax.grid(False)
    for axis, labels in ((ax.xaxis, table.columns), (ax.yaxis, table.index)):
        ticks = range(0, len(labels), math.ceil(len(labels) / 13))
        axis.set_ticks(ticks, [literal(labels[i]) for i in ticks])
        axis.set_label_text(literal(labels.name))
    if columns <= 13 and rows <= 24:
        for (i, j), value in np.ndenumerate(values):
            text = f"{round(value, 2) + 0.0:.2f}" if limit < 100 else f"{value:.2g}"
            color = "white" if sum(image.to_rgba(value)[:3]) < 1.5 else "black"
            ax.text(j, i, text, ha="center", va="center", fontsize=10 if columns <= 6 else 8, color=color)
    if framed is not None:
        for i, j in np.argwhere(framed):
            ax.add_patch(
                Rectangle(
                    (j - 0.46, i - 0.44), 0.92, 0.88, fill=False, linewidth=1.2 if columns < 30 else 0.5
                )
            )
    title(ax, heading)
    return figure
