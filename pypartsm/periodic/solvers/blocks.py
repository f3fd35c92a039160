"""Kernels for least squares with one small regression a season.

A row holds the season's own intercept and trend, the lags, the regressors common to all seasons, and last
the response. Each season's rows are rotated into one triangle as they stream past. The triangles are all
that any estimator needs, so nothing afterwards depends on the length of the series.
"""

import numpy as np

from ...core.numerics.kernel import (
    Cube,
    Integers,
    Matrix,
    MutableCube,
    MutableIntegers,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    isnan,
    kernel,
    nogil,
    require,
    sqrt,
)


@inner
def _absorb(triangles: MutableCube, s: int, row: MutableVector) -> None:
    """Fold ``row`` into one of the triangles by Givens rotations."""
    for j in range(len(row)):
        if row[j] != 0.0:
            length = sqrt(triangles[s, j, j] * triangles[s, j, j] + row[j] * row[j])
            cos, sin = triangles[s, j, j] / length, row[j] / length
            triangles[s, j, j] = length
            for k in range(j + 1, len(row)):
                upper = triangles[s, j, k]
                triangles[s, j, k] = cos * upper + sin * row[k]
                row[k] = cos * row[k] - sin * upper


@kernel
def compress(
    y: Vector,
    common: Matrix,
    period: int,
    season: int,
    order: int,
    reach: int,
    origin: int,
    intercepts: bool,
    trends: bool,
) -> tuple[Cube, Integers]:
    """Each season's triangle, and its count of the rows whose ``reach`` earlier values are all present."""
    require(len(common) == len(y) and 0 <= season < period and 0 <= order <= reach)
    own = int(intercepts) + int(trends)
    size = own + order + common.shape[1] + 1
    triangles: MutableCube = np.zeros((period, size, size))
    counts: MutableIntegers = np.zeros(period, np.int64)
    row: MutableVector = np.empty(size)
    with nogil():
        run = 0
        for t in range(len(y)):
            run = 0 if isnan(y[t]) else run + 1
            usable = run > reach
            for j in range(common.shape[1]):
                row[own + order + j] = common[t, j]
                usable = usable and not isnan(common[t, j])
            if usable:
                if intercepts:
                    row[0] = 1.0
                if trends:
                    row[own - 1] = origin + t + 1.0
                for i in range(order):
                    row[own + i] = y[t - 1 - i]
                row[size - 1] = y[t]
                _absorb(triangles, season, row)
                counts[season] += 1
            season = season + 1 if season + 1 < period else 0
    return np.asarray(triangles), np.asarray(counts)


@inner
def _pool(
    triangles: Cube, own: int, weights: Vector, collinear: float, pooled: MutableCube, row: MutableVector
) -> int:
    """Fold the common columns of all seasons into one triangle. The result is that of ``solve``."""
    period, width = len(triangles), len(row) - 1
    for s in range(period):
        for j in range(own):
            if triangles[s, j, j] ** 2 <= collinear**2 * _squared_length(triangles, s, j):
                return s * width + j
        scale = sqrt(weights[s])
        for i in range(own, width):
            for j in range(width + 1):
                row[j] = scale * triangles[s, i, j]
            _absorb(pooled, 0, row)
    for j in range(own, width):
        squares = 0.0
        for s in range(period):
            squares += weights[s] * _squared_length(triangles, s, j)
        if pooled[0, j, j] ** 2 <= collinear**2 * squares:
            return j
    return -1


@inner
def _squared_length(triangles: Cube, s: int, column: int) -> float:
    total = 0.0
    for i in range(column + 1):
        total += triangles[s, i, column] ** 2
    return total


@kernel
def solve(triangles: Cube, own: int, weights: Vector, collinear: float) -> tuple[int, Matrix, Vector, Matrix]:
    """Fit with the first ``own`` columns free in each season and the others common to all.

    The result is -1 or the flat position of a redundant coefficient, then the coefficients (seasons by columns), each
    season's sum of squares, and the weighted triangle of the common columns. A column is redundant when the earlier
    ones leave no more than the share ``collinear`` of its length.
    """
    period, width = len(triangles), triangles.shape[1] - 1
    require(triangles.shape[2] == width + 1 and 0 <= own <= width and len(weights) == period)
    coef: MutableMatrix = np.empty((period, width))
    rss: MutableVector = np.empty(period)
    pooled: MutableCube = np.zeros((1, width + 1, width + 1))
    row: MutableVector = np.empty(width + 1)
    with nogil():
        redundant = _pool(triangles, own, weights, collinear, pooled, row)
        for s in range(period if redundant < 0 else 0):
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
    return redundant, np.asarray(coef), np.asarray(rss), np.asarray(pooled)[0]


@kernel
def refit_first(triangles: Cube, count: int, coef: MutableMatrix) -> None:
    """Fit each season's first ``count`` coefficients again, given the others."""
    period, width = len(coef), coef.shape[1]
    require(
        len(triangles) == period and triangles.shape[1] == width + 1 == triangles.shape[2] and count <= width
    )
    for s in range(period):
        for j in range(count - 1, -1, -1):
            value = triangles[s, j, width]
            for k in range(j + 1, width):
                value -= triangles[s, j, k] * coef[s, k]
            coef[s, j] = value / triangles[s, j, j]


@kernel
def invert_lags(triangles: Cube, first_lag: int, order: int) -> tuple[Cube, Vector]:
    """The inverse of each triangle's block of lags, and the square of its corner."""
    period, last = len(triangles), triangles.shape[1] - 1
    require(triangles.shape[2] == last + 1 and min(first_lag, order) >= 0 and first_lag + order <= last)
    root: MutableCube = np.zeros((period, order, order))
    floor: MutableVector = np.empty(period)
    with nogil():
        for s in range(period):
            floor[s] = triangles[s, last, last] * triangles[s, last, last]
            for j in range(order):
                for i in range(j, -1, -1):
                    row, value = first_lag + i, 1.0 if i == j else 0.0
                    for k in range(i + 1, j + 1):
                        value -= triangles[s, row, first_lag + k] * root[s, k, j]
                    root[s, i, j] = value / triangles[s, row, row]
    return np.asarray(root), np.asarray(floor)
