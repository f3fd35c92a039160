"""Series resampled from a fitted autoregression."""

from collections.abc import Callable, Iterator

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.model.hooks import BATCH
from ...core.progress import progress_bar
from .design import Design
from .recursion import complete_windows, run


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
    season, batch = (design.first_season + start) % design.period, max(BATCH // len(values), 1)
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


def seasonal_residuals(
    design: Design, errors: FloatArray, rng: np.random.Generator
) -> Callable[[IntArray, int], FloatArray]:
    """Shocks for ``resampled_series``: centred residuals, each drawn from its own season. Unused rows hold NaN."""
    rows = design.by_season(errors)
    pool = np.concatenate([errors[each] - errors[each].mean() for each in rows])
    counts, seasons = np.array([len(each) for each in rows]), design.seasons(0, len(errors))
    first = np.cumsum(counts) - counts

    def shocks(positions: IntArray, paths: int) -> FloatArray:
        own = seasons[positions]
        return pool[first[own] + (rng.random((paths, len(own))) * counts[own]).astype(np.int64)].T

    return shocks
