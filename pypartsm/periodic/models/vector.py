"""A periodic autoregression written for the vector of one year's seasons."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.summary import Block, Summarised, Summary
from ..solvers.differences import cyclic_filter, null_vectors
from ..solvers.floquet import yearly_roots
from ..solvers.recursion import run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNIT = 1e-7  # a root this close to one is a unit root
_NO_LIMIT = "Shocks have no long-run limit here: the model is explosive or has further unit roots."


def season_index(period: int) -> pd.Index:
    """The seasons as users see them, counted from 1."""
    return pd.RangeIndex(1, period + 1, name="season")


def by_season(values: FloatArray, name: str) -> pd.Series:
    """A copy of one value for each season, labelled."""
    return pd.Series(values, season_index(len(values)), name=name, copy=True)


def seasons_by_lags(values: FloatArray) -> pd.DataFrame:
    """An array of seasons by lags as the frame that users see: lags by seasons, both counted from 1."""
    period, lags = values.shape
    return pd.DataFrame(
        values.T,
        pd.RangeIndex(1, lags + 1, name="lag"),
        season_index(period),
        copy=True,
    )


@dataclass(frozen=True, repr=False, eq=False)
class VectorForm(Summarised):
    """``Phi0 Y[T] = Phi1 Y[T-1] + ... + PhiP Y[T-P] + e[T]``, where ``Y[T]`` holds the S seasons of year T.

    See Also
    --------
    PeriodicFit.vector_form : The way to get one.
    cointegration_rank_test : Johansen's count of the unit roots.

    References
    ----------
    Franses (1996), chapter 7.

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> form = pts.PAR(order=1).fit(np.log(pts.datasets.load("uk_gas"))).vector_form()
    >>> form.phi0.shape, len(form.phi), bool(abs(form.eigenvalues[0]) < 1)
    ((4, 4), 1, True)
    """

    _coefficients: FloatArray  # seasons by lags
    _names: tuple[str, ...]

    def _stacked(self) -> FloatArray:
        """Each season's coefficients on every season of this year and the earlier ones, newest year first."""
        period, order = self._coefficients.shape
        years = 1 + max(order - 1, 0) // period
        matrices = np.zeros((years + 1, period, period))
        seasons = np.arange(period)
        for lag in range(1, order + 1):
            back, source = divmod(seasons - lag, period)
            matrices[-back, seasons, source] = self._coefficients[:, lag - 1]
        return matrices

    @property
    def phi0(self) -> FloatArray:
        """The lower triangular matrix that ties together the seasons of one year."""
        return np.eye(len(self._names)) - self._stacked()[0]

    @property
    def phi(self) -> list[FloatArray]:
        """One matrix for each yearly lag."""
        return list(self._stacked()[1:])

    @property
    def _shocks(self) -> FloatArray:
        """``inv(Phi0)``: the year's path after a shock in each season."""
        period, order = self._coefficients.shape
        return run(self._coefficients, 0, np.zeros((order, 1)), np.eye(period))

    @property
    def gamma(self) -> FloatArray:
        """``inv(Phi0) Phi1``, or the companion matrix when there are several yearly lags."""
        lagged = np.hstack(self.phi)
        reaching = lagged.any(axis=1)  # only the first p seasons look back into earlier years
        top = self._shocks[:, reaching] @ lagged[reaching]
        return np.vstack([top, np.eye(top.shape[1] - len(top), top.shape[1])])

    @property
    def eigenvalues(self) -> np.ndarray:
        """Those of ``gamma`` by falling modulus, complex if any is. A value of one is a unit root."""
        roots = yearly_roots(self._coefficients)
        return np.concatenate([roots, np.zeros(len(self._names) * len(self.phi) - len(roots))])

    @property
    def impact(self) -> FloatArray:
        """``inv(Phi0) Phi1 inv(Phi0)``: what a shock in the column's season does to the row's, a year on.

        For a PIAR model of order 1 that effect is permanent, so this is the impact of accumulated shocks.
        """
        last_year = self.gamma[: len(self._names), : len(self._names)]
        carried = last_year.any(axis=0)
        return last_year[:, carried] @ self._shocks[carried]

    @property
    def long_run_impact(self) -> FloatArray:
        """What is left of each shock in the end, ``V (W' A1 V)^-1 W'``. Its rank is the number of unit roots.

        V and W span the right and left null spaces of ``Phi0 - Phi1 - Phi2 - ...``, and ``A1 = Phi1 + 2 Phi2 + ...``.
        """
        period, roots = len(self._names), self.eigenvalues
        unit = np.abs(roots - 1) < _UNIT
        count = int(unit.sum())
        if count > period or (np.abs(roots[~unit]) > 1 - _UNIT).any():
            raise InputError(_NO_LIMIT)
        if not count:
            return np.zeros((period, period))
        v, w = null_vectors(self._coefficients, count)
        if np.abs(cyclic_filter(self._coefficients) @ v).max() > np.sqrt(_UNIT):  # integrated twice
            raise InputError(_NO_LIMIT)
        mean_lag = sum(lag * matrix for lag, matrix in enumerate(self.phi, 1))
        return v @ np.linalg.solve(w.T @ (mean_lag @ v), w.T)

    def _frame(self, matrix: FloatArray) -> pd.DataFrame:
        return pd.DataFrame(matrix, list(self._names), list(self._names))

    def summary(self) -> Summary:
        """The matrices and the eigenvalues."""
        roots = self.eigenvalues[: max(self._coefficients.shape[1], 1)]
        blocks: list[Block] = [(f"Phi{k}", self._frame(m)) for k, m in enumerate([self.phi0, *self.phi])]
        table = pd.DataFrame({"eigenvalue": roots, "modulus": np.abs(roots)}, range(1, len(roots) + 1))
        blocks.append(("Eigenvalues of Gamma (any others are zero)", table))
        blocks.append(
            ("Impact of a shock in the column's season on the row's, a year on", self._frame(self.impact))
        )
        return Summary("Vector form", tuple(blocks))

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the impact matrix as a heat map."""
        from ...plots.heatmap import plot_heatmap

        table = self._frame(self.impact).rename_axis(index="season affected", columns="season of the shock")
        return plot_heatmap(table, "Impact of a shock, a year on", ax)
