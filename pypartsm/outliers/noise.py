"""The distribution of ordinary errors: a variance for each season and each stretch of time, and Student's tails."""

from functools import cache

import numpy as np

from ..core.arrays import BoolArray, FloatArray

_EXTREME = 3.5**2  # variances. A larger square is left out of a variance, and may be an outlier
_MEDIAN_SQUARE = 0.455  # of a standard normal value
_MOST_PRIOR_DF = 200.0  # equal variances are never certain
_STRETCH = 36  # values that share a local variance, at least
_TAIL_DF = np.array([1e6, 20, 12, 8, 6, 4.5, 3.5, 2.7, 2, 1.5])
_TAIL_SCALES = 2.0 ** (np.arange(-12, 13) / 4)  # of the squares
_EDGES = np.arange(-6, 10.1, 0.25)  # of the bins for the logarithms of the squares
_NORMALITY = 12.0  # the likelihood ratio that rejects it
Tails = tuple[float, float] | None  # the result of student_tails, if it is known


def medians(table: FloatArray) -> FloatArray:
    """Along the last axis, without the missing values: the upper of two middle ones, and NaN if there are none."""
    rows = np.sort(table).reshape(-1, table.shape[-1])
    return rows[np.arange(len(rows)), (rows == rows).sum(axis=1) // 2].reshape(table.shape[:-1])


def _pieces(squares: FloatArray, length: int) -> FloatArray:
    """The rows cut into pieces of this length, kinds by pieces by members."""
    padding = np.full((len(squares), -squares.shape[1] % length), np.nan)
    return np.hstack([squares, padding]).reshape(len(squares), -1, length)


def _ordinary(table: FloatArray) -> BoolArray:
    """Which squares are not extreme both for their group and among all, kinds by groups by members."""
    middle = np.fmax(medians(table), medians(table.reshape(len(table), 1, -1)))
    return table <= _EXTREME / _MEDIAN_SQUARE * middle[..., None]


def robust_variance(squares: FloatArray, period: int) -> float:
    """The mean of the squares, without the missing ones and those that are extreme for their season."""
    table = _pieces(squares[None], period).transpose(0, 2, 1)
    kept = table[_ordinary(table)]
    return float(kept.sum()) / max(len(kept), 1)


def variance_floor(values: FloatArray, period: int) -> float:
    """The least error variance of a series that often stands still, as sparse counts do, and 0 for others.

    Its moves are ordinary, though most of its errors are near zero.
    """
    if np.count_nonzero(values[1:] == values[:-1]) < len(values) / 4:
        return 0.0
    changes = [np.abs(values[lag:] - values[:-lag]) for lag in (1, period) if lag <= len(values) // 2]
    moves = [each[each > 0] for each in changes]
    return min(float(np.quantile(each, 0.75)) ** 2 / 2 if len(each) > 4 else 0.0 for each in moves)


def _shares(table: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For each square, the variance of the others in its group over that of all, and its degrees of freedom.

    ``table`` is kinds by groups by members. Each group's variance is shrunk towards the common one, the less the
    more the groups differ beyond chance (the empirical Bayes estimate of Smyth, 2004).
    """
    used = _ordinary(table)
    squares = np.where(used, table, 0.0)
    squares *= (used.sum(axis=(1, 2)) / (squares.sum(axis=(1, 2)) + 1e-200))[:, None, None]
    sums, counts = squares.sum(axis=2), used.sum(axis=2)
    several = counts > 1
    groups = np.maximum(several.sum(axis=1), 2)
    logs = np.log(sums / np.maximum(counts, 1) + 0.01) * several
    scatter = ((logs**2).sum(axis=1) - logs.sum(axis=1) ** 2 / groups) / (groups - 1)
    chance = (several * 2 / np.maximum(counts - 1, 1)).sum(axis=1) / groups * (1 + 2 / np.sqrt(groups))
    prior = 2 / np.maximum(scatter - chance, 2 / _MOST_PRIOR_DF)[:, None, None]
    df = prior + counts[..., None] - used
    return (prior + sums[..., None] - squares) / df, df


@cache
def _bin_probabilities() -> FloatArray:
    """The chance that the square of a t variate falls in each bin, degrees of freedom by scales by bins."""
    df, ratios = _TAIL_DF[:, None, None], np.exp(_EDGES + 0.125) / _TAIL_SCALES[:, None]
    density = np.sqrt(ratios) * (1 + ratios / df) ** (-(df + 1) / 2)
    density[..., 0] /= 1 - np.exp(-0.125)  # the first bin takes all that is smaller
    return density / density.sum(axis=2, keepdims=True)


def student_tails(squares: FloatArray) -> tuple[float, float]:
    """The degrees of freedom and the squared scale of the t distribution that fits the largest squares.

    The likelihood is that of a mixture, in which ``sqrt(n) / 2`` values, or 1% if more, are outliers of any size.
    So values that stand apart from the rest leave the tails normal, and values that thin out gradually make them
    heavy. The ``4 sqrt(n)`` largest squares enter by their size, and the others by their count.
    """
    n, bins = len(squares), np.searchsorted(np.exp(_EDGES[1:]), squares)
    counts = np.bincount(bins, minlength=len(_EDGES))
    outlying = (np.exp(_EDGES + 0.125) > _EXTREME) * np.exp(-0.3 * _EDGES)
    chances = _bin_probabilities() + max(0.5 / np.sqrt(max(n, 1)), 0.01) * outlying / outlying.sum()
    first = max(int(np.searchsorted(np.cumsum(counts), n - 4 * np.sqrt(n))), 1)
    seen = first + np.flatnonzero(counts[first:])
    fit = counts[:first].sum() * np.log(chances[..., :first].sum(axis=2))
    fit += np.log(chances[..., seen] + 1e-300) @ counts[seen]
    fit -= 10 / _TAIL_DF[:, None]  # a prior that favours light tails
    row, column = np.unravel_index(fit.argmax(), fit.shape)
    if 2 * (fit[row, column] - fit[0, len(_TAIL_SCALES) // 2]) < _NORMALITY:
        return float(_TAIL_DF[0]), 1.0
    return float(_TAIL_DF[row]), float(_TAIL_SCALES[column])


class Noise:
    """The ``variances`` and the degrees of freedom ``df`` of the t distribution of each statistic, kinds by time.

    ``squares`` has those of the scores of a spike, a fading shock and a level shift, and then those of the
    residuals. ``df`` is the model's, and no variance is below ``least``.
    """

    def __init__(self, squares: FloatArray, period: int, df: int, least: float, tails: Tails) -> None:
        n, df = squares.shape[1], max(df - 2, min(df, 4), 1)
        common = max(robust_variance(squares[-1], period) * (df + 2) / df, least)
        by_season = _shares(_pieces(squares, period).transpose(0, 2, 1))
        shares, dfs = (each.transpose(0, 2, 1).reshape(len(squares), -1)[:, :n] for each in by_season)
        stretch = -(-n // max(n // max(_STRETCH, period), 1))
        local = np.maximum(_shares(_pieces(squares[-1:] / shares[-1], stretch))[0].ravel()[:n], 1.0)
        standardised = squares[-1] / np.maximum(common * shares[-1] * local, least)
        echoes = np.convolve(standardised > _EXTREME, np.arange(period + 2) > 0)[:n]  # of an extreme error
        self.tails = tail_df, scale = tails or student_tails(standardised[(standardised >= 0) & ~echoes])
        # A seasonal shift draws on every season, and most on the noisy ones.
        shares[-1], dfs[-1] = shares[0] @ shares[0] / shares[0].sum(), df
        dfs, shares = np.where(shares > 1, dfs, df), np.maximum(shares, 1)  # no season counts as quiet
        self.variances = np.maximum(common * scale * shares * local, least)
        self.df = np.clip(dfs, _TAIL_DF[-1], min(df, tail_df))
