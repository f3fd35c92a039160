"""Synthetic flows, and their statistics against those of the record."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .canvas import ACCENT, DATA, GUIDE, MODEL, line, literal, panels, times, title

_SEASONAL = ("mean", "deviation", "skewness", "lag-1 correlation")


def plot_fan(record: pd.Series, paths: pd.DataFrame, ax: Axes) -> None:
    """Draw the record, and after it the median, the 50% and 90% bands and the first of the paths in the columns."""
    x, bands = times(paths.index), np.quantile(paths, [0.05, 0.25, 0.5, 0.75, 0.95], axis=1)
    line(ax, record, label="record")
    ax.fill_between(x, bands[0], bands[4], color=MODEL, alpha=0.18, linewidth=0, label="90% of paths")
    ax.fill_between(x, bands[1], bands[3], color=MODEL, alpha=0.3, linewidth=0, label="50%")
    ax.plot(x, bands[2], color=MODEL, linewidth=1.2, label="median")
    ax.plot(x, paths.iloc[:, 0], color=ACCENT, linewidth=0.7, label="one path")
    ax.set_ylabel(literal(record.name))
    if min(record.min(), paths.min(axis=None)) >= 0:
        ax.set_ylim(bottom=0)
    ax.legend(frameon=False, fontsize=9, ncols=5, loc="lower left", bbox_to_anchor=(0, 1))


def _ring_misses(ax: Axes, x: Any, rows: pd.DataFrame) -> None:
    missed = ~rows["preserved"].fillna(True).to_numpy(bool)
    ring: dict[str, Any] = {"color": ACCENT, "fillstyle": "none", "markersize": 9, "label": "not preserved"}
    ax.plot(np.asarray(x, float)[missed], rows["scenarios"][missed], "o", **ring)


def _by_season(ax: Axes, rows: pd.DataFrame, seasons: list[str]) -> None:
    x = rows["season"].to_numpy(float)
    ax.vlines(
        x, rows["low"], rows["high"], color="#d0d0d0", linewidth=min(4, 60 / len(seasons)), label="tolerance"
    )
    ax.plot(x, rows["record"], "_", color=DATA, markersize=9, markeredgewidth=1.6, label="record")
    ax.plot(x, rows["scenarios"], ".-", color=MODEL, linewidth=1, label="scenarios")
    _ring_misses(ax, x, rows)
    ticks = range(0, len(seasons), math.ceil(len(seasons) / 6))
    ax.set_xticks([tick + 1 for tick in ticks], [seasons[tick] for tick in ticks])


def _against(ax: Axes, rows: pd.DataFrame) -> None:
    ax.plot(rows["record"], rows["scenarios"], ".", color=MODEL)
    _ring_misses(ax, rows["record"], rows)
    ax.axline((rows["record"].mean(),) * 2, slope=1, color=GUIDE, linewidth=0.8)
    ax.set(xlabel="record", ylabel="scenarios")


def _yearly(ax: Axes, rows: pd.DataFrame) -> None:
    """The deviation is drawn as a share of the record's, so that it shares an axis with the correlation."""
    relative = (rows["statistic"] == "yearly deviation").to_numpy()
    figures = ["record", "scenarios", "low", "high"]
    shown = rows.assign(season=np.arange(1, len(rows) + 1))
    shown[figures] = rows[figures].div(np.where(relative & (rows["record"] > 0), rows["record"], 1), axis=0)
    _by_season(
        ax,
        shown,
        ["deviation, as a\nshare of the record's" if each else "lag-1\ncorrelation" for each in relative],
    )
    ax.lines[1].set_linestyle("none")
    ax.set_xlim(0.5, len(rows) + 0.5)


def _flow_duration(ax: Axes, rows: pd.DataFrame) -> None:
    x = 100 * rows["exceeded"].to_numpy(float)
    ax.plot(x, rows["record"], "_", color=DATA, markersize=9, markeredgewidth=1.6)
    ax.plot(x, rows["scenarios"], ".-", color=MODEL, linewidth=1)
    _ring_misses(ax, x, rows)
    ax.set(xlabel="% of days with more", yscale="log" if rows["record"].min() > 0 else "linear")


def _low_flows(ax: Axes, rows: pd.DataFrame) -> None:
    periods = [name.split()[0] for name in rows["statistic"]]
    _by_season(ax, rows.assign(season=np.arange(1, len(rows) + 1)), periods)
    ax.lines[1].set_linestyle("none")
    ax.set(xlim=(0.5, len(rows) + 0.5), xlabel="return period")


def _drought(ax: Axes, made: pd.Series, row: pd.Series, years: int, steps: str) -> None:
    whole = (made == made.round()).all()
    bins = np.arange(made.min() - 0.5, made.max() + 1, max(np.ptp(made) // 30, 1)).tolist() if whole else 30
    ax.hist(made, bins, weights=np.full(len(made), 100 / len(made)), color=MODEL, alpha=0.55)
    if pd.notna(row["low"]):  # narrower than the histogram where the record's figure is a mean of several
        ax.axvspan(row["low"], row["high"], color="#ececec", zorder=0, label="tolerance")
    missed = pd.notna(row["preserved"]) and not row["preserved"]
    ax.axvline(row["record"], color=ACCENT if missed else DATA, label="record" + ", not preserved" * missed)
    ax.legend(fontsize=8, loc="upper right", edgecolor="none", framealpha=0.9, handlelength=1)
    ax.set(
        xlabel=f"{steps if whole else f'{steps} of mean flow'},\nworst in {years} years",
        ylabel="% of scenarios",
    )


def plot_check(
    rows: pd.DataFrame, droughts: pd.DataFrame, years: int, seasons: list[str], site: str, ax: Any = None
) -> Figure:
    """Draw one site's rows of a check. ``droughts`` has a row for each piece of scenario of that many ``years``."""
    daily = (
        {"flow duration curve": _flow_duration, "7-day low flow": _low_flows} if "exceeded" in rows else {}
    )
    figure, axes = panels(ax, "abc;def;ghi" + ";jjk" * bool(daily), (10, 11 if daily else 8.5))
    names = [*_SEASONAL, "correlation between sites", "yearly", *droughts, *daily]
    for name, panel in zip(names, axes, strict=True):
        own = rows[rows["statistic"].str.match(name) | rows["statistic"].str.endswith(f"-year {name}")]
        title(panel, {"yearly": "Yearly means", "mean": f"Mean at {site}"}.get(name, name.capitalize()))
        if own.empty:
            panel.set_axis_off()
            panel.text(0.5, 0.5, "none to compare", ha="center", color=GUIDE, transform=panel.transAxes)
        elif name in _SEASONAL:
            _by_season(panel, own, seasons)
        elif name in droughts:
            _drought(panel, droughts[name], own.iloc[0], years, "months" if len(seasons) == 12 else "steps")
        elif name in daily:
            daily[name](panel, own)
        elif name == "yearly":
            _yearly(panel, own)
        else:
            _against(panel, own)
    axes[0].legend(frameon=False, fontsize=8)
    return figure
