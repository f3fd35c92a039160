"""The test of Hylleberg, Engle, Granger and Yoo (1990) for a unit root at each seasonal frequency."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import gammaincc

from ...core.arrays import BoolArray, FloatArray
from ...core.checks import one_of, whole_number
from ...core.errors import InputError
from ...core.numerics.lstsq import is_exact_fit, triangle
from ..models.base import VARIANCES
from ..solvers.design import DETERMINISTIC, MAX_ORDER, Terms
from . import nested
from .simulated_null import SeasonalRootTest, frequency_name, left_tail, seasonal_scales, simulate

_SPARE = 5  # residual degrees of freedom
_MOST_CELLS = 50_000_000
_DRAWS, _FEWEST_DRAWS, _WORK = 6_000, 500, 5e9  # fewer draws where they would pass this many multiplications
# The null hardly depends on a period or a number of rows beyond these, so smaller samples stand in.
_STAND_IN_PERIOD, _STAND_IN_ROWS = 12, 960


class _Layout(NamedTuple):
    """The regression, but for the values and the regressors."""

    period: int
    length: int
    lags: int
    terms: Terms

    @property
    def reach(self) -> int:
        return self.period + self.lags

    @property
    def real_roots(self) -> int:
        """1, and -1 for an even period."""
        return 2 - self.period % 2

    def fixed(self) -> FloatArray:
        """The deterministic columns, for every time."""
        time, terms = np.arange(1.0, self.length + 1)[:, None], self.terms
        seasons = time % self.period == np.arange(self.period) if terms.own else time
        columns = [time**0] * terms.constant + [time] * terms.trend
        columns += [seasons] * terms.intercepts + ([seasons * time] if terms.trends else [])
        return np.hstack([time[:, :0], *columns])

    def weights(self) -> FloatArray:
        """From ``y[t - reach] ... y[t]`` to the lagged differences, a filter for each root, and the response."""
        period, lags = self.period, self.lags
        by_lag, steps = np.zeros((self.reach + 1, self.reach + 1)), np.arange(1, period + 1)
        for column, lag in [*enumerate(range(1, lags + 1)), (self.reach, 0)]:
            by_lag[[lag, lag + period], column] = 1, -1
        filters = [np.ones(period), (-1.0) ** steps][: self.real_roots]
        for harmonic in range(1, (period + 1) // 2):
            angles = 2 * np.pi * harmonic * steps / period
            filters += [np.cos(angles), -np.sin(angles)]
        by_lag[steps, lags : self.reach] = np.column_stack(filters)
        return by_lag[::-1]

    def restrictions(self) -> FloatArray:
        """How many coefficients each statistic tests."""
        pairs = (self.period - 1) // 2
        return np.array([1.0] * self.real_roots + [2] * pairs + [self.period - 1, self.period])


def _statistics(factors: FloatArray, layout: _Layout, df: int) -> FloatArray:
    """The t and F statistics, from triangles that end with the filters and the response."""
    period, real = layout.period, layout.real_roots
    last = factors[:, -period - 1 :, -period - 1 :]
    effects = last[:, :-1, -1] * (math.sqrt(df) / np.abs(last[:, -1:, -1]))
    inverse = np.linalg.inv(last[:, :-1, :-1])
    lengths = np.linalg.norm(inverse, axis=2, keepdims=True)
    t = ((inverse / lengths) @ effects[:, :, None])[:, :, 0]
    cos, sin = t[:, real::2], t[:, real + 1 :: 2]
    correlation = ((inverse / lengths)[:, real::2] * (inverse / lengths)[:, real + 1 :: 2]).sum(axis=2)
    pairs = (cos**2 - 2 * correlation * cos * sin + sin**2) / (2 * (1 - correlation**2))
    return np.column_stack(
        [t[:, :real], pairs, (effects[:, 1:] ** 2).mean(axis=1), (effects**2).mean(axis=1)]
    )


def _ratios(statistics: FloatArray, layout: _Layout, df: int) -> FloatArray:
    """Each F as a likelihood ratio and each t as the signed root of one, whose laws depend less on ``df``."""
    real, count = layout.real_roots, layout.restrictions()
    f = np.hstack([statistics[:, :real] ** 2, statistics[:, real:]])
    ratios = (df + count / 2 - 1) * np.log1p(count * f / df)
    ratios[:, :real] = np.copysign(np.sqrt(ratios[:, :real]), statistics[:, :real])
    return ratios


def _null(layout: _Layout, fixed: FloatArray, rows: BoolArray, scales: FloatArray) -> FloatArray:
    """The ratios of seasonal random walks, in the regression with these columns and rows."""
    basis, weights = np.linalg.qr(fixed[layout.reach :][rows])[0], layout.weights()
    df, cells = len(basis) - basis.shape[1] - layout.reach, len(rows) * (layout.reach + 1)

    def ratios(shocks: FloatArray) -> FloatArray:
        walks = shocks.reshape(len(shocks), -1, layout.period).cumsum(axis=1).reshape(len(shocks), -1)
        windows = sliding_window_view(walks[:, : layout.length], layout.reach + 1, axis=1)
        windows = np.ascontiguousarray(windows if rows.all() else windows[:, rows])
        explained = basis.T @ windows
        products = (
            weights.T @ (windows.swapaxes(1, 2) @ windows - explained.swapaxes(1, 2) @ explained) @ weights
        )
        return _ratios(_statistics(np.linalg.cholesky(products).swapaxes(1, 2), layout, df), layout, df)

    draws = int(np.clip(_WORK / (cells * (layout.reach + basis.shape[1])), _FEWEST_DRAWS, _DRAWS))
    return simulate(ratios, np.tile(scales, -(-layout.length // layout.period)), draws, cells)


@functools.lru_cache(maxsize=64)
def _plain_null(layout: _Layout) -> FloatArray:
    return _null(layout, layout.fixed(), np.ones(layout.length - layout.reach, bool), np.ones(layout.period))


def _stand_in(layout: _Layout, nobs: int, df: int) -> _Layout:
    """A smaller regression with the same shares of lags and of degrees of freedom."""
    period = min(layout.period, _STAND_IN_PERIOD + layout.period % 2)
    share = min(period / layout.period, _STAND_IN_ROWS / nobs)
    small = layout._replace(period=period, length=1, lags=round(layout.lags * share))
    rows = max(round(nobs * share), small.fixed().shape[1] + small.reach + min(df, _SPARE))
    return small._replace(length=rows + small.reach)


def _pvalues(
    ratios: FloatArray, layout: _Layout, null: FloatArray, simulated: _Layout, pool: bool
) -> FloatArray:
    """The left tail for t. For F a gamma law, whose mean and variance grow with the number of restrictions."""
    real = layout.real_roots
    pairs, joint = null[:, real:-2], null[:, -2:]
    pairs = pairs.reshape(-1, 1) if pool and pairs.size else pairs
    growth = layout.restrictions()[-2:] / simulated.restrictions()[-2:]

    def gamma(draws: FloatArray, values: FloatArray, times: Any) -> FloatArray:
        scale = draws.var(axis=0) / draws.mean(axis=0)
        return gammaincc(times * draws.mean(axis=0) / scale, values / scale)

    roots = [left_tail(null[:, k], ratios[k]) for k in range(real)]
    return np.concatenate([roots, gamma(pairs, ratios[real:-2], 1), gamma(joint, ratios[-2:], growth)])


def _columns(values: FloatArray, fixed: FloatArray, layout: _Layout) -> tuple[FloatArray, BoolArray]:
    """The regression's complete rows, with the response last, and which rows they are."""
    width, needed = fixed.shape[1] + layout.reach, fixed.shape[1] + 2 * layout.reach + _SPARE
    if layout.length < needed:
        raise InputError(
            f"The series is too short for hegy_test with {layout.lags} lags: it needs at least {needed:,} "
            f"observations, and {layout.length:,} were given. Use more data or fewer lags."
        )
    windows = sliding_window_view(values, layout.reach + 1)
    rows = ~np.isnan(windows.sum(axis=1) + fixed[layout.reach :].sum(axis=1))
    if rows.sum() < width + _SPARE:
        raise InputError(
            f"The gaps leave {rows.sum():,} complete rows, and hegy_test needs {width + _SPARE:,}. Fill the gaps, "
            "or use fewer lags."
        )
    return np.hstack([fixed[layout.reach :][rows], windows[rows] @ layout.weights()]), rows


