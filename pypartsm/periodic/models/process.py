"""A periodic ARMA process made from given coefficients, with no data."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray, Seed
from ...core.errors import InputError
from ...core.model.distribution import draw_errors, label_paths
from ...core.numerics.arma import Arma, run_filter, run_paths, stationary_state
from ...core.series.timeseries import prepare
from ...core.series.values import as_floats
from ...core.summary import Summarised, Summary
from ..solvers.design import MAX_ORDER
from ..solvers.floquet import transition, yearly_roots
from ..solvers.recursion import responses
from .responses import response_frame, response_steps
from .vector import VectorForm, by_season, seasons_by_lags

_MAX_BURN_IN = 1_000_000


def _coefficients(name: str, given: Any) -> FloatArray:
    """A table of lags by seasons, checked and turned to seasons by lags."""
    try:
        table = np.atleast_2d(np.array(given, dtype=float))
    except (TypeError, ValueError):
        table = np.empty((0, 0))
    if table.ndim != 2 or table.shape[1] < 2 or not np.isfinite(table).all():
        raise InputError(
            f"{name} must be a table of finite numbers, lags by seasons, with at least 2 seasons."
        )
    checks.whole_number("The order", len(table), 0, MAX_ORDER)
    checks.whole_number("The period", table.shape[1], 2, checks.MAX_PERIOD)
    return np.ascontiguousarray(table.T)


def _latest(kept: FloatArray, new: FloatArray) -> FloatArray:
    """As many of the latest rows as ``kept`` has, once ``new`` has followed it."""
    return np.vstack([kept[len(new) :], new[max(len(new) - len(kept), 0) :]])


@dataclass(frozen=True, repr=False, eq=False, init=False)
class PeriodicProcess(Summarised):
    """``y[t] = intercept[s] + phi[1,s] y[t-1] + ... + phi[p,s] y[t-p] + e[t]``, with ``Var e[t] = variance[s]``.

    ``theta`` adds the moving-average terms ``theta[1,s] e[t-1] + ... + theta[q,s] e[t-q]``.

    Parameters
    ----------
    phi
        Lags by seasons, like a fit's ``phi``. One row, or a flat list, is order 1.
    intercepts, variances
        One number, or one for each season.
    theta
        Lags by seasons, like ``phi``. With it, ``phi`` may be None.

    See Also
    --------
    PAR : The periodic autoregression.
    PARMA : The periodic model with moving-average terms.
    periodic_yule_walker : A process estimated from the autocovariances.

    References
    ----------
    Gladyshev (1961).

    Examples
    --------
    >>> import pypartsm as pts
    >>> process = pts.PeriodicProcess([1.5, 0.4], intercepts=[1, 0], variances=[1, 4])
    >>> process.is_stationary
    True
    >>> process.means().round(6).tolist()
    [2.5, 1.0]
    >>> process.simulate(100, paths=3, seed=1).shape
    (100, 3)
    >>> pts.PeriodicProcess(None, theta=[0.5, 2]).autocovariances(1).to_numpy().tolist()
    [[1.25, 5.0], [0.5, 2.0]]
    """

    _phi: FloatArray  # seasons by lags
    _intercepts: FloatArray
    _variances: FloatArray
    _theta: FloatArray  # seasons by lags

    def __init__(self, phi: Any, intercepts: Any = 0.0, variances: Any = 1.0, *, theta: Any = None) -> None:
        ar = _coefficients("phi", phi) if phi is not None or theta is None else None
        ma = None if theta is None else _coefficients("theta", theta)
        period, *others = {len(table) for table in (ar, ma) if table is not None}
        if others:
            raise InputError("phi and theta must have the same number of columns: one for each season.")
        object.__setattr__(self, "_phi", np.empty((period, 0)) if ar is None else ar)
        object.__setattr__(self, "_theta", np.empty((period, 0)) if ma is None else ma)
        for name, given in (("intercepts", intercepts), ("variances", variances)):
            values = as_floats(np.atleast_1d(given), name)
            if len(values) not in (1, period) or np.isnan(values).any():
                raise InputError(f"{name} must be one number, or {period}: one for each column of phi.")
            object.__setattr__(self, f"_{name}", np.resize(values, period))
        if (self._variances < 0).any():
            raise InputError("variances cannot be negative.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle without ``_theta`` is an autoregression."""
        vars(self).update({"_theta": state["_phi"][:, :0]} | state)

    @property
    def period(self) -> int:
        """The number of seasons."""
        return len(self._phi)

    @property
    def phi(self) -> pd.DataFrame:
        """The autoregressive coefficients, lags by seasons."""
        return seasons_by_lags(self._phi)

    @property
    def theta(self) -> pd.DataFrame:
        """The moving-average coefficients, lags by seasons."""
        return seasons_by_lags(self._theta)

    @property
    def _arma(self) -> Arma:
        return Arma(self._phi, self._theta, self._variances)

    @property
    def intercepts(self) -> pd.Series:
        """The intercept of each season."""
        return by_season(self._intercepts, "intercept")

    @property
    def variances(self) -> pd.Series:
        """The error variance of each season."""
        return by_season(self._variances, "variance")

    @property
    def _radius(self) -> float:
        return float(np.abs(yearly_roots(self._phi)).max(initial=0.0))

    @property
    def is_stationary(self) -> bool:
        """Whether every yearly root is inside the unit circle, so that each season has fixed moments."""
        return self._radius < 1 - 1e-9

    @property
    def is_invertible(self) -> bool:
        """Whether the shocks can be recovered from the past of the series. An autoregression's always can."""
        return bool(np.abs(yearly_roots(-self._theta)).max(initial=0.0) < 1 - 1e-9)

    def vector_form(self) -> VectorForm:
        """The process for the vector of one year's seasons."""
        if self._theta.any():
            raise InputError(
                "The vector form has no moving-average terms. For the effect of a shock use impulse_responses, "
                "and for the yearly roots PeriodicProcess(process.phi).vector_form()."
            )
        return VectorForm(self._phi, tuple(str(season + 1) for season in range(self.period)))

    def _require_stationary(self) -> None:
        if not self.is_stationary:
            raise InputError(
                f"The process is not stationary: its largest yearly root has modulus {self._radius:.4g}, so it has "
                "no fixed means or autocovariances. Impulse responses and simulation still work."
            )

    def _means(self) -> FloatArray:
        """A year's intercepts, run forward from the p values that they lead back to."""
        self._require_stationary()
        p, ar = self._phi.shape[1], self._arma._replace(ma=self._theta[:, :0])
        start: FloatArray = np.zeros((p, 1))
        intercepts = self._intercepts[:, None]
        if p:
            end = np.vstack([start, run_paths(ar, 0, start, intercepts)])[::-1][:p]
            matrix, log_scale = transition(self._phi)
            start = np.linalg.solve(np.eye(p) - matrix * math.exp(log_scale), end)[::-1]
        return run_paths(ar, 0, start, intercepts)[:, 0]

    def means(self) -> pd.Series:
        """The mean of each season."""
        return by_season(self._means(), "mean")

    def _table(self, values: FloatArray, rows: str) -> pd.DataFrame:
        return pd.DataFrame(values, pd.RangeIndex(len(values), name=rows), self.phi.columns)

    def autocovariances(self, lags: int) -> pd.DataFrame:
        """``Cov(y[t], y[t - lag])`` for t in each season: lags from 0, by seasons."""
        lags = checks.whole_number("lags", lags, 0, checks.MAX_SIMULATED_VALUES // 50 // self.period)
        self._require_stationary()
        (period, p), q = self._phi.shape, self._theta.shape[1]
        # With more lags in the state than the MA terms reach, later covariances follow from phi alone.
        kept = max(p, q) + 1
        arma = self._arma._replace(ar=np.pad(self._phi, ((0, 0), (0, kept - p))))
        table, state = np.zeros((max(lags + 1, kept), period)), stationary_state(arma)
        if state is None:
            raise InputError("The autocovariances overflow within a year. Use smaller coefficients.")
        for season in range(period):
            state = run_filter(arma, state, np.empty((0, 1)), season, steps=1).state
            table[:kept, season] = state.cov[kept - 1, kept - 1 :: -1]
        for lag in range(kept, lags + 1):
            for i in range(1, p + 1):
                table[lag] += self._phi[:, i - 1] * np.roll(table[lag - i], i)
        return self._table(table[: lags + 1], "lag")

    def autocorrelations(self, lags: int) -> pd.DataFrame:
        """``Corr(y[t], y[t - lag])`` for t in each season: lags from 0, by seasons."""
        table = self.autocovariances(lags)
        deviations = np.sqrt(table.iloc[0].to_numpy())
        if not deviations.all():
            raise InputError(
                "A season has no variance, so its correlations are undefined. Use autocovariances."
            )
        return table / np.array([deviations * np.roll(deviations, lag) for lag in table.index])

    def impulse_responses(self, steps: int) -> pd.DataFrame:
        """The effect of a unit shock in the column's season, from 0 to ``steps`` observations later."""
        return response_frame(responses(self._phi, self._theta, response_steps(steps, self.period)))

    def simulate(
        self,
        steps: int,
        paths: int = 1,
        errors: Any = "normal",
        seed: Seed = None,
        *,
        burn_in: int | None = None,
        start: Any = None,
    ) -> pd.DataFrame:
        """Simulate series. Each column of the frame is one, and any model can be fitted to it.

        Parameters
        ----------
        steps, paths
            The length and the number of the series.
        errors
            ``"normal"``, ``"none"``, or a vector of errors to draw from as they are.
        seed
            An int or a NumPy generator.
        burn_in
            Observations to discard first. A stationary process starts from its means, and by default runs
            until it has forgotten them. Any other starts from zero, by default with no burn-in.
        start
            The date of the first observation kept, such as ``"1960Q1"``. The default is season 1.

        Returns
        -------
        pandas.DataFrame
            Steps by paths.
        """
        steps, paths = checks.simulation_size(steps, paths)
        (period, p), q = self._phi.shape, self._theta.shape[1]
        state = np.zeros((p + q, paths))
        if burn_in is None:
            years = math.log(1e-4) / math.log(max(self._radius, 1e-4)) if self.is_stationary else 0
            burn_in = min(math.ceil(years) * period + (p + q if years else 0), _MAX_BURN_IN)
        burn_in = checks.whole_number("burn_in", burn_in, 0, _MAX_BURN_IN)
        series = prepare(np.zeros(1), period, start)
        season = (series.first_season - burn_in) % period
        if self.is_stationary:
            state[:p] = self._means()[np.arange(season - p, season) % period, None]
        rng = checks.generator(seed)
        batch = max(1_000_000 // paths, 1)
        for length in [*(min(batch, burn_in - done) for done in range(0, burn_in, batch)), steps]:
            seasons = np.arange(season, season + length) % period
            shocks = draw_errors(errors, (length, paths), rng, np.sqrt(self._variances)[seasons, None], None)
            sample = run_paths(self._arma, season, state, shocks, self._intercepts[seasons])
            state = np.vstack([_latest(state[:p], sample), _latest(state[p:], shocks)])
            season = (season + length) % period
        return label_paths(sample, series, 0)

    def summary(self) -> Summary:
        """The coefficients, and whether the process is stationary."""
        facts: dict[str, Any] = {
            "Period": self.period,
            "Order": self._phi.shape[1],
            "Largest yearly root (modulus)": self._radius,
        }
        facts["Stationary"] = "yes" if self.is_stationary else "no"
        if self._theta.size:
            facts |= {"MA order": self._theta.shape[1], "Invertible": "yes" if self.is_invertible else "no"}
        columns = [self.phi.T.add_prefix("phi["), self.theta.T.add_prefix("theta[")]
        table = pd.concat(
            [*(part.add_suffix("]") for part in columns), self.intercepts, self.variances], axis=1
        )
        return Summary("Periodic process", (facts, ("", table)))
