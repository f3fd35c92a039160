"""Moments for each season: means and variances, autocorrelations, and the Yule-Walker estimates they give."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...core.arrays import FloatArray, IntArray
from ...core.checks import probability, whole_number
from ...core.errors import InputError, listing
from ...core.model.fit import Fit
from ...core.numerics.lstsq import is_exact_fit
from ...core.series.timeseries import TimeSeries, prepare
from ...core.summary import Summarised, Summary
from ..models.fit import PeriodicFit
from ..models.process import PeriodicProcess
from ..models.regression import Regression, residuals_of
from ..models.vector import seasons_by_lags
from ..solvers.design import MAX_ORDER
from .correlogram import less_seasonal_means
from .residual_variance import remaining_shares

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _seasonal(y: Any, period: int | None, who: str) -> TimeSeries:
    series = prepare(y, period)
    series.require_period(who)
    series.require_length(2 * series.period, who)
    counts = np.bincount(series.seasons()[~np.isnan(series.values)], minlength=series.period)
    if counts.min() < 2:
        raise InputError(
            f"{who} needs two values in each season; season {counts.argmin() + 1} has {counts.min()}."
        )
    return series


@dataclass(frozen=True, repr=False, eq=False)
class SeasonalStatistics(Summarised):
    """The outcome of ``seasonal_statistics``."""

    _series: TimeSeries

    def to_frame(self) -> pd.DataFrame:
        """For each season: ``count``, ``mean``, ``variance`` (over n - 1), ``min``, the quartiles and ``max``."""
        groups = pd.Series(self._series.values).groupby(pd.Index(self._series.seasons() + 1, name="season"))
        table = groups.describe().astype({"count": int}).rename(columns={"std": "variance"})
        return table.assign(variance=table["variance"] ** 2)

    @property
    def means(self) -> pd.Series:
        """The mean of each season."""
        return self.to_frame()["mean"]

    @property
    def variances(self) -> pd.Series:
        """The sample variance of each season."""
        return self.to_frame()["variance"]

    def summary(self) -> Summary:
        """The table."""
        return Summary("Statistics by season", (("", self.to_frame().set_axis(self._series.season_names())),))

    def _labelled(self) -> tuple[pd.Series, IntArray, list[str]]:
        series = self._series
        return series.to_series(), series.on_dates(series.seasons()), series.season_names()

    def plot(self, ax: Any = None) -> "Figure":
        """Draw a box plot for each season."""
        from ...plots.seasonal import plot_boxes

        return plot_boxes(*self._labelled(), ax)

    def plot_paths(self, ax: Any = None) -> "Figure":
        """Draw one line for each season, across the years."""
        from ...plots.seasonal import plot_paths

        return plot_paths(*self._labelled(), ax)


def seasonal_statistics(y: Any, period: int | None = None) -> SeasonalStatistics:
    """Describe each season: its mean, variance and quartiles, with box plots.

    Parameters
    ----------
    y, period
        The series, as for ``as_series``.

    Returns
    -------
    SeasonalStatistics
        With ``to_frame()``, ``means``, ``variances``, ``plot()`` and ``plot_paths()``.

    See Also
    --------
    periodic_acf : The autocorrelations of each season.
    seasonal_variance_test : Whether the error variance differs by season.

    Examples
    --------
    >>> import pypartsm as pts
    >>> round(float(pts.seasonal_statistics(pts.datasets.load("nottem")).means[7]), 1)
    61.9
    """
    return SeasonalStatistics(_seasonal(y, period, "seasonal_statistics"))


def lagged_correlations(
    centred: FloatArray, seasons: IntArray, period: int, lags: int
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Correlations and their numbers of pairs, lags from 0 by seasons, and each season's sum of squares.

    Dividing by the full sums of squares of the two seasons keeps every matrix of them positive definite.
    """
    present = ~np.isnan(centred)
    x, end = np.where(present, centred, 0.0), len(centred)
    sums = np.array([np.bincount(seasons[k:], x[k:] * x[: end - k], period) for k in range(lags + 1)])
    pairs = np.array(
        [np.bincount(seasons[k:], present[k:] & present[: end - k], period) for k in range(lags + 1)]
    )
    length = np.sqrt(sums[0])
    return (
        sums / np.array([length * np.roll(length, k) for k in range(lags + 1)]),
        pairs.astype(float),
        sums[0],
    )


