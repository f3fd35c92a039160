"""The ordinary correlogram, of a series or of one of its differences."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, stdtr

from ...core.arrays import FloatArray
from ...core.checks import one_of, probability, whole_number
from ...core.errors import InputError
from ...core.model.missing_period import inner_fits
from ...core.numerics.autocorrelation import autocovariances
from ...core.numerics.lstsq import is_exact_fit
from ...core.numerics.seasonal import seasonal_means
from ...core.series.timeseries import TimeSeries, prepare
from ...core.series.values import as_floats
from ...core.summary import Summarised, Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FILTERS = {
    "orig": "the series",
    "fdiff": "the first differences",
    "sdiff": "the seasonal differences",
    "fsdiff": "the first and seasonal differences",
    "fdiffsd": "the first differences, less their seasonal means",
    "perdiff": "the periodic differences",
    "perdiffsd": "the periodic differences, less their seasonal means",
}
KINDS = {
    "correlation": "Autocorrelations",
    "covariance": "Autocovariances",
    "partial": "Partial autocorrelations",
}
_MAX_PARTIAL_LAGS = 2_000


@dataclass(frozen=True, repr=False, eq=False)
class Correlogram(Summarised):
    """The outcome of ``acf``. Covariances are tested through their correlations.

    Attributes
    ----------
    filter, kind
        As given.
    nobs
        The number of filtered values, n.
    """

    filter: str
    kind: str
    nobs: int
    _values: FloatArray
    _unit: float  # what a correlation of one is worth

    def _by_lag(self, values: Any, name: str) -> pd.Series:
        first = int(self.kind == "partial")
        return pd.Series(
            values, pd.RangeIndex(first, first + len(self._values), name="lag"), name=name, copy=True
        )

    @property
    def values(self) -> pd.Series:
        """The estimates by lag: from 0, or from 1 for partial autocorrelations."""
        return self._by_lag(self._values, self.kind)

    @property
    def se(self) -> float:
        """The standard error under white noise: ``1 / sqrt(n)`` for a correlation."""
        return self._unit / math.sqrt(self.nobs)

    def band(self, level: float = 0.95) -> float:
        """White noise stays within plus and minus this, at each lag, with chance ``level``."""
        return float(-ndtri((1 - probability("level", level)) / 2) * self.se)

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided normal p-values of ``values / se``, which agree with the band."""
        return self._by_lag(2 * ndtr(-np.abs(self._values) / self.se), "pvalue")

    @property
    def _df(self) -> FloatArray:
        return self.nobs - self.values.index.to_numpy(float)

    @property
    def tvalues(self) -> pd.Series:
        """``r[k] sqrt(n - k)`` for each lag k."""
        return self._by_lag(self._values / self._unit * np.sqrt(self._df), "t")

    @property
    def t_pvalues(self) -> pd.Series:
        """Two-sided p-values of ``tvalues``, from Student's t on ``n - k`` degrees of freedom."""
        return self._by_lag(2 * stdtr(self._df, -np.abs(self.tvalues.to_numpy())), "t_pvalue")

    def to_frame(self) -> pd.DataFrame:
        """The estimates and both tests, by lag."""
        return pd.concat([self.values, self.pvalues, self.tvalues, self.t_pvalues], axis=1)

    @property
    def _title(self) -> str:
        return f"{KINDS[self.kind]} of {FILTERS[self.filter]}"

    def summary(self) -> Summary:
        """The table, and the white-noise band."""
        facts = {"Observations": self.nobs, "Standard error": self.se, "95% white-noise band": self.band()}
        return Summary(self._title, (facts, ("", self.to_frame())))

    def plot(self, ax: Any = None, *, level: float = 0.95) -> "Figure":
        """Draw the correlogram with its white-noise band."""
        from ...plots.correlogram import plot_correlogram

        return plot_correlogram(self.values, self.band(level), level, self._title, ax)


def less_seasonal_means(values: FloatArray, seasons: Any, period: int) -> FloatArray:
    """The values less the mean of their season, with the gaps kept."""
    return values - seasonal_means(values, seasons, period)[0][seasons]


