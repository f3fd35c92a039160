"""Set the statistics of a record against those of its scenarios, in one long table."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from .. import moments
from . import statistics
from .record import with_short_gaps_filled

# How far the scenarios may be from the record: an amount, and a share of the record's figure. The larger counts.
TOLERANCES = {
    "mean": (0, 0.03),
    "deviation": (0, 0.1),
    "skewness": (0.5, 0.3),
    "lag-1 correlation": (0.1, 0),
    "correlation between sites": (0.1, 0),
    "share of zero flows": (0.05, 0),
    "yearly deviation": (0, 0.1),
    "yearly lag-1 correlation": (0.1, 0),
}
FEWEST_PIECES = 20  # from which the range of a drought's statistic is taken
_GROUPS = 2_000  # of such pieces, each as long together as the record


class Comparison(NamedTuple):
    """The rows, and the droughts of each piece of ``years`` years, pieces by sites by ``DROUGHTS``."""

    rows: pd.DataFrame
    droughts: FloatArray
    years: int


def _rows(
    name: str, keys: dict[str, Any], record: FloatArray, made: FloatArray, low: Any, high: Any, kept: Any
) -> pd.DataFrame:
    figures = {"record": record, "scenarios": made, "low": low, "high": high, "preserved": kept}
    rows = pd.DataFrame({"statistic": name, "site": None, "other site": None, "season": 0} | keys | figures)
    return rows[~np.isnan(record)]


def _moment_rows(
    name: str, record: FloatArray, made: FloatArray, names: np.ndarray, scale: FloatArray
) -> pd.DataFrame:
    """``record`` is by sites, by seasons and sites, or by seasons and pairs of sites."""
    cells = np.indices(record.shape).reshape(record.ndim, -1)
    cells = cells[:, cells[1] < cells[2]] if record.ndim == 3 else cells
    site = cells[min(record.ndim - 1, 1)]
    keys = {"site": names[site]} | ({"season": cells[0] + 1} if record.ndim > 1 else {})
    keys |= {"other site": names[cells[2]]} if record.ndim == 3 else {}
    record, made, (amount, share) = record[tuple(cells)], made[tuple(cells)], TOLERANCES[name]
    room = np.maximum(amount or 1e-6 * scale[site], share * np.abs(record))
    return _rows(name, keys, record, made, record - room, record + room, np.abs(made - record) <= room)


def _drought_rows(
    whole_years: list[FloatArray], made: FloatArray, usual: FloatArray, draft: float, names: np.ndarray
) -> list[pd.DataFrame]:
    """The record's figure is the mean over its pieces, and its range is that of the means of as many made pieces."""
    found = np.full((len(statistics.DROUGHTS), 4, len(names)), np.nan)
    for k, flows in enumerate(whole_years):
        years = len(usual) // flows.shape[1]
        own = statistics.droughts(statistics.covering(flows, years), usual[:, k, None], draft)
        found[:, :2, k] = np.column_stack([own.mean(axis=(0, 1)), made[:, k].mean(axis=0)])
        if len(made) >= FEWEST_PIECES:
            count = len(flows) // years  # of pieces that share no year
            groups = np.random.default_rng(0).integers(len(made), size=(_GROUPS, count))
            means = made[:, k] if count == 1 else made[groups, k].mean(axis=1)
            found[:, 2:, k] = np.quantile(means, [0.025, 0.975], axis=0).T
    return [
        _rows(
            name, {"site": names}, record, mean, low, high, ~((record < low - 1e-6) | (record > high + 1e-6))
        )
        for name, (record, mean, low, high) in zip(statistics.DROUGHTS, found, strict=True)
    ]


def compare(
    table: FloatArray, sites: pd.Index, batches: Iterable[FloatArray], years: int, draft: float
) -> Comparison:
    """``table`` is the record as cycles by seasons by sites. The paths are ``years`` whole cycles long.

    Droughts grow with the time watched, so they are compared on pieces of one length: that of the paths, or of
    the shortest record's whole years.
    """
    recorded, names = statistics.of_record(table), sites.to_flat_index().to_numpy(object)
    filled = np.moveaxis(with_short_gaps_filled(table), 2, 0)
    whole_years = [flows[~np.isnan(flows).any(axis=1)] for flows in filled]
    years = min(years, *map(len, whole_years))
    tally, usual, parts = statistics.Tally(recorded["mean"]), np.tile(recorded["mean"], (years, 1)), []
    for paths in batches:
        tally.add(paths)
        if years:
            parts.append(statistics.droughts(statistics.pieces(paths, len(usual)), usual, draft))
    if not (table == 0).any():
        del recorded["share of zero flows"]
    made, scale = tally.moments(), moments.mean(recorded["mean"])
    rows = [_moment_rows(name, figures, made[name], names, scale) for name, figures in recorded.items()]
    droughts = np.concatenate(parts) if years else np.empty((0, len(names), 3))
    rows += _drought_rows(whole_years, droughts, usual, draft, names) if years else []
    joined = pd.concat([each for each in rows if len(each)], ignore_index=True)
    judged = joined["preserved"].astype("boolean").mask(joined["low"].isna())
    return Comparison(
        joined.assign(season=joined["season"].astype("Int64").mask(joined["season"] == 0), preserved=judged),
        droughts,
        years,
    )