def _factor(columns: FloatArray, names: list[str], values: FloatArray) -> FloatArray:
    factor = triangle(columns[:, :-1], names, columns[:, -1])
    if is_exact_fit(factor[-1, -1] ** 2, values):
        raise InputError(
            "The test is undefined: its regression fits the series exactly, so no error is left."
        )
    return factor


def _best_lags(
    values: FloatArray, fixed: FloatArray, names: list[str], layout: _Layout, criterion: str
) -> int:
    """The number of lags, up to the layout's, with the lowest criterion on one sample."""
    columns, _ = _columns(values, fixed, layout)
    first, most = fixed.shape[1], layout.lags
    lags_last = np.r_[:first, first + most : first + layout.reach, first : first + most, -1]
    factor = _factor(columns[:, lags_last], names + ["lagged values"] * layout.reach, values)
    rss = np.cumsum(factor[::-1, -1][: most + 1] ** 2)[::-1]
    price = 2 if criterion == "aic" else math.log(len(columns))
    return int(np.argmin(len(columns) * np.log(rss) + price * np.arange(most + 1)))


def _usual_lags(values: FloatArray, fixed: FloatArray, period: int) -> int:
    """A cycle and a few more, or fewer where they would cost a quarter of the degrees of freedom."""
    gaps = np.cumsum(np.r_[0, np.isnan(values + fixed.sum(axis=1))])
    for lags in range(min(period + int(4 * (len(values) / 100) ** 0.25), MAX_ORDER), 0, -1):
        span = period + lags + 1
        if np.count_nonzero(gaps[span:] == gaps[:-span]) - fixed.shape[1] - period - _SPARE >= 4 * lags:
            return lags
    return 0


