"""What the null model leaves out: seasons that are too many for it, and dates on which the same thing recurs."""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.arrays import FloatArray
from ..core.numerics.lines import interpolated
from .events import KINDS, Event
from .noise import medians
from .smoother import FADING

_NEAREST = 4  # cycles on each side
_LEEWAY = 19 / 365  # of a cycle. Easter and the Chinese New Year move by up to 19 days in a year


def moving_seasons(values: FloatArray, period: int) -> FloatArray:
    """The running sum of each season's trimmed mean change in the nearest cycles.

    A shift or a spike is one or two extreme changes, so it stays out of the pattern.
    """
    n = len(values)

    def windows(changes: FloatArray) -> FloatArray:
        table = np.r_[np.nan, changes, np.full(-n % period, np.nan)].reshape(-1, period)
        return sliding_window_view(table, min(2 * _NEAREST + 1, len(table)), axis=0)

    changes = windows(np.diff(values))
    unseen = np.isnan(changes).all(axis=2, keepdims=True)  # a change across a gap that every cycle has
    changes = np.where(unseen, windows(np.diff(interpolated(values))), changes)
    distances = np.abs(changes - medians(changes)[..., None])
    usual = distances <= 3 * np.nanquantile(distances[:: 2 * _NEAREST + 1], 0.9)
    means = np.where(usual, changes, 0.0).sum(axis=2) / np.maximum(usual.sum(axis=2), 1)
    rows = np.clip(np.arange(-(-n // period)) - _NEAREST, 0, len(means) - 1)
    return np.cumsum(means[rows].ravel()[:n])


def recurs(event: Event, scores: FloatArray, least: float, cycles: Iterable[float]) -> bool:
    """Whether at least half of the nearest other cycles have the like of an event at about the same point.

    ``scores`` are those of the model with the events, but at the events those of the model without them. The like
    has the same sign, and a score that is at least half the event's and at least ``least``.
    """
    if event.kind == "seasonal shift":
        return False
    row = scores[KINDS.index(event.kind) if event.kind in KINDS else FADING]
    peak = event.start + int(np.nan_to_num(np.abs(row[event.start : event.stop])).argmax())
    for cycle in cycles:
        leeway, likes = round(cycle * _LEEWAY), []
        for turn in (*range(-_NEAREST, 0), *range(1, _NEAREST + 1)):
            if 0 <= (centre := peak + round(turn * cycle)) < len(row):
                near = row[max(centre - leeway, 0) : centre + leeway + 1] * np.sign(row[peak])
                if not np.isnan(near).all():
                    likes.append(np.nanmax(near) >= max(abs(row[peak]) / 2, least))
        if likes and 2 * sum(likes) >= len(likes):
            return True
    return False
