"""The statistics by which scenarios are judged, on arrays."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...core.arrays import FloatArray
from .. import moments
from .generator import ZERO_FLOW
from .record import typical_flow, with_short_gaps_filled

DROUGHTS = ("longest drought", "deepest drought", "storage")
TOTAL_DEVIATION = "yearly deviation of the total"


def droughts(paths: FloatArray, usual: FloatArray, draft: float) -> FloatArray:
    """``DROUGHTS`` of each path and site, from paths by steps by sites and the ``usual`` flow at each step.

    A drought is a run of steps below the usual flow, and its depth is the water that it lacks. The storage is the
    largest fall in a reservoir that starts full and releases ``draft`` times the mean flow (the sequent peak). Depth
    and storage are in steps of the mean flow, and NaN where that is not positive.
    """
    mean, lack = usual.mean(axis=0), usual - paths
    mean = np.where(mean > 0, mean, np.nan)
    dry, found = lack > moments.FLAT * np.abs(usual), []
    # A season that is always dry is neither above nor below its mean, so a run goes on through it.
    ends = ~dry & (usual != 0)
    for gain in (dry | (usual == 0), np.where(dry, lack, 0.0) / mean):
        total = np.cumsum(gain, axis=1)
        found.append((total - np.maximum.accumulate(total * ends, axis=1)).max(axis=1))
    drawn = np.cumsum(draft - paths / mean, axis=1)
    found.append((drawn - np.minimum(np.minimum.accumulate(drawn, axis=1), 0)).max(axis=1))
    return np.stack(found, axis=-1)


def pieces(paths: FloatArray, steps: int) -> FloatArray:
    """Paths by steps by sites, cut into as many whole pieces of this length as they hold."""
    return paths[:, : paths.shape[1] // steps * steps].reshape(-1, steps, paths.shape[2])


def covering(flows: FloatArray, years: int) -> FloatArray:
    """One site's years by seasons as pieces of that many years, which overlap where some would be left over."""
    starts = np.linspace(0, len(flows) - years, -(-len(flows) // years)).round().astype(int)
    return flows[starts[:, None] + np.arange(years)].reshape(len(starts), -1, 1)


def of_record(table: FloatArray) -> dict[str, FloatArray]:
    """The moments of cycles by seasons by sites, with gaps."""
    yearly, flat = with_short_gaps_filled(table).mean(axis=1), table.reshape(-1, table.shape[2])
    before = np.vstack([np.full_like(flat[:1], np.nan), flat[:-1]]).reshape(table.shape)
    totals, signed = yearly.sum(axis=1, keepdims=True), (table < 0).any(axis=(0, 1))
    found = {
        "mean": moments.mean(table),
        "deviation": moments.deviation(table),
        "skewness": moments.skewness(table),
        "lag-1 correlation": moments.correlation(before, table),
        "correlation between sites": moments.correlations(table),
        "share of zero flows": np.where(signed, np.nan, moments.share_of_zeros(table)),
        "share of negative flows": np.where(signed, (table < 0).sum(axis=0) / moments.count(table), np.nan),
        "yearly deviation": np.where(moments.count(yearly) > 2, moments.deviation(yearly), np.nan),
        "yearly lag-1 correlation": moments.correlation(yearly[:-1], yearly[1:]),
    }
    if not (table == 0).any():
        del found["share of zero flows"]
    if table.shape[2] > 1 and moments.count(totals) > 2:
        found[TOTAL_DEVIATION] = moments.deviation(totals)
    return found


class RunningMoments:
    """The same moments of all paths together, from sums that grow batch by batch."""

    def __init__(self, table: FloatArray) -> None:
        """The record's table gives the sums their centre and scale."""
        self.centre, self.scale = moments.mean(table), typical_flow(table)
        self.sums: dict[str, Any] = defaultdict(float)
        self.counts: dict[str, int] = defaultdict(int)

    def _add(self, name: str, values: FloatArray) -> None:
        self.sums[name] += values.sum(axis=(0, 1))
        self.counts[name] += values.shape[0] * values.shape[1]

    def add(self, paths: FloatArray) -> None:
        """Take in paths by steps by sites, of two or more whole cycles."""
        flows = np.ascontiguousarray(paths).reshape(len(paths), -1, *self.centre.shape)
        x = (flows - self.centre) / self.scale
        squares, yearly = x * x, x.mean(axis=2)
        for name, values in {
            "x": x,
            "squares": squares,
            "cubes": squares * x,
            "zeros": flows <= 10 * ZERO_FLOW * self.scale,
            "negative": flows < 0,
            "total squares": (yearly * self.scale).sum(axis=2, keepdims=True) ** 2,
            "within": x[:, :, 1:] * x[:, :, :-1],
            "across": x[:, 1:, :1] * x[:, :-1, -1:],
            "yearly squares": yearly**2,
            "yearly products": yearly[:, 1:] * yearly[:, :-1],
        }.items():
            self._add(name, values)
        self.sums["pairs"] += moments.square(x.reshape(-1, *self.centre.shape).transpose(1, 2, 0))

    def moments(self) -> dict[str, FloatArray]:
        means = {name: self.sums[name] / count for name, count in self.counts.items()}
        x, yearly = means["x"], means["x"].mean(axis=0)
        variance, of_years = (
            np.maximum(means["squares"] - x**2, 0),
            np.maximum(means["yearly squares"] - yearly**2, 0),
        )
        deviation, lagged = np.sqrt(variance), np.vstack([means["across"], means["within"]])
        pairs = self.sums["pairs"] / self.counts["x"] - moments.outer(x)
        return {
            "mean": self.centre + x * self.scale,
            "deviation": deviation * self.scale,
            "skewness": moments.ratio(means["cubes"] - 3 * x * variance - x**3, deviation**3),
            "lag-1 correlation": moments.ratio(
                lagged - x * np.roll(x, 1, 0), deviation * np.roll(deviation, 1, 0)
            ),
            "correlation between sites": moments.ratio(pairs, moments.outer(deviation)),
            "share of zero flows": means["zeros"],
            "share of negative flows": means["negative"],
            TOTAL_DEVIATION: np.sqrt(np.maximum(means["total squares"] - (yearly @ self.scale) ** 2, 0)),
            "yearly deviation": np.sqrt(of_years) * self.scale,
            "yearly lag-1 correlation": moments.ratio(means["yearly products"] - yearly**2, of_years),
        }
