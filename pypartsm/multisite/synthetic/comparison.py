"""Set the statistics of a record against those of its scenarios, in one long table."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from .. import moments
from . import low_flows, statistics
from .record import typical_flow, with_short_gaps_filled

# How far the scenarios may be from the record: an amount, and a share of the record's figure. The larger counts.
TOLERANCES = {
    "mean": (0, 0.03),
    "deviation": (0, 0.1),
    "skewness": (0.5, 0.3),
    "lag-1 correlation": (0.1, 0),
    "correlation between sites": (0.1, 0),
    "share of zero flows": (0.05, 0),
    "share of negative flows": (0.05, 0),
    "yearly deviation": (0, 0.1),
    statistics.TOTAL_DEVIATION: (0, 0.1),
    "yearly lag-1 correlation": (0.1, 0),
} | dict.fromkeys([*low_flows.LOW_FLOWS, low_flows.FLOW_DURATION], (0, 0.1))
_NEGLIGIBLE = 1e-6  # the share of a site's mean flow that no miss is below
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
    name: str, record: FloatArray, made: FloatArray, names: np.ndarray, least: FloatArray
) -> pd.DataFrame:
    """``record`` is by sites, by seasons and sites, or by seasons and pairs of sites.

    ``least`` is the least tolerance on a flow, by sites or by seasons and sites.
    """
    cells = np.indices(record.shape).reshape(record.ndim, -1)
    cells = cells[:, cells[1] < cells[2]] if record.ndim == 3 else cells
    site = cells[min(record.ndim - 1, 1)]
    keys = {"site": names[site]} | ({"season": cells[0] + 1} if record.ndim > 1 else {})
    keys |= {"other site": names[cells[2]]} if record.ndim == 3 else {}
    amount, share = TOLERANCES[name]
    tolerance = np.maximum(amount or least, share * np.abs(record))[tuple(cells)]
    record, made = record[tuple(cells)], made[tuple(cells)]
    return _rows(
        name, keys, record, made, record - tolerance, record + tolerance, np.abs(made - record) <= tolerance
    )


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


def _least(table: FloatArray) -> FloatArray:
    return _NEGLIGIBLE * typical_flow(table)


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """One table, in which a row without a season, or without the figures to judge it by, has NA there."""
    rows = pd.concat([each for each in parts if len(each)], ignore_index=True)
    judged = rows["preserved"].astype("boolean").mask(rows["low"].isna() | rows["scenarios"].isna())
    return rows.assign(season=rows["season"].astype("Int64").mask(rows["season"] == 0), preserved=judged)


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
    running, usual, parts = statistics.RunningMoments(table), np.tile(recorded["mean"], (years, 1)), []
    for paths in batches:
        running.add(paths)
        if years:
            parts.append(statistics.droughts(statistics.pieces(paths, len(usual)), usual, draft))
    made, rows = running.moments(), []
    for name, figures in recorded.items():
        if name == statistics.TOTAL_DEVIATION:
            rows.append(_moment_rows(name, figures, made[name], np.array([None]), _least(table).sum()))
        elif name == "mean":  # one of flows of either sign may be near 0, so it is judged by their size
            sizes = TOLERANCES[name][1] * moments.mean(np.abs(table))
            rows.append(_moment_rows(name, figures, made[name], names, np.maximum(sizes, _least(table))))
        else:
            rows.append(_moment_rows(name, figures, made[name], names, _least(table)))
    droughts = np.concatenate(parts) if years else np.empty((0, len(names), 3))
    rows += _drought_rows(whole_years, droughts, usual, draft, names) if years else []
    return Comparison(_joined(rows), droughts, years)


def with_daily_rows(
    months: Comparison,
    recorded: dict[str, FloatArray],
    made: dict[str, FloatArray],
    sites: pd.Index,
    table: FloatArray,
) -> Comparison:
    """Add the daily statistics. A point of a flow duration curve has its share of the days in ``exceeded``."""
    names = sites.to_flat_index().to_numpy(object)
    *low, curve = (_moment_rows(name, recorded[name], made[name], names, _least(table)) for name in recorded)
    curve = curve.assign(exceeded=low_flows.EXCEEDED[curve["season"] - 1], season=0)
    rows = pd.concat([months.rows, _joined([*low, curve])], ignore_index=True)
    rows.insert(4, "exceeded", rows.pop("exceeded"))
    return months._replace(rows=rows)
