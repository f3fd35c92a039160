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

_MAX_ORDER = 3
_MAX_YEARLY_LAGS = 3  # enough to stand in for the airline model's moving average


@dataclass(frozen=True, repr=False, kw_only=True)
class PeriodicCointegrationTest(BootstrapTest):
    """A ``BootstrapTest`` of no cointegration in any season, with a test of each season.

    Attributes
    ----------
    fit
        The error-correction model.
    difference
        That of y in the bootstrap's series: ``"seasonal"``, ``"first and seasonal"`` or ``"periodic"``.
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
        if self.difference == "periodic":
            notes.append("A series with a single stochastic trend cointegrates in all seasons or in none.")
        if self.difference == "first and seasonal":
            notes.append("So y seems to be integrated twice, and then the p-values tend to be too small.")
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
    periodic_lags: int = 0  # lags from 1 with a coefficient for each season
    common_lags: tuple[int, ...] = ()


class _DifferenceFit(NamedTuple):
    """A fitted autoregression of a difference. Its common columns are the regressors, and then the common lags."""

    difference: _Difference
    design: Design
    estimate: Estimate
    response: FloatArray

    @property
    def beta(self) -> FloatArray:
        """The coefficients on the lags of the difference, seasons by lags."""
        lags, coef = np.array(self.difference.common_lags, int), self.estimate.coef
        beta = np.zeros((len(coef), lags.max(initial=self.design.order)))
        beta[:, : self.design.order], beta[:, lags - 1] = (
            coef[:, self.design.lags],
            coef[:, coef.shape[1] - len(lags) :],
        )
        return beta


def _lag_sets(period: int, most: int, years: int) -> list[tuple[int, ...]]:
    """The lags of each product of an autoregression of up to ``most`` lags and one of up to ``years`` yearly lags."""
    products = (
        {lag + period * year for lag in range(order + 1) for year in range(yearly + 1)} - {0}
        for order in range(most + 1)
        for yearly in range(years + 1)
    )
    return list(dict.fromkeys(tuple(sorted(each)) for each in products))


def _candidates(design: Design, values: FloatArray, lags: int) -> Iterator[_Difference]:
    """The seasonal difference, that times the first, and the periodic ones of PIAR models, each with sets of lags.

    The first difference is a periodic one. On its own it would often be chosen for alphas that are near 1, and the
    test would then reject too often.
    """
    period, years = design.period, len(values) // design.period
    seasonal = differences.seasonal_difference(period)
    both = differences.to_phi(np.ones((period, 1)), seasonal)
    for each in _lag_sets(period, max(lags, _MAX_ORDER - 1), min(_MAX_YEARLY_LAGS, years // 8)):
        yield _Difference("seasonal", seasonal, 0, each)
        yield _Difference("first and seasonal", both, 0, each)
    for order in range(1, min(_MAX_ORDER, max(years // 5, 2)) + 1):
        levels = replace(design, order=order, reach=order)
        with suppress(InputError):
            alpha = np.asarray(impose_unit_root(levels, fit_blocks(levels, values, True, False))[0].alpha)[
                :, None
            ]
            yield _Difference("periodic", alpha, order - 1)
            if order == 2:
                yield from (
                    _Difference("periodic", alpha, 0, each) for each in _lag_sets(period, _MAX_ORDER - 1, 1)
                )


def _best_autoregression(
    design: Design, values: FloatArray, columns: FloatArray, lags: int
) -> _DifferenceFit:
    """The candidate with the lowest BIC for each observation, given seasonal intercepts and these regressors."""
    bare = Design(design.period, design.first_season, 0, 0, Terms(intercepts=True), columns[:, :0], ())
    best, lowest, penalty = None, math.inf, math.log(len(values)) / len(values)
    for each in _candidates(bare, values, lags):
        response = differences.difference(values, each.alpha, design.first_season)
        common = np.column_stack([columns, *(lagged(response, lag) for lag in each.common_lags)])
        order, names = each.periodic_lags, ("a difference",) * common.shape[1]
        own = replace(bare, order=order, reach=order, common=common, exog_names=names)
        with suppress(InputError):
            estimate = fit_blocks(own, response, True, False)
            count = (
                order * design.period
                + len(each.common_lags)
                + (each.name == "periodic") * (design.period - 1)
            )
            bic = estimate.deviance / estimate.counts.sum() + count * penalty
            if bic < lowest and 2 * estimate.counts.sum() >= np.count_nonzero(~np.isnan(response)):
                best, lowest = _DifferenceFit(each, own, estimate, response), bic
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
    difference, own, estimate, response = best = _best_autoregression(
        design, fit.sample.values, columns, lags
    )
    alpha, beta, slopes = difference.alpha, best.beta, estimate.coef[0, own.exog][: columns.shape[1]]
    offsets = np.where(np.isnan(columns), np.nanmean(columns, axis=0), columns) @ slopes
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

    Its law depends on how the series are integrated. So BIC chooses a difference for each: the seasonal one,
    that times the first, or a periodic one. The p-values come from series of y drawn from an autoregression in those
    differences, with x held fixed. That takes both series as integrated, and x as unaffected by y's earlier errors.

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
    PeriodicECM : The error-correction model that is tested.
    multiple_unit_root_test : How many unit roots a periodic autoregression has.

    References
    ----------
    Boswijk and Franses (1995). del Barrio Castro and Osborn (2008).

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