def apply_filter(series: TimeSeries, name: str, alpha: Any) -> FloatArray:
    """The values after one of ``FILTERS``."""
    values, period = series.values, series.period
    if name not in ("orig", "fdiff"):
        series.require_period(f"The filter {name!r}")
    series.require_length(3 + (period if name in ("sdiff", "fsdiff") else 0), f"the filter {name!r}")
    if name.startswith("perdiff"):
        from ..models.autoregressions import PIAR
        from ..solvers.differences import difference

        with inner_fits():
            coefficients = as_floats(PIAR(2).fit(series).alpha if alpha is None else alpha, "alpha")
        if len(coefficients) != period or np.isnan(coefficients).any():
            raise InputError(
                f"alpha needs one number for each of the {period} seasons; got {len(coefficients)}."
            )
        values = difference(values, coefficients[:, None], series.first_season)[1:]
    elif alpha is not None:
        raise InputError(
            "alpha is for the filters 'perdiff' and 'perdiffsd'. Choose one, or leave alpha out."
        )
    if name.startswith("f"):
        values = np.diff(values)
    if name in ("sdiff", "fsdiff"):
        values = values[period:] - values[:-period]
    return less_seasonal_means(values, series.seasons(1), period) if name.endswith("sd") else values


def _partial_correlations(correlations: FloatArray) -> FloatArray:
    """The last coefficient of the autoregression of each order from 1, by Durbin and Levinson's recursion."""
    partial, phi, variance = np.empty(len(correlations) - 1), np.empty(0), 1.0
    for k in range(len(partial)):
        partial[k] = (correlations[k + 1] - phi @ correlations[k:0:-1]) / variance
        phi = np.append(phi - partial[k] * phi[::-1], partial[k])
        variance *= 1 - partial[k] ** 2
    return partial


def acf(
    y: Any,
    lags: int | None = None,
    filter: str | None = "orig",
    kind: str = "correlation",
    *,
    alpha: Any = None,
    period: int | None = None,
) -> Correlogram:
    """The correlogram: ``r[k] = sum (x[t] - mean)(x[t-k] - mean) / sum (x[t] - mean)^2``.

    Parameters
    ----------
    y, period
        The series, as for ``as_series``.
    lags
        The last lag. The default is two cycles, and at least R's ``10 log10(n)``.
    filter
        What x is: the series (``"orig"``); its first (``"fdiff"``), seasonal (``"sdiff"``), first and seasonal
        (``"fsdiff"``) or periodic (``"perdiff"``) differences; or the first or periodic differences less their
        seasonal means (``"fdiffsd"``, ``"perdiffsd"``).
    kind
        ``"correlation"``, ``"covariance"`` or ``"partial"``.
    alpha
        The coefficients of the periodic difference. The default is those of ``PIAR(order=2)``.

    Returns
    -------
    Correlogram
        With ``values`` by lag, ``band()``, ``pvalues`` and ``plot()``.

    See Also
    --------
    periodic_acf : The autocorrelations of each season.
    periodic_pacf : The partial autocorrelations of each season.

    References
    ----------
    Box and Jenkins (1970).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.acf(pts.datasets.load("nottem"), lags=2, filter="sdiff").values.round(3).tolist()
    [1.0, 0.191, 0.128]
    """
    filter = "orig" if filter is None else filter
    one_of("filter", filter, FILTERS)
    one_of("kind", kind, KINDS)
    series = prepare(y, period)
    values = apply_filter(series, filter, alpha)
    nobs = int(np.count_nonzero(~np.isnan(values)))
    if nobs < 2 or is_exact_fit(float(np.nansum((values - np.nanmean(values)) ** 2)), series.values):
        raise InputError(f"The correlogram is undefined, because there is no variation in {FILTERS[filter]}.")
    most = min(nobs - 1, _MAX_PARTIAL_LAGS) if kind == "partial" else nobs - 1
    if lags is None:
        lags = min(max(2 * series.period, int(10 * math.log10(nobs))), most)
    lags = whole_number(f"lags, with {nobs} values,", lags, int(kind == "partial"), most)
    covariances = autocovariances(values, lags)
    if kind == "covariance":
        return Correlogram(filter, kind, nobs, covariances, float(covariances[0]))
    correlations = covariances / covariances[0]
    if kind == "partial":
        correlations = _partial_correlations(correlations)
    return Correlogram(filter, kind, nobs, correlations, 1.0)
