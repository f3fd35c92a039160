"""Where a series begins, after the zeros that precede it."""

import math

import numpy as np

from ..core.arrays import FloatArray

_CHANCE_OF_LAUNCH = 0.005  # that so many zeros all come first


def launch(values: FloatArray) -> int:
    """The position of the first value that is not zero, if the zeros before it are too many for chance, or 0."""
    first = int(np.argmax(np.nan_to_num(values) != 0))
    later = values[first:][~np.isnan(values[first:])]
    before, after = np.count_nonzero(values[:first] == 0), np.count_nonzero(later == 0)
    if not before or len(later) < 2:
        return 0
    # Where zeros recur, the opening run may be a closed season or one more wait for a rare event.
    waits = np.diff(np.r_[np.flatnonzero(later), len(later)]) - 1
    counts = np.arange(1, before + 1)
    log_chance = np.log((after + counts) / (len(later) + counts)).sum()
    return first if log_chance < math.log(_CHANCE_OF_LAUNCH) and before > 2 * waits.max() else 0
