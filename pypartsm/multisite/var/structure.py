"""What the fits of a frame and of one series share: the coefficients, stability and impulse responses."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray, Seed
from ...core.errors import InputError, warn
from ...core.model.base import Estimates
from ...core.model.capabilities import CovarianceFit, LikelihoodFit
from ...core.model.fit import require_noise
from ...core.series.timeseries import TimeSeries
from ...periodic.models.responses import with_bands
from .estimate import estimate
from .system import VectorSystem

_BIAS_DRAWS = 200


@dataclass(frozen=True, repr=False, eq=False)
class VectorFit(LikelihoodFit[Any], CovarianceFit[Any]):
    """Seasons are counted from 1. In a matrix the rows are the sites affected, and the columns those that act."""

    @property
    @abstractmethod
    def _clock(self) -> TimeSeries:
        """A series with the sample's seasons."""

    @cached_property
    def _system(self) -> VectorSystem:
        values = self.sample.values.reshape(len(self.sample), -1)
        return VectorSystem(values, self._clock.first_season, self.estimates)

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
        self,
        steps: int,
        season: int | None = None,
        *,
        orthogonal: bool = False,
        level: float | None = None,
        bootstrap: int = 999,
        seed: Seed = 0,
    ) -> Any:
        """The effect, on the model's scale, of a shock at the column's site, from 0 to ``steps`` observations later.

        The effects j steps after a shock in season s are ``P[j] = A[1,s+j] P[j-1] + ... + A[p,s+j] P[j-p]``, with
        the annual term spread over its lags.

        Parameters
        ----------
        steps
            The horizon.
        season
            The season of the shock, from 1. The rows are steps and sites; without it, seasons, steps and sites.
        orthogonal
            False for a unit shock to one site's error. True for uncorrelated shocks of one standard deviation, by
            Cholesky's factor: a site then moves only those after it in the frame at once.
        level
            The coverage of bootstrap bands, such as 0.95. None gives the responses alone.
        bootstrap, seed
            The number of resampled records that the model is estimated on, and an int or a NumPy generator.

        Returns
        -------
        pandas.DataFrame or ImpulseResponses
            The frame without ``level``. With it, a result with ``responses``, ``lower``, ``upper``, ``to_frame()``
            and ``plot()``.

        References
        ----------
        Lütkepohl (2005), chapters 2 and 17; Kilian (1998), for the bands' correction for bias.

        Examples
        --------
        >>> import pypartsm as pts
        >>> fit = pts.PeriodicVAR(1, transform="log").fit(pts.datasets.load("delaware"))
        >>> fit.impulse_responses(6, season=3, level=0.9, bootstrap=99).lower.shape
        (28, 4)
        """
        system, steps = self._system, checks.whole_number("steps", steps, 0, checks.MAX_STEPS)
        period, sites = system.deviation.shape
        if isinstance(season, float) and 0 < season < 1:
            raise InputError(
                f"The second argument is the season of the shock. For bands, pass level={season:g}."
            )
        season = None if season is None else checks.whole_number("season", season, 1, period)
        seasons = range(period) if season is None else [season - 1]
        if (steps + 1) * len(seasons) * sites**2 > checks.MAX_SIMULATED_VALUES:
            raise InputError("The responses are too many to hold. Ask for fewer steps, or for one season.")
        orthogonal = checks.flag("orthogonal", orthogonal)
        responses = system.responses(seasons, steps, orthogonal)
        if not np.isfinite(responses).all():
            raise InputError("The responses overflow, because the model is explosive. Ask for fewer steps.")
        levels = {"season": self._seasons} if season is None else {}
        frame = self._stacked(responses, **levels, step=range(steps + 1))
        if level is None:
            return frame
        require_noise(self, "A bootstrap")
        if np.count_nonzero(~np.isnan(system.errors)) != self.estimates["rows"].sum() and self.sample.applied:
            warn(
                "The parameters were estimated on a sample of another length, and the bands are those of this one. "
                "For the right ones, ask the fit that estimated them."
            )

        def respond(values: FloatArray) -> FloatArray:
            # A resampled estimate has the bias twice: its own, and that of the fit which it was drawn from.
            estimates = self._estimates_of_order(values)
            corrected = {**estimates, "weights": estimates["weights"] - 2 * self._bias}
            return replace(system, estimates=corrected).responses(seasons, steps, orthogonal)

        names = self._clock.season_names()
        return with_bands(
            self.model,
            frame,
            system.resample,
            respond,
            names,
            level,
            bootstrap,
            seed,
            season,
            correct_bias=False,
        )

    def _estimates_of_order(self, values: FloatArray) -> Estimates:
        """Those from other values, at this fit's order also where the model chooses one."""
        return estimate(replace(self.model, order=self.order), values, self._clock, self.sites)

    @cached_property
    def _bias(self) -> FloatArray:
        """That of the weights in resampled records, or the share of it whose removal leaves the model not explosive."""
        dynamics, records = (
            self._system.dynamics,
            self._system.resample(_BIAS_DRAWS, np.random.default_rng(0)),
        )
        bias = (
            sum(self._estimates_of_order(each)["weights"] for each in records) / _BIAS_DRAWS
            - dynamics.weights
        )
        for share in np.linspace(1, 0, 21):
            if (
                np.abs(replace(dynamics, weights=dynamics.weights - share * bias).eigenvalues()).max(
                    initial=0
                )
                < 1
            ):
                break
        return share * bias

    def _estimated_on(self, values: FloatArray) -> VectorSystem:
        """This record, under the estimates from other values."""
        system = self._system
        estimates = estimate(self.model, values.reshape(system.values.shape), self._clock, self.sites)
        return VectorSystem(system.values, system.first_season, estimates)

    @property
    def parameter_count(self) -> int:
        return self._system.parameter_count

    def _structure_facts(self) -> dict[str, Any]:
        largest = float(np.abs(self._eigenvalues).max(initial=0.0))
        return {
            "Order": self.order,
            "Largest eigenvalue": largest,
            "Stationary": "yes" if self.is_stationary else "no",
        }

    @property
    def llf(self) -> float:
        """The normal log-likelihood given the first values. It needs more years than sites."""
        if np.isnan(self._system.llf):
            raise InputError(
                "The likelihood is undefined, because the errors' covariance matrix is singular in some season: "
                "there are too few years for the sites, or a site is constant or a combination of others."
            )
        return self._system.llf
