"""How large ordinary errors are, where that may differ by season and drift over time."""

import numpy as np

from ..core.numerics.kernel import (
    Matrix,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    isnan,
    kernel,
    log,
    require,
    sqrt,
)
from .baseline import Baseline
from .smoother import FADING, SEASONAL, SPIKE

_CAP = 9 / 0.455  # three standard deviations, squared, over the median of a squared normal value
_MOST_TRUST = 200.0  # in degrees of freedom: equal variances are never certain
_WINDOW = 24  # values on each side from which the local variance comes
_ERRORS = 3  # the row of the one-step errors, after those of the statistics


@inner
def _median(ordered: Vector) -> float:
    """The median of sorted values that end in NaN where some are missing, and 0 if all are."""
    count = len(ordered)
    while count and isnan(ordered[count - 1]):
        count -= 1
    return ordered[count // 2] if count else 0.0


@inner
def _trust(sums: Vector, counts: Vector) -> float:
    """The degrees of freedom that the groups' common variance is worth beside their own (Smyth, 2004).

    It is small where their own variances differ by more than chance explains. ``sums`` are of squares with mean 1.
    """
    groups = total = squares = chance = 0.0
    for g in range(len(sums)):
        if counts[g] > 1:
            logged = log(sums[g] / counts[g] + 0.01)
            groups, total, squares = groups + 1, total + logged, squares + logged * logged
            chance += 2 / (counts[g] - 1)
    if groups < 2:
        return _MOST_TRUST
    chance *= (1 + 0.6 / sqrt(groups)) / groups  # the scatter of equal variances, and a margin
    excess = (squares - total * total / groups) / (groups - 1) - chance
    return 2 / excess if excess > 2 / _MOST_TRUST else _MOST_TRUST


@kernel
def _by_season(
    table: MutableMatrix, by_season: Matrix, overall: Vector, shares: MutableVector, df: MutableVector
) -> float:
    """Fill in each season's share of the variance and its degrees of freedom, and give the mean square.

    ``table`` holds squares, seasons by cycles, and is left with each capped and divided by its variance.
    ``by_season`` and ``overall`` are the same squares, sorted. ``shares`` and ``df`` are zeros.
    """
    require(len(table) == len(by_season) == len(shares) == len(df))
    sums, counts, total, count, middle = shares, df, 1e-200, 1e-9, _median(overall)
    for s in range(len(table)):
        own = _median(by_season[s])
        cap = _CAP * (own if own > middle else middle)
        for k in range(table.shape[1]):
            if table[s, k] > cap:
                table[s, k] = cap
            if table[s, k] >= 0:
                sums[s] += table[s, k]
                counts[s] += 1
        total, count = total + sums[s], count + counts[s]
    for s in range(len(table)):
        sums[s] *= count / total
    trust = _trust(sums, counts)
    for s in range(len(table)):
        df[s] = trust + counts[s]
        shares[s] = (trust + sums[s]) / df[s]
        for k in range(table.shape[1]):
            table[s, k] /= shares[s] * total / count
    return total / count


@kernel
def _by_time(
    squares: Vector, half: int, sums: MutableVector, counts: MutableVector, drift: MutableVector
) -> None:
    """Fill in how far the variance around each time exceeds 1. ``sums`` and ``counts`` are zeros, one a stretch."""
    n = len(drift)
    require(len(squares) >= n and half >= 0 and len(sums) == len(counts) > 0)
    for t in range(n):
        if squares[t] >= 0:
            sums[t * len(sums) // n] += squares[t]
            counts[t * len(sums) // n] += 1
    total = count = _trust(sums, counts)
    for t in range(-half, n):
        if t + half < n and squares[t + half] >= 0:
            total, count = total + squares[t + half], count + 1
        if t > half and squares[t - half - 1] >= 0:
            total, count = total - squares[t - half - 1], count - 1
        if t >= 0:
            drift[t] = total / count if total > count else 1.0


class Noise:
    """The variance of each kind's statistic and its degrees of freedom, as kinds by time.

    Each season's and each stretch's own variance is drawn towards the ``common`` one, as far as the data allow.
    Squares are capped, so that outliers still in the series do not hide one another.
    """

    def __init__(self, baseline: Baseline, floor: float = 0.0) -> None:
        n, period, floor = len(baseline.values), baseline.period, max(floor, baseline.least_variance)
        squares = np.full((_ERRORS + 1, n + -n % period), np.nan)
        squares[:_ERRORS, :n] = baseline.savings[:SEASONAL]
        squares[_ERRORS, :n][baseline.counted] = baseline.residuals**2
        tables = squares.reshape(len(squares), -1, period).transpose(0, 2, 1).copy()
        shares, df = np.zeros((2, len(squares), period))
        means = list(map(_by_season, tables, np.sort(tables), np.sort(squares), shares, df))

        half, drift = max(_WINDOW, period), np.empty(n)
        _by_time(tables[_ERRORS].T.flatten(), half, *np.zeros((2, max(n // half, 1))), drift)
        most, seasons = max(baseline.df - 2, 1), np.arange(n) % period
        for kind in (SPIKE, FADING):  # where the model is wrong, these may vary more than its errors
            shares[kind] *= max(means[kind] / max(means[_ERRORS], floor), 1.0)
        # A seasonal shift draws on every season, and most on the noisy ones.
        shares[SEASONAL], df[SEASONAL] = shares[SPIKE] @ shares[SPIKE] / shares[SPIKE].sum(), most
        self.common = max(means[_ERRORS] * baseline.nobs / most, floor)
        self.variances = np.maximum(self.common * shares[:, seasons] * drift, floor)
        self.df = np.minimum(df, most)[:, seasons]
