"""The coefficients, stability and impulse responses that both kinds of fit show."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray
from ...core.errors import InputError
from .. import moments
from .system import System


def _lower_root(covariance: FloatArray) -> FloatArray:
    """Cholesky's factor, also of a singular matrix: a site that the earlier ones explain gets no shock."""
    left, factor = covariance.copy(), np.zeros_like(covariance)
    for k in range(len(left)):
        if left[k, k] > 1e-10 * covariance[k, k]:
            factor[k:, k] = left[k:, k] / np.sqrt(left[k, k])
            left -= moments.outer(factor[:, k])
    return factor


class Structure:
    """Seasons are counted from 1. In a matrix the rows are the sites affected, and the columns those that act."""

    @property
    @abstractmethod
    def _system(self) -> System: ...

    @property
    @abstractmethod
    def sites(self) -> pd.Index:
        """The names of the sites."""

    @property
    def order(self) -> int:
        """The number of lags, also where the model chose it."""
        return self._system.dynamics.order

    def _stacked(self, matrices: FloatArray, **levels: Any) -> pd.DataFrame:
        names = self.sites.to_flat_index()
        index = pd.MultiIndex.from_product([*levels.values(), names], names=[*levels, "site"])
        return pd.DataFrame(matrices.reshape(-1, len(names)), index, names.rename(None), copy=True)

    @property
    def _seasons(self) -> pd.Index:
        return pd.RangeIndex(1, self._system.dynamics.period + 1, name="season")

    @property
    def intercepts(self) -> pd.DataFrame:
        """The intercepts, seasons by sites."""
        return pd.DataFrame(self._system.dynamics.intercept, self._seasons, self.sites, copy=True)

    @property
    def phi(self) -> pd.DataFrame:
        """The matrices on the lags: ``phi.loc[season, lag]`` is one."""
        matrices = self._system.dynamics.matrices()[:, : self.order]
        return self._stacked(matrices, season=self._seasons, lag=range(1, self.order + 1))

    @property
    def annual_weights(self) -> pd.DataFrame:
        """The matrices on the mean of the last cycle, ``annual_weights.loc[season]``, which are zero without it."""
        return self._stacked(
            self._system.dynamics.matrices()[:, self.order :].sum(axis=1), season=self._seasons
        )

    @property
    def covariances(self) -> pd.DataFrame:
        """The errors' covariance matrices, ``covariances.loc[season]``, corrected for degrees of freedom."""
        return self._stacked(self._system.covariance, season=self._seasons)

    @cached_property
    def _eigenvalues(self) -> np.ndarray:
        values = self._system.dynamics.eigenvalues().ravel()
        return values[np.argsort(-np.abs(values), kind="stable")]

    @property
    def eigenvalues(self) -> np.ndarray:
        """Those of the matrix that carries the last values one whole cycle on, the largest in modulus first."""
        return self._eigenvalues.copy()

    @property
    def is_stationary(self) -> bool:
        """Whether every eigenvalue lies inside the unit circle, so that shocks die out."""
        return bool(np.abs(self._eigenvalues).max(initial=0.0) < 1 - 1e-10)

    def impulse_responses(
        self, steps: int, season: int | None = None, *, orthogonal: bool = False
    ) -> pd.DataFrame:
        """The effect, on the model's scale, of a shock at the column's site, from 0 to ``steps`` observations later.

        Parameters
        ----------
        steps
            The horizon.
        season
            The season of the shock, from 1. The rows are steps and sites; without it, seasons, steps and sites.
        orthogonal
            False for a unit shock to one site's error. True for uncorrelated shocks of one standard deviation, by
            Cholesky's factor: a site then moves only those after it in the frame at once.
        """
        system, steps = self._system, checks.whole_number("steps", steps, 0, checks.MAX_STEPS)
        period, sites = system.spread.shape
        seasons = range(period) if season is None else [checks.whole_number("season", season, 1, period) - 1]
        if (steps + 1) * len(seasons) * sites**2 > checks.MAX_SIMULATED_VALUES:
            raise InputError("The responses are too many to hold. Ask for fewer steps, or for one season.")
        orthogonal = checks.flag("orthogonal", orthogonal)
        impacts = [_lower_root(system.covariance[s]) if orthogonal else np.eye(sites) for s in seasons]
        responses = np.array(
            [system.dynamics.responses(*each, steps + 1) for each in zip(seasons, impacts, strict=True)]
        )
        if not np.isfinite(responses).all():
            raise InputError("The responses overflow, because the model is explosive. Ask for fewer steps.")
        levels = {"season": self._seasons} if season is None else {}
        return self._stacked(responses, **levels, step=range(steps + 1))

    def _structure_facts(self) -> dict[str, Any]:
        largest = float(np.abs(self._eigenvalues).max(initial=0.0))
        return {
            "Order": self.order,
            "Largest eigenvalue": largest,
            "Stationary": "yes" if self.is_stationary else "no",
        }

    def _likelihood(self) -> float:
        if np.isnan(self._system.llf):
            raise InputError(
                "The likelihood is undefined, because the errors' covariance matrix is singular in some season: "
                "there are too few years for the sites, or a site is constant or a combination of others."
            )
        return self._system.llf