def _correlations(series: TimeSeries, lags: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    seasons, values = series.seasons(), series.values
    centred = less_seasonal_means(values, seasons, series.period)
    own = [
        slice((s - series.first_season) % series.period, None, series.period) for s in range(series.period)
    ]
    flat = [
        s + 1
        for s, rows in enumerate(own)
        if is_exact_fit(float(np.nansum(centred[rows] ** 2)), values[rows])
    ]
    if flat:
        raise InputError(
            f"Correlations are undefined, because the series is constant in season {listing(flat)}."
        )
    return lagged_correlations(centred, seasons, series.period, lags)


def _matrices(correlations: FloatArray) -> FloatArray:
    """For each season, the correlation matrix of ``y[t], y[t-1], ...``."""
    size, period = correlations.shape
    i, j = np.indices((size, size))
    return correlations[np.abs(i - j), (np.arange(period)[:, None, None] - np.minimum(i, j)) % period]


def _solvable_lags(series: TimeSeries) -> int:
    """The most lags for which each season's correlation matrix can have full rank, and fits in memory."""
    years = int(np.count_nonzero(~np.isnan(series.values))) // series.period
    return int(min(years - 2, MAX_ORDER, (2e7 / series.period) ** 0.5))


def _cholesky(matrices: FloatArray) -> FloatArray:
    try:
        return np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        raise InputError("One season is an exact combination of those before it. Use fewer lags.") from None


@dataclass(frozen=True, repr=False, eq=False)
class PeriodicCorrelogram(Summarised):
    """The outcome of ``periodic_acf`` or ``periodic_pacf``."""

    _title: str
    _values: FloatArray  # lags from 1, by seasons
    _counts: FloatArray
    _names: tuple[str, ...]
    _shares: FloatArray | None = None  # of white noise's variance, which a fit's residuals keep at each lag

    @property
    def values(self) -> pd.DataFrame:
        """The estimates, lags from 1 by seasons. A column is the season of the later observation."""
        return seasons_by_lags(self._values.T)

    @property
    def se(self) -> pd.DataFrame:
        """The standard errors under periodic white noise: ``1 / sqrt(years)``, or less for a fit's residuals."""
        shares = np.ones_like(self._values) if self._shares is None else self._shares
        return seasons_by_lags(np.sqrt(shares / self._counts).T)

    def band(self, level: float = 0.95) -> Any:
        """The bound that periodic white noise stays within, ``z se``.

        It is one number for each season, or for a fit's residuals a frame of lags by seasons.
        """
        bounds = -ndtri((1 - probability("level", level)) / 2) * self.se
        return bounds.loc[1].rename("band") if self._shares is None else bounds

    def significant(self, level: float = 0.95) -> pd.DataFrame:
        """Which estimates lie outside the band."""
        return self.values.abs() > self.band(level)

    def summary(self) -> Summary:
        """The table, seasons by lags, with the bands."""
        names = list(self._names)
        table = self.values.T.add_prefix("lag ").set_axis(names)
        if self._shares is None:
            return Summary(self._title, (("", table.assign(**{"95% band": self.band().to_numpy()})),))
        return Summary(
            self._title, (("", table), ("95% bands", self.band().T.add_prefix("lag ").set_axis(names)))
        )

    def plot(self, ax: Any = None, *, level: float = 0.95) -> "Figure":
        """Draw a heat map, with the estimates outside the band framed."""
        from ...plots.heatmap import plot_heatmap

        table = self.values.set_axis(pd.Index(self._names, name="season"), axis=1)
        heading = f"{self._title} (framed: outside the {100 * level:g}% band)"
        return plot_heatmap(table, heading, ax, limit=1.0, framed=self.significant(level).to_numpy())


def periodic_acf(y: Any, lags: int | None = None, *, period: int | None = None) -> PeriodicCorrelogram:
    """``Corr(y[t], y[t-k])`` for t in each season, around the seasonal means.

    Parameters
    ----------
    y, period
        The series, as for ``as_series``, or a fitted model for the correlations of its residuals. Fitting an
        autoregression pulls those towards zero at low lags, so there they get McLeod's (1994) narrower bands.
    lags
        The last lag. The default is the period, up to 24.

    Returns
    -------
    PeriodicCorrelogram
        With ``values``, lags by seasons, and ``band()``, ``significant()`` and ``plot()``.

    See Also
    --------
    periodic_pacf : The partial autocorrelations of each season.
    periodic_portmanteau_test : Whether periodic autocorrelation is left in the residuals.
    acf : The ordinary correlogram.

    References
    ----------
    McLeod (1994).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.periodic_acf(pts.datasets.load("nottem"), lags=3).values.shape
    (3, 12)
    """
    fit = y if isinstance(y, Fit) else None
    series = _seasonal(y if fit is None else _residual_series(fit, period), period, "periodic_acf")
    most = min(len(series) - series.period, 1_000_000 // series.period)
    lags = min(series.period, 24) if lags is None else whole_number("lags, for this series,", lags, 1, most)
    correlations, pairs, squares = _correlations(series, lags)
    title = "Periodic autocorrelations"
    shares: FloatArray | None = None
    if fit is not None:
        title, shares = f"{title} of the residuals", np.ones((lags, series.period))
    if isinstance(fit, PeriodicFit) and not fit.sample.applied:
        shares = remaining_shares(Regression.of(fit), np.sqrt(squares / pairs[0]), lags)
    return PeriodicCorrelogram(title, correlations[1:], pairs[0], tuple(series.season_names()), shares)


def _residual_series(fit: Fit[Any], period: int | None) -> TimeSeries:
    if period not in (None, fit.period):
        raise InputError(f"The fit has period {fit.period:,}. Leave period out.")
    return fit.sample.series.with_values(residuals_of(fit, "periodic_acf"))


def periodic_pacf(y: Any, lags: int | None = None, *, period: int | None = None) -> PeriodicCorrelogram:
    """``Corr(y[t], y[t-k])`` given the values between them, for t in each season.

    In a season of order p it is zero past lag p.

    Parameters
    ----------
    y, period
        The series, as for ``as_series``.
    lags
        The last lag, at most the number of years less two. The default is the period, up to 24 and up to a
        third of the years.

    Returns
    -------
    PeriodicCorrelogram
        With ``values``, lags by seasons, and ``band()``, ``significant()`` and ``plot()``.

    See Also
    --------
    periodic_acf : The autocorrelations of each season.
    select_order : The order by an information criterion.

    References
    ----------
    McLeod (1994).

    Examples
    --------
    >>> import pypartsm as pts
    >>> y = pts.datasets.load("nottem")
    >>> bool((pts.periodic_pacf(y, 2).values - pts.periodic_acf(y, 2).values).loc[1].abs().max() < 1e-12)
    True
    """
    series = _seasonal(y, period, "periodic_pacf")
    series.require_length(3 * series.period, "periodic_pacf")
    most = _solvable_lags(series)
    lags = min(series.period, 24, (most + 2) // 3) if lags is None else lags
    correlations, pairs, _ = _correlations(series, whole_number("lags, for this series,", lags, 1, most))
    # With y[t] placed last, the Cholesky factor's last row holds what each further lag explains.
    last = _cholesky(np.roll(_matrices(correlations), -1, axis=(1, 2)))[:, -1]
    partial = last[:, :-1] / np.sqrt(np.cumsum(last[:, ::-1] ** 2, axis=1)[:, :0:-1])
    return PeriodicCorrelogram(
        "Periodic partial autocorrelations", partial.T, pairs[0], tuple(series.season_names())
    )


def periodic_yule_walker(y: Any, order: Any, *, period: int | None = None) -> PeriodicProcess:
    """Estimate a PAR model from the periodic autocovariances. The result is always stationary.

    Each season solves ``sum_j phi[j,s] Cov(y[t-j], y[t-k]) = Cov(y[t], y[t-k])`` for k from 1 to its order.

    Parameters
    ----------
    y, period
        The series, as for ``as_series``.
    order
        The number of lags, or a list with one for each season. Stationarity is certain for a single order.

    Returns
    -------
    PeriodicProcess
        With the estimated ``phi``, ``intercepts`` and ``variances``.

    See Also
    --------
    PAR : The periodic autoregression.
    periodic_acf : The autocorrelations of each season.

    References
    ----------
    McLeod (1994).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.periodic_yule_walker(pts.datasets.load("nottem"), order=1).is_stationary
    True
    """
    series = _seasonal(y, period, "periodic_yule_walker")
    given = list(order) if np.ndim(order) else [order] * series.period
    if len(given) != series.period:
        raise InputError(
            f"order has {len(given)} entries, and the series has {series.period} seasons. Give one each."
        )
    orders = [
        whole_number("order, for this series,", each, 0, max(_solvable_lags(series), 0)) for each in given
    ]
    correlations, pairs, squares = _correlations(series, max(orders))
    matrices = _matrices(correlations)
    _cholesky(matrices)
    deviations, means = np.sqrt(squares / pairs[0]), SeasonalStatistics(series).means.to_numpy()
    phi, intercepts, variances = np.zeros((max(orders), series.period)), means.copy(), deviations**2
    for season, p in enumerate(orders):
        matrix, earlier = matrices[season, : p + 1, : p + 1], (season - 1 - np.arange(p)) % series.period
        standardised = np.linalg.solve(matrix[1:, 1:], matrix[1:, 0])
        phi[:p, season] = standardised * deviations[season] / deviations[earlier]
        intercepts[season] -= phi[:p, season] @ means[earlier]
        variances[season] *= 1 - standardised @ matrix[1:, 0]
    return PeriodicProcess(phi, intercepts, variances)
