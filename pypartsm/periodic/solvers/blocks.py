"""Least squares for one small regression a season, compiled.

A row holds the season's own intercept and trend, the lags, the regressors common to all seasons, and last
the response. Each season's rows are rotated into one triangle as they stream past. The triangles are all
that any estimator needs, so nothing afterwards depends on the length of the series.
"""

import math

from ...core.arrays import FloatArray, IntArray
from ...core.numerics.kernel import kernel
from ...core.numerics.lstsq import COLLINEAR


@kernel(allocates=False, inner=True)
def _absorb(triangle: FloatArray, row: FloatArray) -> None:
    """Fold ``row`` into the triangle by Givens rotations."""
    for j in range(len(row)):
        if row[j] != 0.0:
            length = math.sqrt(triangle[j, j] ** 2 + row[j] ** 2)
            cos, sin = triangle[j, j] / length, row[j] / length
            triangle[j, j] = length
            for k in range(j + 1, len(row)):
                upper = triangle[j, k]
                triangle[j, k] = cos * upper + sin * row[k]
                row[k] = cos * row[k] - sin * upper


@kernel(allocates=False)
def compress(
    y: FloatArray,
    common: FloatArray,
    season: int,
    order: int,
    reach: int,
    origin: int,
    intercepts: bool,
    trends: bool,
    triangles: FloatArray,
    counts: IntArray,
    row: FloatArray,
) -> None:
    """Add to each season's triangle and count the rows whose ``reach`` earlier values are all present."""
    own = intercepts + trends
    run = 0
    for t in range(len(y)):
        run = run + 1 if y[t] == y[t] else 0
        usable = run > reach
        for j in range(common.shape[1]):
            row[own + order + j] = common[t, j]
            usable = usable and common[t, j] == common[t, j]
        if usable:
            if intercepts:
                row[0] = 1.0
            if trends:
                row[own - 1] = origin + t + 1.0
            for i in range(order):
                row[own + i] = y[t - 1 - i]
            row[len(row) - 1] = y[t]
            _absorb(triangles[season], row)
            counts[season] += 1
        season = season + 1 if season + 1 < len(counts) else 0


@kernel(allocates=False)
def solve(
    triangles: FloatArray,
    own: int,
    weights: FloatArray,
    coef: FloatArray,
    rss: FloatArray,
    pooled: FloatArray,
) -> int:
    """Fit with the first ``own`` columns free in each season and the others common to all.

    Fills ``coef`` (seasons by columns), each season's ``rss``, and ``pooled[0]``, the weighted triangle of
    the common columns; ``pooled`` starts as zeros, and ``pooled[1]`` is for work.
    Returns -1, or the flat position in ``coef`` of a redundant column.
    """
    period, width = coef.shape
    row, squares = pooled[1, 0], pooled[1, width]
    for s in range(period):
        for j in range(width):
            length = 0.0
            for i in range(j + 1):
                length += triangles[s, i, j] ** 2
            if j < own and triangles[s, j, j] ** 2 <= COLLINEAR**2 * length:
                return s * width + j
            squares[j] += weights[s] * length
        scale = math.sqrt(weights[s])
        for i in range(own, width):
            for j in range(width + 1):
                row[j] = scale * triangles[s, i, j]
            _absorb(pooled[0], row)
    for j in range(own, width):
        if pooled[0, j, j] ** 2 <= COLLINEAR**2 * squares[j]:
            return j
    for s in range(period):
        rss[s] = triangles[s, width, width] ** 2
        for j in range(width - 1, -1, -1):
            left, pooled_left = triangles[s, j, width], pooled[0, j, width]
            for k in range(j + 1, width):
                left -= triangles[s, j, k] * coef[s, k]
                pooled_left -= pooled[0, j, k] * coef[s, k]
            if j < own:
                coef[s, j] = left / triangles[s, j, j]
            else:
                coef[s, j] = pooled_left / pooled[0, j, j]
                rss[s] += (left - triangles[s, j, j] * coef[s, j]) ** 2
    return -1
