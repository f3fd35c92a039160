"""What every plot shares: its axes, colours, time scale and literal text."""

import base64
import io
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

DATA = "#303030"
MODEL = "#1f66b0"
ACCENT = "#d1600f"
GUIDE = "#909090"


def literal(text: Any) -> str:
    """Text that matplotlib shows as it is, and does not read as mathematics."""
    return "" if text is None else str(text).replace("$", r"\$")


def panels(ax: Any, layout: str = "a", size: tuple[float, float] = (8, 4)) -> tuple[Figure, list[Axes]]:
    """The figure, and one axes for each letter of a mosaic such as ``"aa;bc"``, in alphabetical order.

    A full stop leaves its cell empty.
    ``ax`` is None for a new figure, one axes (which several panels then share out), or one for each panel.
    """
    count = len(set(layout) - {";", "."})
    if ax is None:
        from matplotlib import pyplot

        mosaic = pyplot.figure(figsize=size, layout="constrained").subplot_mosaic(layout)
        axes = [mosaic[key] for key in sorted(mosaic)]
    elif isinstance(ax, Axes) and count > 1:
        cells = np.array([list(row) for row in layout.split(";")])
        spec = ax.get_subplotspec()
        if spec is None:
            raise ValueError(f"This plot has {count} panels. Pass that many axes, or one made by subplots.")
        grid, parent = spec.subgridspec(*cells.shape), ax.figure
        ax.remove()
        spans = (np.nonzero(cells == key) for key in np.unique(cells[cells != "."]))
        axes = [parent.add_subplot(grid[r.min() : r.max() + 1, c.min() : c.max() + 1]) for r, c in spans]
    else:
        axes = list(np.ravel(ax))
        if len(axes) != count:
            raise ValueError(f"This plot has {count} panels, and {len(axes)} axes were given.")
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(axis="y", color="#e6e6e6", linewidth=0.7)
        each.set_axisbelow(True)
    return axes[0].figure.figure, axes


def times(index: pd.Index, ax: Axes | None = None) -> Any:
    """The x values for an index, with ticks to suit on ``ax``. Years, quarters and months are decimal years."""
    if isinstance(index, pd.PeriodIndex):
        per_year = {pd.offsets.MonthEnd: 12, pd.offsets.QuarterEnd: 4, pd.offsets.YearEnd: 1}.get(
            type(index.freq)
        )
        index = index.to_timestamp() if per_year is None else pd.Index(1970 + index.asi8 / per_year)
    if not isinstance(index, pd.DatetimeIndex):
        if ax is not None:
            ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
            ax.ticklabel_format(axis="x", useOffset=False)
        return index.to_numpy()
    if ax is not None:
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        locator = AutoDateLocator()
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    return index.tz_localize(None).to_numpy()


def line(ax: Axes, series: pd.Series, color: Any = DATA, **style: Any) -> None:
    """Draw a series against time."""
    ax.plot(times(series.index, ax), series.to_numpy(float), color=color, **{"linewidth": 1.2, **style})


def title(ax: Axes, text: Any) -> None:
    """Set a panel's title."""
    ax.set_title(literal(text), loc="left", fontsize=11, wrap=True)


def data_url(draw: Callable[[Any], Any], height: float = 3.6, width: float = 7.6) -> str:
    """A plot for a page. It bypasses pyplot, so it opens no window and leaves no figure behind."""
    figure, buffer = Figure(figsize=(width, height), layout="constrained"), io.BytesIO()
    draw(figure.add_subplot())
    figure.savefig(buffer, format="png", dpi=150, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
