"""The test of no cointegration in a periodic error-correction model, and the choice of its null process."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray, Seed
from ...core.errors import InputError, listing
from ...core.model.fit import require_noise
from ...core.model.hypothesis import BootstrapTest, bootstrap_columns
from ...core.numerics.seasonal import seasonal_means
from ...core.series.transform import Transform
from ...core.summary import Block
from ..models.error_correction import PeriodicECM, PeriodicECMFit
from ..models.vector import season_index
from ..solvers import differences
from ..solvers.design import Design, Terms
from ..solvers.error_correction import lagged
from ..solvers.estimate import Estimate, fit_blocks
from ..solvers.integrated import impose_unit_root
from .integrated_null import IntegratedProcess, significant_drift

_MAX_PERIODIC_ORDER = 4
_MAX_LAGS = 13  # a year of months and one more


@dataclass(frozen=True, repr=False, kw_only=True)
class PeriodicCointegrationTest(BootstrapTest):
    """A ``BootstrapTest`` of no cointegration in any season, with a test of each season.

    Attributes
    ----------
    fit
        The error-correction model.
    difference
        That of y in the bootstrap's series: ``"seasonal"``, ``"first"``, ``"first and seasonal"`` or ``"periodic"``.
    """

    fit: PeriodicECMFit = field(compare=False)
    difference: str
    _table: pd.DataFrame = field(compare=False)

    @property
    def table(self) -> pd.DataFrame:
        """By season: the ``adjustment``, Wald's ``statistic``, and its ``critical_5%`` and ``pvalue``."""
        return self._table.copy()

    def _details(self) -> list[Block]:
        blocks: list[Block] = [*super()._details(), ("Each season on its own", self._table)]
        notes = [f"The series were drawn from an autoregression in y's {self.difference} difference."]
        if self.difference in ("first", "periodic"):
            notes.append("A series with a single stochastic trend cointegrates in all seasons or in none.")
        wrong = self._table.index[(self._table["pvalue"] <= 0.05) & ~self._table["adjustment"].between(-2, 0)]
        if len(wrong):
            notes.append(
                f"In season {listing(wrong.tolist())} the gap grows, so that rejection is no sign of cointegration."
            )
        if self.fit.transform is not None:
            notes.append("The transform applies to y alone.")
        return [*blocks, " ".join(notes)]


class _Difference(NamedTuple):
    """A difference, and the lags of it in an autoregression."""

    name: str
    alpha: FloatArray
    lags: int
    periodic: bool = False  # whether the lags' coefficients change with the season


class _Autoregression(NamedTuple):
    """A fitted autoregression of a difference."""

    difference: _Difference
    design: Design
    estimate: Estimate
    response: FloatArray


