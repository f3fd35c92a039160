"""Sample autocovariances of a series with gaps."""

import numpy as np

from ..arrays import FloatArray


def autocovariances(values: FloatArray, lags: int) -> FloatArray:
    """Lags 0 to ``lags``, as R's ``acf`` gives them: each sum is divided by its number of pairs plus the lag."""
    present = ~np.isnan(values)
    centred = np.where(present, values - values[present].mean(), 0.0)

    def lagged_products(x: FloatArray) -> FloatArray:
        if lags <= 500:
            return np.array([x[lag:] @ x[: len(x) - lag] for lag in range(lags + 1)])
        return np.fft.irfft(np.abs(np.fft.rfft(x, 2 * len(x))) ** 2)[: lags + 1]

    if present.all():
        return lagged_products(centred) / len(values)
    return lagged_products(centred) / (np.round(lagged_products(present.astype(float))) + np.arange(lags + 1))
