"""The test of Canova and Hansen (1995) that a seasonal pattern is stable."""

import functools
from typing import Any

import numpy as np

from ...core.arrays import FloatArray
from ...core.checks import one_of, whole_number
from ...core.errors import InputError, warn
from ...core.series.transform import Transform
from ..models.autoregressions import AR
from ..models.base import VARIANCES
from ..solvers.design import MAX_ORDER
from . import nested
from .simulated_null import SeasonalRootTest, frequency_name, left_tail, seasonal_scales, simulate

_FEWEST_CYCLES = 4
_MOST_CYCLES = 150  # in the simulation; the null has reached its limit by then
_DRAWS, _FEWEST_DRAWS, _WORK = 6_000, 300, 1e9  # fewer draws where they would pass this many multiplications
_PERSISTENT = 0.5  # the residuals' autocorrelation from which the test rejects far too often


def _bartlett(tables: FloatArray, bandwidth: int) -> FloatArray:
    """For each table of cycles by seasons, the sums of products of two seasons' values, weighted by nearness."""
    _, cycles, period = tables.shape
    apart = np.subtract.outer(np.arange(period), np.arange(period))
    half = np.zeros((len(tables), period, period))
    for lag in range(min((bandwidth - 1) // period + 2, cycles)):
        weights = np.maximum(1 - np.abs(apart + lag * period) / (bandwidth + 1), 0) / (1 if lag else 2)
        half += weights * (tables[:, lag:].swapaxes(1, 2) @ tables[:, : cycles - lag])
    return half + half.swapaxes(1, 2)


def _fourier_terms(period: int) -> FloatArray:
    """A cosine and a sine for each seasonal frequency. The last sine of an even period is zero, and left out."""
    angles = 2 * np.pi * np.outer(np.arange(period), np.arange(1, period // 2 + 1)) / period
    return np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(period, -1)[:, : period - 1]


def _statistics(tables: FloatArray, length: int, bandwidth: int, form: str) -> FloatArray:
    """The statistics of each table of residuals, in which zeros stand for absent values."""
    period = tables.shape[2]
    covariance = length * _bartlett(tables, bandwidth)
    # A season's running sum holds for a cycle, so two of them overlap as Bartlett's weights say.
    sums = period * _bartlett(tables.cumsum(axis=1), period - 1)
    groups = [slice(season, season + 1) for season in range(period)]
    if form == "trigonometric":
        fourier = _fourier_terms(period)
        covariance, sums = fourier.T @ covariance @ fourier, fourier.T @ sums @ fourier
        groups = [slice(first, first + 2) for first in range(0, period - 1, 2)]
    return np.column_stack(
        [
            np.einsum("dii->d", np.linalg.solve(covariance[:, group, group], sums[:, group, group]))
            for group in [*groups, slice(None)]
        ]
    )


@functools.lru_cache(maxsize=64)
def _null(length: int, bandwidth: int, form: str, scales: tuple[float, ...]) -> FloatArray:
    """The statistics of independent errors about fixed means, with these deviations by season."""
    period = len(scales)
    present = (np.arange(length + -length % period) < length).reshape(-1, period)

    def statistics(shocks: FloatArray) -> FloatArray:
        tables = shocks.reshape(len(shocks), -1, period) * present
        tables = (tables - tables.sum(axis=1, keepdims=True) / present.sum(axis=0)) * present
        return _statistics(tables, length, bandwidth, form)

    draws = int(np.clip(_WORK / (period**2 * (period + len(present))), _FEWEST_DRAWS, _DRAWS))
    return simulate(statistics, np.tile(scales, len(present)), draws, present.size + period**2)


def _pvalues(statistics: FloatArray, null: FloatArray, identical: int) -> list[float]:
    """The right tails. The first ``identical`` statistics have one law, so their draws are pooled."""
    statistics, null = -np.cbrt(statistics), -np.cbrt(null)
    pooled = left_tail(null[:, :identical], statistics[:identical]).tolist() if identical else []
    return pooled + [float(left_tail(null[:, k], statistics[k])) for k in range(identical, len(statistics))]


def _warn_of_persistence(errors: FloatArray, order: int) -> None:
    correlation = np.nansum(errors[1:] * errors[:-1]) / np.nansum(errors**2)
    if correlation > _PERSISTENT:
        warn(
            f"The residuals have an autocorrelation of {correlation:.2f}, and the test takes a trend or a slow "
            f"movement for a change in the seasons. Pass order={order + 1}, or test the first differences."
        )


def canova_hansen_test(
    y: Any,
    order: int = 0,
    *,
    form: str = "dummy",
    bandwidth: int | None = None,
    exog: Any = None,
    period: int | None = None,
    variance: str = "common",
    transform: Transform = None,
) -> SeasonalRootTest:
    """Test that the seasonal means are stable, against means that wander.

    ``L = sum over t of F[t]' inverse(Omega) F[t] / n^2``, where F is the running sum of each season's residuals
    about its mean, and Omega their Newey-West covariance. ``statistic`` and ``pvalue`` are the joint test's.
    The p-values come from a seeded simulation with the same bandwidth, so they are the same each time.

    Parameters
    ----------
    order
        Lags of the series in the regression. Use 1 for a series with a trend or a unit root.
    form
        ``"dummy"`` tests each season, and ``"trigonometric"`` each seasonal frequency. Only the latter leaves
        the level of the series out of the joint test.
    bandwidth
        The lags in Omega. The default is ``S (n / 100)^(1/4)``, rounded.
    variance
        ``"seasonal"`` allows an error variance for each season, which the dummy form does in any case. It
        changes the p-values alone.
    y, exog, period, transform
        As for ``AR.fit``.

    Returns
    -------
    SeasonalRootTest
        Its ``table`` has a row for each season or frequency, and for the joint test.

    See Also
    --------
    hegy_test : A test of the unit root at each seasonal frequency.

    References
    ----------
    Canova and Hansen (1995).

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> test = pts.canova_hansen_test(np.log(pts.datasets.load("uk_gas")), order=1, form="trigonometric")
    >>> test.table["statistic"].round(2).to_dict(), test.pvalue < 0.01
    ({'pi/2': 1.99, 'pi': 0.96, 'joint': 2.09}, True)
    """
    order = whole_number("order", order, 0, MAX_ORDER)
    one_of("form", form, ("dummy", "trigonometric"))
    one_of("variance", variance, VARIANCES)
    series, regressors = nested.read(y, period, exog, transform)
    series.require_period("canova_hansen_test")
    series.require_length(_FEWEST_CYCLES * series.period + order, "canova_hansen_test")
    fit, period = nested.fit_larger(AR(order), series, regressors), series.period
    errors, seasons = fit.errors[order:], series.seasons(order)
    scales, length = seasonal_scales(errors, seasons, period), len(errors)
    if bandwidth is None:
        bandwidth = round(period * (len(series) / 100) ** 0.25)
    bandwidth = whole_number("bandwidth", bandwidth, 0, length - 1)
    _warn_of_persistence(errors, order)

    padded = np.pad(np.nan_to_num(errors / np.nanmax(np.abs(errors))), (seasons[0], period - 1 - seasons[-1]))
    share = min(_MOST_CYCLES * period / length, 1.0)
    weighted = variance == "seasonal" and form == "trigonometric"
    deviations = tuple(np.roll(scales, -seasons[0]).tolist()) if weighted else (1.0,) * period
    try:
        statistics = _statistics(padded.reshape(1, -1, period), length, bandwidth, form)[0]
    except np.linalg.LinAlgError:
        raise InputError(
            "The test is undefined: the residuals' covariance is singular. Use more data."
        ) from None
    null = _null(round(share * length), round(share * bandwidth), form, deviations)
    identical = period if form == "dummy" else 0 if weighted else (period - 1) // 2
    pvalues = _pvalues(statistics, null, identical)

    hypotheses = [(name, "a stable mean") for name in series.season_names()]
    if form == "trigonometric":
        hypotheses = [
            (_angle(k, period), f"{frequency_name(k, period)} is stable") for k in range(1, period // 2 + 1)
        ]
    results = zip([*hypotheses, ("joint", "all are stable")], statistics.tolist(), pvalues, strict=True)
    table = tuple((name, statistic, pvalue, words) for (name, words), statistic, pvalue in results)
    return SeasonalRootTest(
        "Canova-Hansen test of seasonal stability",
        *table[-1][1:3],
        None,
        "a stable seasonal pattern",
        "a pattern that changes over time",
        "L",
        lags=bandwidth,
        nobs=fit.nobs,
        _rows=table,
        _lags_name="Bandwidth",
    )


def _angle(harmonic: int, period: int) -> str:
    """A seasonal frequency as uroot names it."""
    top, bottom = (2 * harmonic, period) if period % 2 else (harmonic, period // 2)
    return "pi" if top == bottom else f"{top if top > 1 else ''}pi/{bottom}"
