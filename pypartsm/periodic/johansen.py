"""Johansen's reduced-rank regression, on a batch of samples at once."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class ErrorCorrection:
    """``dY[T] = Pi (Y[T-1], inside[T]) + lagged dY + outside[T] + e[T]``, for years ``order`` and later.

    ``inside`` and ``outside`` hold the deterministic terms and regressors of the ``used`` years.
    """

    order: int
    used: BoolArray
    inside: FloatArray
    outside: FloatArray

    def columns(self, years: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Short-run regressors, lagged levels and changes, for samples by years by seasons."""
        rows = np.flatnonzero(self.used)

        def fixed(columns: FloatArray) -> FloatArray:
            return np.broadcast_to(columns, (len(years), *columns.shape))

        changes = [years[:, rows - lag] - years[:, rows - lag - 1] for lag in range(self.order)]
        short_run = np.concatenate([fixed(self.outside), *changes[1:]], axis=2)
        return short_run, np.concatenate([years[:, rows - 1], fixed(self.inside)], axis=2), changes[0]

    def canonical(self, years: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The squared canonical correlations of levels and changes, and the levels' vectors in columns."""
        short_run, levels, changes = self.columns(years)
        skip, width = short_run.shape[2], levels.shape[2]
        columns = np.concatenate([short_run, levels, changes], axis=2)
        factor = np.asarray(np.linalg.qr(columns, mode="r"))[:, skip:, skip:]
        directions, correlations, _ = np.linalg.svd(np.linalg.qr(factor[:, :, width:])[0][:, :width])
        return correlations**2, np.linalg.solve(factor[:, :width, :width], directions)

    def traces(self, eigenvalues: FloatArray) -> FloatArray:
        """The trace statistic for each rank from 0."""
        with np.errstate(divide="ignore"):
            terms = -self.used.sum() * np.log1p(-np.minimum(eigenvalues, 1.0))
        return np.cumsum(terms[:, ::-1], axis=1)[:, ::-1]

    def resample(
        self, years: FloatArray, vectors: FloatArray, draws: int, rng: np.random.Generator
    ) -> FloatArray:
        """Samples from the model fitted to ``years`` with these cointegrating vectors.

        As in the unit-root test they get no deterministic terms, because an estimated drift would make the
        test reject too often.
        """
        short_run, levels, changes = (columns[0] for columns in self.columns(years[None]))
        design = np.hstack([short_run, levels @ vectors])
        scale = np.linalg.norm(design, axis=0)
        coef = np.linalg.lstsq(design / scale, changes, rcond=None)[0] / scale[:, None]
        resid = changes - design @ coef
        resid -= resid.mean(axis=0)
        period = years.shape[1]
        pull = (vectors @ coef[short_run.shape[1] :])[:period]
        momentum = coef[self.outside.shape[1] : short_run.shape[1]].reshape(self.order - 1, period, period)
        sample = resid[rng.integers(len(resid), size=(draws, len(years)))]
        sample[:, : self.order] = 0.0
        for year in range(self.order, len(years)):
            sample[:, year] += sample[:, year - 1] + sample[:, year - 1] @ pull
            for lag, matrix in enumerate(momentum, 1):
                sample[:, year] += (sample[:, year - lag] - sample[:, year - lag - 1]) @ matrix
        return sample
