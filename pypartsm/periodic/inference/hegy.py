"""The test of Hylleberg, Engle, Granger and Yoo (1990) for a unit root at each seasonal frequency."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import BoolArray, FloatArray
from ...core.checks import one_of, whole_number
from ...core.errors import InputError
from ...core.numerics.lstsq import is_exact_fit, triangle
from ...core.series.transform import Transform
from ..models.base import VARIANCES
from ..solvers.design import DETERMINISTIC, MAX_ORDER
from . import nested
from .hegy_null import NullRegression, plain_null, pvalues_of, reduced_layout, searched_null
from .hegy_regression import MIN_RESIDUAL_DF, Layout, as_ratios, lowest_criterion, root_statistics
from .simulated_null import SeasonalRootTest, frequency_name, seasonal_scales

_MOST_CELLS = 50_000_000
_SHORT = 150  # up to this length, choosing the lags makes rejections likelier, so the null chooses them too


def _columns(values: FloatArray, fixed: FloatArray, layout: Layout) -> tuple[FloatArray, BoolArray]:
    """The regression's complete rows, with the response last, and which rows they are."""
    width, needed = fixed.shape[1] + layout.reach, fixed.shape[1] + 2 * layout.reach + MIN_RESIDUAL_DF
    if layout.length < needed:
        raise InputError(
            f"The series is too short for hegy_test with {layout.lags} lags: it needs at least {needed:,} "
            f"observations, and {layout.length:,} were given. Use more data or fewer lags."
        )
    windows = sliding_window_view(values, layout.reach + 1)
    rows = ~np.isnan(windows.sum(axis=1) + fixed[layout.reach :].sum(axis=1))
    if rows.sum() < width + MIN_RESIDUAL_DF:
        raise InputError(
            f"The gaps leave {rows.sum():,} complete rows, and hegy_test needs {width + MIN_RESIDUAL_DF:,}. "
            "Fill the gaps, or use fewer lags."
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
    values: FloatArray, fixed: FloatArray, names: list[str], layout: Layout, criterion: str
) -> int:
    """The number of lags, up to the layout's, with the lowest criterion on one sample."""
    columns, _ = _columns(values, fixed, layout)
    ordered = columns[:, layout.lags_last(fixed.shape[1])]
    factor = _factor(ordered, names + ["lagged values"] * layout.reach, values)
    return int(lowest_criterion(factor[None], layout.lags, len(columns), criterion)[0])


def _usual_lags(values: FloatArray, fixed: FloatArray, period: int) -> int:
    """A cycle and a few more, or fewer where they would cost a quarter of the degrees of freedom."""
    gaps = np.cumsum(np.r_[0, np.isnan(values + fixed.sum(axis=1))])
    for lags in range(min(period + int(4 * (len(values) / 100) ** 0.25), MAX_ORDER), 0, -1):
        span = period + lags + 1
        if (
            np.count_nonzero(gaps[span:] == gaps[:-span]) - fixed.shape[1] - period - MIN_RESIDUAL_DF
            >= 4 * lags
        ):
            return lags
    return 0


def _hypotheses(layout: Layout) -> list[tuple[str, str]]:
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
    transform: Transform = None,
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
        With about ten cycles it often takes too few, and the test then rejects too often. Try ``lags=1`` as well.
    max_lags
        By default a cycle and about four more, or fewer in a short sample.
    variance
        ``"seasonal"`` allows an error variance for each season. It changes the p-values alone.
    y, deterministic, exog, period, transform
        As for ``AR`` and its ``fit``.

    Returns
    -------
    SeasonalRootTest
        Its ``table`` has a row for each root or pair of roots, and for the joint tests.

    See Also
    --------
    canova_hansen_test : The test whose null is a stable seasonal pattern.
    multiple_unit_root_test : How many unit roots a periodic autoregression has.

    References
    ----------
    Hylleberg, Engle, Granger and Yoo (1990).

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
    series, regressors = nested.read(y, period, exog, transform)
    series.require_period("hegy_test")
    values, layout = series.values, Layout(series.period, len(series), 0, DETERMINISTIC[deterministic])
    if 4 * layout.length * layout.period > _MOST_CELLS:
        most = _MOST_CELLS // (4 * layout.period)
        raise InputError(
            f"At this period hegy_test takes at most {most:,} values. Test a part of the series."
        )
    fixed = layout.fixed()
    names = ["deterministic terms"] * fixed.shape[1]
    if regressors is not None:
        fixed, names = np.hstack([fixed, regressors.values]), [*names, *regressors.names]

    widest = None
    if lags is None:
        most = _usual_lags(values, fixed, layout.period) if max_lags is None else max_lags
        widest = layout._replace(lags=whole_number("max_lags", most, 0, MAX_ORDER))
        lags = _best_lags(values, fixed, names, widest, criterion)
    layout = layout._replace(lags=whole_number("lags", lags, 0, MAX_ORDER))
    columns, rows = _columns(values, fixed, layout)
    factor = _factor(columns, names + ["lagged values"] * layout.reach, values)
    df = len(columns) - len(factor) + 1
    statistics = root_statistics(factor[None], layout, df)

    plain = variance == "common" and regressors is None
    if plain and widest is not None and layout.length <= _SHORT and rows.all():
        simulated, null = widest, searched_null(widest, criterion)
    elif plain:
        simulated = reduced_layout(layout, len(columns), df)
        null = plain_null(simulated)
    else:
        scales: FloatArray = np.ones(layout.period)
        if variance == "seasonal":
            errors = columns[:, -1] - columns[:, :-1] @ np.linalg.solve(factor[:-1, :-1], factor[:-1, -1])
            scales = seasonal_scales(
                errors, (layout.reach + np.flatnonzero(rows)) % layout.period, layout.period
            )
        simulated, null = layout, NullRegression(layout, fixed, rows).null(scales)
    pvalues = pvalues_of(as_ratios(statistics, layout, df)[0], layout, null, simulated, plain)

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
