"""The kernel of Taylor's smoothing recursion. ``multi_recursion.py`` gives the layout of its arrays."""

from ..core.numerics.kernel import (
    Integers,
    MutableIntegers,
    MutableMatrix,
    MutableVector,
    Vector,
    isnan,
    kernel,
    nogil,
    require,
)

ALPHA, BETA, PHI, GAMMAS = range(4)


@kernel
def advance(
    values: Vector,
    periods: Integers,
    multiplicative: bool,
    weights: Vector,
    level: float,
    trend: float,
    last: float,
    indices: MutableMatrix,
    slots: MutableIntegers,
    errors: MutableVector,
) -> tuple[float, float, float, float]:
    """Write the adjusted errors, and move ``indices`` and the ``slots`` in use on. A gap corrects nothing.

    With ``e = y - (level + trend + sum of indices)``, the adjusted error is ``e - phi * last e``. Returns the level,
    the trend, the last plain error and the sum of squares.
    """
    count = len(periods)
    require(
        len(weights) == GAMMAS + count and len(indices) == count == len(slots) and len(errors) == len(values)
    )
    for k in range(count):
        require(0 <= slots[k] < periods[k] <= indices.shape[1])
    alpha, beta, phi, total = weights[ALPHA], weights[BETA], weights[PHI], 0.0
    with nogil():
        for t in range(len(values)):
            season = 1.0 if multiplicative else 0.0
            for k in range(count):
                index = indices[k, slots[k]]
                season = season * index if multiplicative else season + index
            level += trend
            error = values[t] - (level * season if multiplicative else level + season)
            errors[t] = error - phi * last
            if isnan(values[t]):
                last *= phi
            else:
                total += errors[t] * errors[t]
                shift = error / season if multiplicative else error
                level, trend, last = level + alpha * shift, trend + alpha * beta * shift, error
                rest = (1.0 - alpha) * (shift / level if multiplicative else shift)
                for k in range(count):
                    size = indices[k, slots[k]] if multiplicative else 1.0
                    indices[k, slots[k]] += weights[GAMMAS + k] * rest * size
            for k in range(count):
                slots[k] = slots[k] + 1 if slots[k] + 1 < periods[k] else 0
    return level, trend, last, total