def _hypotheses(layout: _Layout) -> list[tuple[str, str]]:
    period, real = layout.period, layout.real_roots
    rows = [("t_1", "the root 1"), ("t_2", "the root -1")][:real]
    for harmonic, first in enumerate(range(real + 1, period, 2), 1):
        rows.append((f"F_{first}:{first + 1}", f"roots with {frequency_name(harmonic, period)}"))
    return [*rows, (f"F_2:{period}", "every seasonal root"), (f"F_1:{period}", "every root")]


def hegy_test(
    y: Any,
    lags: int | None = None,
    deterministic: str = "seasonal",
    *,
    max_lags: int | None = None,
    criterion: str = "bic",
    exog: Any = None,
    period: int | None = None,
    variance: str = "common",
) -> SeasonalRootTest:
    """Test for each unit root of the seasonal difference ``d[t] = y[t] - y[t-S]``.

    ``d[t] = pi[1] x[1,t-1] + ... + pi[S] x[S,t-1] + lags of d + deterministic terms + e[t]``, where each x is
    the series with all roots filtered out but one, or one complex pair. A root is there if its pi are zero.
    ``statistic`` and ``pvalue`` are those of the F test of every seasonal root. The p-values come from a
    seeded simulation of seasonal random walks, so they are the same each time.

    Parameters
    ----------
    lags
        The number of lags of d. By default ``criterion``, ``"bic"`` or ``"aic"``, chooses from 0 to ``max_lags``.
    max_lags
        By default a cycle and about four more, or fewer in a short sample.
    variance
        ``"seasonal"`` allows an error variance for each season. It changes the p-values alone.
    y, deterministic, exog, period
        As for ``AR`` and its ``fit``.

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> test = pts.hegy_test(np.log(pts.datasets.load("uk_gas")), deterministic="seasonal+trend")
    >>> test.lags, test.table["statistic"].round(2).to_dict()
    (1, {'t_1': -1.94, 't_2': -2.89, 'F_3:4': 2.02, 'F_2:4': 4.1, 'F_1:4': 4.19})
    """
    one_of("deterministic", deterministic, DETERMINISTIC)
    one_of("criterion", criterion, ("aic", "bic"))
    one_of("variance", variance, VARIANCES)
    series, regressors = nested.read(y, period, exog)
    series.require_period("hegy_test")
    values, layout = series.values, _Layout(series.period, len(series), 0, DETERMINISTIC[deterministic])
    if 4 * layout.length * layout.period > _MOST_CELLS:
        most = _MOST_CELLS // (4 * layout.period)
        raise InputError(
            f"At this period hegy_test takes at most {most:,} values. Test a part of the series."
        )
    fixed = layout.fixed()
    names = ["deterministic terms"] * fixed.shape[1]
    if regressors is not None:
        fixed, names = np.hstack([fixed, regressors.values]), [*names, *regressors.names]

    if lags is None:
        most = _usual_lags(values, fixed, layout.period) if max_lags is None else max_lags
        widest = layout._replace(lags=whole_number("max_lags", most, 0, MAX_ORDER))
        lags = _best_lags(values, fixed, names, widest, criterion)
    layout = layout._replace(lags=whole_number("lags", lags, 0, MAX_ORDER))
    columns, rows = _columns(values, fixed, layout)
    factor = _factor(columns, names + ["lagged values"] * layout.reach, values)
    df = len(columns) - len(factor) + 1
    statistics = _statistics(factor[None], layout, df)

    plain = variance == "common" and regressors is None
    if plain:
        simulated = _stand_in(layout, len(columns), df)
        null = _plain_null(simulated)
    else:
        scales: FloatArray = np.ones(layout.period)
        if variance == "seasonal":
            errors = columns[:, -1] - columns[:, :-1] @ np.linalg.solve(factor[:-1, :-1], factor[:-1, -1])
            scales = seasonal_scales(
                errors, (layout.reach + np.flatnonzero(rows)) % layout.period, layout.period
            )
        simulated, null = layout, _null(layout, fixed, rows, scales)
    pvalues = _pvalues(_ratios(statistics, layout, df)[0], layout, null, simulated, plain)

    results = zip(_hypotheses(layout), statistics[0].tolist(), pvalues.tolist(), strict=True)
    table = tuple((name, statistic, pvalue, words) for (name, words), statistic, pvalue in results)
    return SeasonalRootTest(
        "HEGY test of seasonal unit roots",
        *table[-2][1:3],
        None,
        "a unit root at every seasonal frequency",
        "no unit root at one of them, at least",
        "F",
        lags=layout.lags,
        nobs=len(columns),
        _rows=table,
        _lags_name="Lags",
    )
