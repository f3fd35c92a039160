"""The compiled search for the least-squares PAR model that has a unit root.

The model has a unit root exactly when some periodic vector v obeys ``v[s] = sum_i phi[s, i] v[s - i]``.
Given v that is one linear restriction on each season, and it raises that season's sum of squares by
``r^2 / d``: r is what the free estimate leaves of the equation, and ``d = c' V c``, with c the lagged
entries of v and V the lag block of ``(X'X)^-1``. So the search runs over v alone. Unlike a search over the
ratios ``alpha[s] = v[s] / v[s - 1]``, it can take an alpha through zero or infinity.

Coefficients common to all seasons move by z, measured in standard errors, which is solved for at each v.
Each season touches only its neighbours, so a Newton step is linear in S and not cubic.

``terms[s]`` packs what one season contributes, with p lags and m common columns:

- ``terms[s, :p, :p]``: an upper triangle U with ``V = U U'``;
- ``terms[s, :p, p:p + m]``: how the free lag coefficients fall as z rises, and in the last column their values;
- ``terms[s, p:, p:p + m]``: how the free residuals fall as z rises, and in the last column their values.
"""

import functools
import math

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.numerics.kernel import kernel

_TOLERANCE = 1e-13  # of the sum of squares: a step that gains less is the last
_MAX_STEPS = 500
_WORTH_A_FLIP = 1.5  # a flipped sign is followed up if it raises the sum of squares by less than this factor
# A start is dropped once its alphas, and its seasons' sums of squares, are this close to the best minimum's.
_SAME_ALPHAS, _SAME_SQUARES = 1e-2, 1e-3


@kernel(allocates=False)
def pack(
    triangles: FloatArray, coef: FloatArray, pooled: FloatArray, own: int, p: int, terms: FloatArray
) -> None:
    """Fill ``terms``, which starts as zeros, from the free estimate."""
    period, width = coef.shape
    size = width - own
    for s in range(period):
        for i in range(size + 1):
            terms[s, i, size] = coef[s, own + i] if i < p else triangles[s, own + i, width]
            for j in range(p, size):
                value = triangles[s, own + i, own + j]
                if i >= p:
                    terms[s, i, size] -= value * coef[s, own + j]
                for k in range(p, j):
                    value -= terms[s, i, k] * pooled[own + k, own + j]
                terms[s, i, j] = value / pooled[own + j, own + j]
        for j in range(size):
            for i in range(p - 1, -1, -1):
                value = terms[s, i, j] + (i == j)
                for k in range(i + 1, p):
                    value -= triangles[s, own + i, own + k] * terms[s, k, j]
                terms[s, i, j] = value / triangles[s, own + i, own + i]


@kernel(allocates=False, inner=True)
def _solve_banded(matrix: FloatArray, x: FloatArray, n: int, band: int, full: int) -> bool:
    """Solve for the last ``n`` entries of ``x`` in place, by Cholesky.

    Rows before ``full`` reach ``band`` to the left of the diagonal, and the rest all the way.
    """
    skip = len(x) - n
    for i in range(n):
        first = i - band if band < i < full else 0
        for j in range(first, i + 1):
            value = matrix[i, j]
            for k in range(j - band if first + band < j < full else first, j):
                value -= matrix[i, k] * matrix[j, k]
            if j < i:
                matrix[i, j] = value * matrix[j, j]
                x[skip + i] -= matrix[i, j] * x[skip + j]
            elif value > 0.0:
                matrix[i, i] = 1.0 / math.sqrt(value)
            else:
                return False
        x[skip + i] *= matrix[i, i]
    for i in range(n - 1, -1, -1):
        x[skip + i] *= matrix[i, i]
        for j in range(i - band if band < i < full else 0, i):
            x[skip + j] -= matrix[i, j] * x[skip + i]
    return True


