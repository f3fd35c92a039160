"""The integrated process from which the tests of several unit roots and of cointegration draw their series."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ...core.arrays import FloatArray, IntArray
from ..solvers import differences
from ..solvers.design import Design
from ..solvers.estimate import Estimate
from ..solvers.floquet import yearly_roots
from ..solvers.resampling import resampled_series, seasonal_residuals

_DRIFT_LEVEL = 0.01


def significant_drift(phi: FloatArray, roots: int, intercepts: FloatArray, estimate: Estimate) -> FloatArray:
    """The part ``W W' mu`` of the intercepts that makes the trends drift, or zeros if Wald's test finds none at 1%.

    A drift changes the law of these tests' statistics. Series drawn without one would make the tests reject too
    seldom where there is one, and series drawn with any estimate of it too often where there is none.
    """
    w = differences.null_vectors(phi, roots)[1]
    drift, covariance = w.T @ intercepts, (w.T * (estimate.variances / estimate.counts)) @ w
    return w @ drift * (chdtrc(len(drift), drift @ np.linalg.solve(covariance, drift)) < _DRIFT_LEVEL)


@dataclass(frozen=True, eq=False)
class IntegratedProcess:
    """An autoregression with the coefficients beta in the periodic difference alpha. Both are seasons by lags.

    ``offsets`` and the residuals ``errors`` have an entry for each position of the sample.
    """

    alpha: FloatArray
    beta: FloatArray
    offsets: FloatArray
    errors: FloatArray

    def _phi(self) -> FloatArray:
        """An explosive estimate of beta is not of the null, so its yearly roots shrink until the largest is one."""
        period, lags = self.beta.shape
        largest = np.abs(yearly_roots(self.beta)).max(initial=1.0)
        return differences.to_phi(self.beta / largest ** (np.arange(1, lags + 1) / period), self.alpha)

    def draws(
        self, design: Design, values: FloatArray, count: int, rng: np.random.Generator, progress: bool | None
    ) -> Iterator[FloatArray]:
        """Series with the gaps of ``values``, and with errors resampled within their seasons.

        They start on the seasonal pattern which the unit roots keep and which is nearest to the first values.
        """
        phi, seasons, gaps = self._phi(), design.seasons(0, len(values)), np.isnan(values)
        patterns = differences.null_vectors(self.alpha, self.alpha.shape[1])[0][seasons]
        first = np.flatnonzero(~gaps)[: design.period]
        start = patterns @ np.linalg.lstsq(patterns[first], values[first], rcond=None)[0]
        residuals = seasonal_residuals(design, self.errors, rng)

        def shocks(positions: IntArray, paths: int) -> FloatArray:
            return self.offsets[positions, None] + residuals(positions, paths)

        for series in resampled_series(design, start, phi, shocks, count, progress):
            series[gaps] = np.nan
            yield series
