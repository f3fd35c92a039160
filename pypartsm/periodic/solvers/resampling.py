"""Series resampled from a fitted autoregression, and forecast paths that carry the estimates' uncertainty."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.progress import progress_bar
from .design import Design
from .recursion import complete_windows, run

if TYPE_CHECKING:
    from ..models.fit import PeriodicFit

_BATCH = 250_000  # values simulated at a time, which bounds the memory


def resampled_series(
    design: Design,
    values: FloatArray,
    phi: FloatArray,
    shocks: Callable[[IntArray, int], FloatArray],
    draws: int,
    progress: bool | None,
) -> Iterator[FloatArray]:
    """Series with the first values and the gaps of ``values``, driven by ``shocks(positions, paths)``."""
    order = phi.shape[1]
    start = complete_windows(values, order)[0]
    positions, gaps = np.arange(start, len(values)), np.isnan(values)
    season, batch = (design.first_season + start) % design.period, max(_BATCH // len(values), 1)
    with progress_bar(draws, "bootstrap", progress) as bar:
        for done in range(0, draws, batch):
            paths = min(batch, draws - done)
            sample = np.tile(values, (paths, 1))
            sample[:, start:] = run(
                phi, season, values[start - order : start, None], shocks(positions, paths)
            ).T
            sample[:, gaps] = np.nan
            if not (np.abs(sample[:, -1]) < 1e100).all():
                raise InputError(
                    "The fitted model is explosive, so its resampled series overflow. Lower the order."
                )
            for series in sample:
                yield series
                bar.update()


def refit_paths(
    fit: "PeriodicFit", shape: tuple[int, int], exog: FloatArray | None, rng: np.random.Generator
) -> FloatArray:
    """Future paths by the bootstrap of studentised forecast errors.

    Each draw plays the whole game again with the fitted model as the truth: it estimates the model on a
    resampled series, forecasts from the real last observations, and measures the miss in its own standard
    errors. Those misses, rescaled, surround the real forecast. So the spread includes the error and the
    bias of the coefficients and of the variances.
    """
    steps, paths = shape
    design, values = fit._design, fit._series.values
    sample_rng = np.random.default_rng(rng.integers(2**63))
    futures = fit._paths("bootstrap", shape, exog, rng)
    offsets = design.offsets(fit._estimate.coef, 0, len(values))
    seasons = design.seasons(0, len(values))
    for season in np.unique(seasons[np.isnan(offsets)]):  # where a regressor is missing
        offsets[(seasons == season) & np.isnan(offsets)] = np.nanmean(offsets[seasons == season])

    def shocks(positions: IntArray, count: int) -> FloatArray:
        return offsets[positions, None] + fit._shocks("bootstrap", seasons[positions], count, sample_rng)

    for k, series in enumerate(resampled_series(design, values, fit._phi, shocks, paths, None)):
        mean, se = fit._moments(fit.model._estimate(design, series), steps, exog)[:2]
        futures[:, k] = (futures[:, k] - mean) / se
    mean, se = fit._moments(fit._estimate, steps, exog)[:2]
    return mean[:, None] + se[:, None] * futures