@kernel(allocates=False, inner=True)
def _evaluate(
    terms: FloatArray,
    index: IntArray,
    weights: FloatArray,
    x: FloatArray,
    parts: FloatArray,
    work: FloatArray,
) -> float:
    """The weighted sum of squares at ``v = x[:S]``, with the best z put in ``x[S:]``.

    ``parts[s]`` gets ``V c``, then the derivative of r by z, then r, d and the season's sum of squares.
    """
    period, size = len(terms), terms.shape[1] - 1
    m = len(x) - period
    p = size - m
    for s in range(period):
        r, d = x[s], 0.0
        for j in range(size):
            value = 0.0
            for i in range(p):
                value += terms[s, i, j] * x[index[s, i]]
            parts[s, j] = value
        for i in range(p):
            r -= terms[s, i, size] * x[index[s, i]]
            d += parts[s, i] ** 2
            value = 0.0
            for j in range(i, p):
                value += terms[s, i, j] * parts[s, j]
            parts[s, i] = value
        parts[s, size], parts[s, size + 1] = r, d
    if m:
        for j in range(m):
            for k in range(j + 2):
                column, value = (p + k if k <= j else size), 0.0
                for s in range(period):
                    product = (
                        parts[s, p + j] * parts[s, column] / parts[s, size + 1] * (1.0 if k <= j else -1.0)
                    )
                    for i in range(p, size + 1):
                        product += terms[s, i, p + j] * terms[s, i, column]
                    value += weights[s] * product
                if k <= j:
                    work[j, k] = value
                else:
                    x[period + j] = value
        if not _solve_banded(work, x, m, m, m):
            return math.inf
    total = 0.0
    for s in range(period):
        for j in range(m):
            parts[s, size] += parts[s, p + j] * x[period + j]
        rss = parts[s, size] ** 2 / parts[s, size + 1]
        for i in range(p, size + 1):
            value = terms[s, i, size]
            for j in range(m):
                value -= terms[s, i, p + j] * x[period + j]
            rss += value * value
        parts[s, size + 2] = rss
        total += weights[s] * rss
    return total


@kernel(allocates=False, inner=True)
def _newton_step(
    terms: FloatArray,
    index: IntArray,
    weights: FloatArray,
    x: FloatArray,
    parts: FloatArray,
    curvature: float,
    damping: float,
    matrix: FloatArray,
    scratch: FloatArray,
    step: FloatArray,
) -> float:
    """Fill ``step`` and return its expected gain, or -1 where the damped Hessian is not positive.

    ``curvature`` is 0 for a Gauss-Newton step and 1 for a full Newton step.
    """
    period, size, n = len(terms), terms.shape[1] - 1, len(x)
    p = size - (n - period)
    descent, scale, local = 0, 1, 2  # the rows of scratch
    for i in range(n):
        scratch[descent, i] = scratch[scale, i] = 0.0
        for j in range(max(i - p, 0) if i < period - p else 0, i + 1):
            matrix[i, j] = 0.0
    for s in range(period):
        weight, q = weights[s], parts[s, size] / parts[s, size + 1]
        precision = weight / parts[s, size + 1]
        for a in range(size + 1):  # the season's own unknowns: its lagged v, then z, then v[s]
            slope = bend = 0.0
            if a < p:
                slope, bend = -terms[s, a, size], q * parts[s, a]
                for j in range(p, size):
                    slope += terms[s, a, j] * x[period + j - p]
            else:
                slope = parts[s, a] if a < size else 1.0
            scratch[local, a] = slope - (1.0 + curvature) * bend
            row = index[s, a]
            scratch[descent, row] -= weight * q * (slope - bend)
            scratch[scale, row] += precision * (slope - bend) ** 2
            for b in range(a + 1):
                value = precision * scratch[local, a] * scratch[local, b]
                if a < p:
                    for k in range(a if curvature else p, p):
                        value -= weight * (q * terms[s, a, k]) * (q * terms[s, b, k])
                elif a < size and b < p:
                    value += curvature * weight * q * terms[s, b, a]
                elif a < size:
                    for i in range(p, size + 1):
                        value += weight * terms[s, i, a] * terms[s, i, b]
                column = index[s, b]
                matrix[max(row, column), min(row, column)] += 2 * value if row == column and a != b else value
    anchor = 0  # the length of v is free: damping settles it, and a Newton step holds one entry still
    for i in range(period):
        matrix[i, i] += damping * scratch[scale, i]
        if scratch[scale, i] * x[i] ** 2 > scratch[scale, anchor] * x[anchor] ** 2:
            anchor = i
    matrix[anchor, anchor] += curvature * 1e16 * scratch[scale, anchor]
    for i in range(n):
        step[i] = scratch[descent, i] = scratch[descent, i] if i < period else 0.0  # z is at its best already
    if not _solve_banded(matrix, step, n, p, period - p):
        return -1.0
    gain = 0.0
    for i in range(period):
        gain += scratch[descent, i] * step[i]
    return gain


