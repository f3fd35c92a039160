"""A panel for each of several sites."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.figure import Figure

from .canvas import panels


def plot_each(sites: Sequence[Any], draw: Callable[[Any, Any], Any], ax: Any = None) -> Figure:
    """Stack the panels that ``draw(site, axes)`` fills. Only the first keeps its title and legend."""
    layout = ";".join(chr(0x100 + number) for number in range(len(sites)))
    figure, axes = panels(ax, layout, (8, max(4, 0.6 + 1.9 * len(sites))))
    for number, (site, panel) in enumerate(zip(sites, axes, strict=True)):
        draw(site, panel)
        if number:
            panel.set_title("", loc="left")
            if legend := panel.get_legend():
                legend.remove()
    return figure
