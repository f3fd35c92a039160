"""Johansen's reduced-rank regression, on a batch of samples at once."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class ErrorCorrection:
    """``dY[T] = Pi (Y[T-1], restricted[T]) + lagged dY + unrestricted[T] + e[T]``, for years ``order`` and later.

    ``restricted`` and ``unrestricted`` hold the deterministic terms and regressors of the ``used`` years.
    """

    order: int
    used: BoolArray
    restricted: FloatArray
    unrestricted: FloatArray

    def columns(self, years: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Short-run regressors, lagged levels and changes, for samples by years by seasons."""
        rows = np.flatnonzero(self.used)

        def fixed(columns: FloatArray) -> FloatArray:
            return np.broadcast_to(columns, (len(years), *columns.shape))

        changes = [years[:, rows - lag] - years[:, rows - lag - 1] for lag in range(self.order)]
        short_run = np.concatenate([fixed(self.unrestricted), *changes[1:]], axis=2)
        return short_run, np.concatenate([years[:, rows - 1], fixed(self.restricted)], axis=2), changes[0]

    def _factor(self, years: FloatArray) -> tuple[FloatArray, FloatArray]:
        """With the short run taken out: the levels' triangle, and their cosines with the changes."""
        short_run, levels, changes = self.columns(years)
        skip, width = short_run.shape[2], levels.shape[2]
        columns = np.concatenate([short_run, levels, changes], axis=2)
        factor = np.asarray(np.linalg.qr(columns, mode="r"))[:, skip:, skip:]
        return factor[:, :width, :width], np.linalg.qr(factor[:, :, width:])[0][:, :width]

    def eigenvalues(self, years: FloatArray) -> FloatArray:
        """The squared canonical correlations of levels and changes, in each sample."""
        return np.linalg.svd(self._factor(years)[1], compute_uv=False) ** 2

    def vectors(self, years: FloatArray) -> FloatArray:
        """The levels' canonical vectors in one sample, in columns."""
        levels, cosines = self._factor(years[None])
        return np.linalg.solve(levels[0], np.linalg.svd(cosines[0])[0])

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
        lag_matrices = coef[self.unrestricted.shape[1] : short_run.shape[1]].reshape(
            self.order - 1, period, period
        )
        sample = resid[rng.integers(len(resid), size=(draws, len(years)))]
        sample[:, : self.order] = 0.0
        for year in range(self.order, len(years)):
            np.clip(sample[:, year - 1], -1e150, 1e150, out=sample[:, year - 1])  # the fit may be explosive
            sample[:, year] += sample[:, year - 1] + sample[:, year - 1] @ pull
            for lag, matrix in enumerate(lag_matrices, 1):
                sample[:, year] += (sample[:, year - lag] - sample[:, year - lag - 1]) @ matrix
        return sample