@kernel(allocates=False)
def _descend(
    terms: FloatArray,
    index: IntArray,
    starts: FloatArray,
    counts: IntArray,
    seasonal: bool,
    vectors: FloatArray,
    parts: FloatArray,
    matrix: FloatArray,
    scratch: FloatArray,
) -> None:
    """Leave the best minimum in ``vectors[0]``, and its ``parts``. The other rows of ``vectors`` are for work."""
    period, size = len(terms), terms.shape[1] - 1
    best, best_weights, best_by_season = vectors[0], vectors[1], vectors[2]
    x, trial, step, weights = vectors[3], vectors[4], vectors[5], vectors[6]
    signs_fixed = len(x) - period == size - 1  # at order 1 a zero in v is a pole, which a step must not jump
    lowest = best_rss = cost = math.inf
    start = steps = -1
    damping = curvature = gain = 0.0
    done = True
    while True:  # each pass tries one point: a start, or a step from x
        if done:
            start += 1
            if start == len(starts) + period:
                break
            cost, steps, damping, curvature, gain = math.inf, 0, 1e-3, 0.0, math.inf
        else:
            steps += 1
            gain = _newton_step(terms, index, weights, x, parts, curvature, damping, matrix, scratch, step)
        largest = 0.0
        for s in range(period):
            if done and start < len(starts):
                trial[s], weights[s] = starts[start, s], 1.0
            elif done:  # a weakly determined entry of v can have a second minimum at the opposite sign
                trial[s], weights[s] = -best[s] if s == start - len(starts) else best[s], 1.0
            else:
                trial[s] = x[s] * math.exp(step[s] / x[s]) if signs_fixed else x[s] + step[s]
            largest = max(largest, abs(trial[s]))
        for s in range(period):
            trial[s] /= largest
        new = _evaluate(terms, index, weights, trial, parts, matrix) if gain >= 0.0 else math.inf
        if done and start >= len(starts) and new > _WORTH_A_FLIP * best_rss:
            continue
        done = 0.0 <= gain <= _TOLERANCE * cost and (damping < 1e-3 or not new < cost)
        known = False
        moved = new < cost or (done and new <= cost * (1 + _TOLERANCE))
        if moved:
            curvature = 1.0 if new > 0.98 * cost else 0.0
            poor = cost - new < 0.25 * gain < math.inf and not done  # the step gained far less than expected
            damping = max(2 * damping, 1e-4) if poor else max(0.1 * damping, 1e-12)
            x, trial, cost = trial, x, new
            known, apart = lowest < math.inf, 0.0
            for s in range(period):
                ours, theirs = x[s] * best[index[s, 0]], best[s] * x[index[s, 0]]
                known = known and abs(ours - theirs) <= _SAME_ALPHAS * abs(theirs)
                apart += abs(parts[s, size + 2] - best_by_season[s])
                if seasonal:
                    weights[s] = counts[s] / parts[s, size + 2]
            known = known and apart <= _SAME_SQUARES * best_rss
        elif gain < 0.0 and curvature:
            curvature = 0.0
        else:
            damping = max(10 * damping, 1e-6 if curvature else 1e-3)
        done = done or known or damping > 1e10 or steps == _MAX_STEPS or not cost < math.inf
        if (seasonal if moved else gain >= 0.0) and cost < math.inf and not known:
            cost = _evaluate(terms, index, weights, x, parts, matrix)
        if done and not known and cost < math.inf:
            score = 0.0
            for s in range(period):
                score += counts[s] * math.log(parts[s, size + 2]) if seasonal else parts[s, size + 2]
            if score < lowest:
                lowest, best_rss = score, 0.0
                for s in range(period):
                    best[s], best_weights[s], best_by_season[s] = x[s], weights[s], parts[s, size + 2]
                    best_rss += parts[s, size + 2]
    _evaluate(terms, index, best_weights, best, parts, matrix)


@functools.lru_cache(maxsize=32)
def _unknowns(period: int, p: int, m: int) -> IntArray:
    """For each season, where its unknowns are in x: its p lagged entries of v, then z, then its own entry."""
    seasons = np.arange(period)[:, None]
    z = np.broadcast_to(period + np.arange(m), (period, m))
    return np.ascontiguousarray(
        np.hstack([(seasons - 1 - np.arange(p)) % period, z, seasons]), dtype=np.int64
    )


def search(
    terms: FloatArray, p: int, starts: FloatArray, counts: IntArray, seasonal: bool
) -> tuple[FloatArray, FloatArray]:
    """Descend from each start, and return ``x`` and ``parts`` (see ``_evaluate``) at the best minimum.

    With ``seasonal``, each season is weighted by its precision after every step, which maximises the
    likelihood with a variance for each season.
    """
    period, size = len(terms), terms.shape[1] - 1
    n = period + size - p
    vectors, parts = np.zeros((7, n)), np.zeros((period, size + 3))
    index = _unknowns(period, p, size - p)
    _descend(
        terms, index, starts, counts, seasonal, vectors, parts, np.empty((n, n)), np.empty((3, n + size))
    )
    return vectors[0], parts