def _candidates(design: Design, values: FloatArray, least_lags: int) -> Iterator[_Difference]:
    """The seasonal difference, the first, both together and those of PIAR models, each with some numbers of lags."""
    period = design.period
    lags = range(max(min(period + 1, _MAX_LAGS, len(values) // 10), least_lags) + 1)
    yield from (_Difference("seasonal", differences.seasonal_difference(period), each) for each in lags)
    yield from (_Difference("first", np.ones((period, 1)), each) for each in lags)
    both = differences.to_phi(np.ones((period, 1)), differences.seasonal_difference(period))
    yield from (_Difference("first and seasonal", both, each) for each in lags)
    for order in range(1, min(_MAX_PERIODIC_ORDER, len(values) // period // 5) + 1):
        levels = replace(design, order=order, reach=order)
        with suppress(InputError):
            alpha = np.asarray(impose_unit_root(levels, fit_blocks(levels, values, True, False))[0].alpha)[
                :, None
            ]
            yield _Difference("periodic", alpha, order - 1, True)
            if order == 2:
                yield from (_Difference("periodic", alpha, each) for each in lags[1:])


def _best_autoregression(
    design: Design, values: FloatArray, columns: FloatArray, lags: int
) -> _Autoregression:
    """The candidate with the lowest BIC for each observation, given seasonal intercepts and these regressors."""
    bare = Design(design.period, design.first_season, 0, 0, Terms(intercepts=True), columns[:, :0], ())
    names = tuple(f"a difference of x, column {j + 1}" for j in range(columns.shape[1]))
    best, lowest, penalty = None, math.inf, math.log(len(values)) / len(values)
    for each in _candidates(bare, values, lags):
        own = replace(bare, order=each.lags, reach=each.lags, common=columns, exog_names=names)
        response = differences.difference(values, each.alpha, design.first_season)
        with suppress(InputError):
            estimate = fit_blocks(own, response, each.periodic, False)
            count = each.lags * (design.period if each.periodic else 1) + (each.name == "periodic") * (
                design.period - 1
            )
            if (bic := estimate.deviance / estimate.counts.sum() + count * penalty) < lowest:
                best, lowest = _Autoregression(each, own, estimate, response), bic
    if best is None:
        raise InputError(
            "No integrated autoregression could be fitted to draw from. Use more data, fill the gaps, or drop a "
            "regressor that has no noise."
        )
    return best


def _changes(design: Design, x: FloatArray, filled: FloatArray) -> FloatArray:
    """The difference that suits one regressor, less the seasonal means that are no drift."""
    alpha = _best_autoregression(design, x, np.empty((len(x), 0)), 0).difference.alpha
    changes, seasons = differences.difference(filled, alpha, design.first_season), design.seasons(0, len(x))
    means, w = (
        seasonal_means(changes, seasons, design.period)[0],
        differences.null_vectors(alpha, alpha.shape[1])[1],
    )
    return changes - (means - w @ (w.T @ means))[seasons]


def _null_process(fit: PeriodicECMFit) -> tuple[IntegratedProcess, str]:
    """y without cointegration: the difference that suits it, on its own lags and on the regressors' differences."""
    design, lags = fit.equation.design, fit.model.lags
    changes = [
        _changes(design, *each)
        for each in zip(fit.equation.x.T.copy(), fit.filled_exog.T.copy(), strict=True)
    ]
    columns = np.column_stack([lagged(each, lag) for each in changes for lag in range(lags + 1)])
    difference, own, estimate, response = _best_autoregression(design, fit.sample.values, columns, lags)
    alpha, beta = difference.alpha, estimate.coef[:, own.lags]
    offsets = np.where(np.isnan(columns), np.nanmean(columns, axis=0), columns) @ estimate.coef[0, own.exog]
    if not (design.terms.trend or design.terms.trends):
        drift = significant_drift(
            differences.to_phi(beta, alpha), alpha.shape[1], estimate.coef[:, 0], estimate
        )
        offsets += drift[design.seasons(0, len(offsets))]
    return IntegratedProcess(alpha, beta, offsets, own.errors(response, estimate.coef)), difference.name


def periodic_cointegration_test(
    y: Any,
    x: Any,
    lags: int = 1,
    bootstrap: int = 999,
    seed: Seed = 0,
    *,
    deterministic: str = "seasonal",
    period: int | None = None,
    variance: str = "common",
    transform: Transform = None,
    progress: bool | None = None,
) -> PeriodicCointegrationTest:
    """Test whether y lacks a long-run relation with x, in each season and in all together.

    In ``PeriodicECM``, let ``d1[s] = lambda[s]`` and ``d2[s] = -lambda[s] theta[s]`` be the coefficients of ``y[t-S]``
    and ``x[t-S]``. Wald's statistic tests ``d1[s] = d2[s] = 0``, for one season or for all.

    Its law depends on how the series are integrated. So BIC chooses a difference for each: the seasonal, the first,
    both, or a periodic one. The p-values come from series of y drawn from an autoregression in those differences, with
    x held fixed. That takes both series as integrated, and x as unaffected by y's earlier errors.

    Parameters
    ----------
    y, x
        The series that adjusts, and one or more regressors, as for ``PeriodicECM.fit(y, exog=x)``.
    bootstrap, seed
        The number of draws, and an int or a NumPy generator.
    progress
        Whether to show a progress bar. By default a long run shows one in a terminal or a notebook.
    lags, deterministic, period, variance, transform
        As for ``PeriodicECM`` and its ``fit``. ``transform`` applies to y alone, so pass x on its own scale.

    Returns
    -------
    PeriodicCointegrationTest
        Its ``statistic`` and ``pvalue`` are the joint test's, and its ``table`` has a row for each season.

    See Also
    --------
    PeriodicECM, multiple_unit_root_test

    References
    ----------
    Boswijk and Franses (1995). Del Barrio Castro and Osborn (2008).

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> shocks, gap = np.random.default_rng(0).normal(size=(2, 120))
    >>> income = shocks.cumsum()
    >>> test = pts.periodic_cointegration_test(0.9 * income + gap, income, bootstrap=199, period=4)
    >>> test.pvalue, test.table.shape
    (0.005, (4, 4))
    """
    bootstrap, (seed, rng) = checks.draws(bootstrap), checks.seeded(seed)
    if x is None:
        raise InputError("periodic_cointegration_test relates y to one or more other series. Pass them as x.")
    fit = PeriodicECM(lags, deterministic, variance, transform=transform).fit(y, period, x)
    require_noise(fit, "The test")
    process, difference = _null_process(fit)
    values = fit.sample.values
    observed = next(fit.statistics(iter([values]))).no_cointegration()[0]
    series = process.draws(fit.equation.design, values, bootstrap, rng, progress)
    columns = bootstrap_columns(
        observed, np.concatenate([each.no_cointegration() for each in fit.statistics(series)])
    )
    table = pd.DataFrame({name: column[:-1] for name, column in columns.items()}, season_index(fit.period))
    table.insert(0, "adjustment", fit.adjustment)
    return PeriodicCointegrationTest(
        "Test of periodic cointegration",
        float(observed[-1]),
        float(columns["pvalue"][-1]),
        None,
        "no cointegration in any season",
        "cointegration in some seasons",
        "Wald",
        bootstrap=bootstrap,
        seed=seed,
        fit=fit,
        difference=difference,
        _table=table,
    )
