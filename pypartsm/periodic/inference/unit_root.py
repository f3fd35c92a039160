"""The likelihood-ratio test of a single unit root in a periodic autoregression."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import checks
from ...core.arrays import FloatArray, Seed
from ...core.errors import warn
from ...core.model.hypothesis import BootstrapTest, draws_text
from ...core.series.transform import Transform
from ...core.summary import Block
from ..models.autoregressions import PAR
from ..models.fit import PeriodicFit
from ..models.regression import Regression
from ..solvers.design import MAX_ORDER, Design
from ..solvers.dickey_fuller import WITH_CONSTANT, WITH_TREND, WITHOUT_TERMS
from ..solvers.estimate import Estimate
from ..solvers.integrated import best_unit_root, impose_unit_root
from ..solvers.recursion import complete_windows
from ..solvers.resampling import resampled_series, seasonal_residuals
from . import nested

_FEW_YEARS = 14
_CHECKED_DRAWS = 50


@dataclass(frozen=True, repr=False, kw_only=True)
class UnitRootTest(BootstrapTest):
    """A ``HypothesisTest`` whose ``statistic`` is LR, and whose p-value is that of ``tau`` in the left tail.

    Attributes
    ----------
    tau
        The square root of LR, with the sign of ``root - 1``.
    root
        The yearly root of the free model: the largest real part among its eigenvalues.
    critical_values
        The 1%, 5% and 10% points of ``tau``, from the bootstrap if there was one.
    asymptotic_pvalue
        The Dickey-Fuller p-value, which is ``pvalue`` too when there was no bootstrap.
    bootstrap, seed
        The number of draws, and the seed that gives them again.
    """

    tau: float
    root: float
    critical_values: dict[str, float]
    asymptotic_pvalue: float

    def _details(self) -> list[Block]:
        source = draws_text(self.bootstrap, self.seed) if self.bootstrap else "the Dickey-Fuller law"
        facts = {"tau": self.tau, "Yearly root": self.root, "p-value and critical values from": source}
        return [facts | {f"{level} point of tau": value for level, value in self.critical_values.items()}]


def likelihood_ratio(design: Design, free: Estimate) -> tuple[float, float, float, Estimate]:
    """LR, its signed root, the yearly root, and the estimate under the null."""
    restricted, root = impose_unit_root(design, free)
    return *_statistics(free, restricted.rss, root), root, restricted


def _statistics(free: Estimate, restricted_rss: FloatArray, root: float) -> tuple[float, float]:
    ratio = max(free.deviance_with(restricted_rss) - free.deviance, 0.0)
    return ratio, math.copysign(math.sqrt(ratio), root - 1)


def unit_root_test(
    y: Any,
    order: int,
    bootstrap: int = 0,
    seed: Seed = None,
    *,
    deterministic: str = "seasonal",
    exog: Any = None,
    period: int | None = None,
    variance: str = "common",
    progress: bool | None = None,
    transform: Transform = None,
) -> UnitRootTest:
    """Test for a single unit root: PIAR(p) against a periodically stationary PAR(p).

    ``LR = n log(RSS_PIAR / RSS_PAR)``, and ``tau = sign(yearly root - 1) sqrt(LR)`` follows the Dickey-Fuller
    law in large samples. With ``variance="seasonal"``, LR sums that expression over the seasons.

    Parameters
    ----------
    bootstrap
        Draws for a finite-sample p-value, such as 999. Each resamples the PIAR residuals within their seasons.
    seed
        An int or a NumPy generator. Without one, the result's ``seed`` is the one that was drawn.
    progress
        Whether to show a progress bar. By default a long run shows one in a terminal or a notebook.
    y, order, deterministic, exog, period, variance, transform
        As for ``PIAR`` and its ``fit``. To set a unit root against a trend, use ``"seasonal_trends"``.

    Returns
    -------
    UnitRootTest
        A small ``pvalue`` speaks against the unit root.

    See Also
    --------
    PIAR : The model under the null.
    multiple_unit_root_test : How many unit roots there are.
    pari_test : Whether an ordinary difference removes the root.

    References
    ----------
    Boswijk and Franses (1996).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.unit_root_test(pts.datasets.load("nottem"), order=1, bootstrap=199, seed=1).pvalue
    0.005
    """
    order = checks.whole_number("order", order, 1, MAX_ORDER)
    bootstrap = checks.whole_number("bootstrap", bootstrap, 0, checks.MAX_PATHS)
    free = nested.fit_larger(PAR(order, deterministic, variance), *nested.read(y, period, exog, transform))
    regression = Regression.of(free)
    ratio, tau, root, restricted = likelihood_ratio(regression.design, regression.estimate)

    terms = regression.design.terms
    law = WITH_TREND if terms.trend or terms.trends else WITH_CONSTANT if any(terms) else WITHOUT_TERMS
    pvalue = asymptotic = law.pvalue(tau)
    reported_seed = None
    if bootstrap:
        reported_seed, rng = checks.seeded(seed)
        draws = _null_draws(free, restricted, bootstrap, rng, progress)
        pvalue = (1 + int(np.count_nonzero(draws <= tau))) / (1 + bootstrap)
        points = np.quantile(draws, [0.01, 0.05, 0.1], method="weibull")
    else:
        points = np.array(law.critical_values)
        if variance == "common":
            nested.warn_of_unequal_variances(free, "Use variance='seasonal', or bootstrap=999.")
        if free.nobs < _FEW_YEARS * free.period and 0.005 < pvalue < 0.1:
            warn(
                f"With only {free.nobs // free.period} cycles the Dickey-Fuller p-value, {pvalue:.3f}, is too rough "
                "to settle a case this close. Use bootstrap=999."
            )
    return UnitRootTest(
        "Likelihood-ratio test of a unit root",
        ratio,
        pvalue,
        1,
        f"a unit root: PIAR({order})",
        f"a periodically stationary PAR({order})",
        "LR",
        tau=tau,
        root=root,
        critical_values=dict(zip(("1%", "5%", "10%"), points.tolist(), strict=True)),
        asymptotic_pvalue=asymptotic,
        bootstrap=bootstrap,
        seed=reported_seed,
    )


def _null_draws(
    free: PeriodicFit, restricted: Estimate, draws: int, rng: np.random.Generator, progress: bool | None
) -> FloatArray:
    """tau in series resampled under the null.

    The series get no deterministic terms. An estimated drift would pull their tau towards the normal law,
    and the test would then reject too often when the true drift is zero. Without one, it is conservative
    when there is a drift. They start on the path that the unit root leaves unchanged, at the data's level.
    """
    regression = Regression.of(free)
    design, values = regression.design, free.sample.values
    shocks = seasonal_residuals(design, design.errors(values, restricted.coef), rng)
    stop = complete_windows(values, design.order)[0]
    start = stop - design.order
    path = np.cumprod(np.asarray(restricted.alpha))[design.seasons(start, stop)]
    template = values.copy()
    template[:start] = np.nan
    template[start:stop] = path * (path @ values[start:stop]) / (path @ path)
    sample = resampled_series(design, template, restricted.coef[:, design.lags], shocks, draws, progress)
    return _taus(design, map(regression.solve, sample))


def _taus(design: Design, estimates: Iterable[Estimate]) -> FloatArray:
    """tau for each free estimate.

    These series do have a unit root, so the starts that fit them very badly seldom lead anywhere. The first
    draws are searched with and without them, and the rest without them only if that has made no difference.
    """

    def tau(free: Estimate, quick: bool) -> float:
        minimum, root = best_unit_root(design, free, quick)
        return _statistics(free, minimum.rss, root)[1]

    taus, quick = [], not design.common.size and design.terms.intercepts
    for draw, free in enumerate(estimates):
        taus.append(tau(free, quick and draw >= _CHECKED_DRAWS))
        if quick and draw < _CHECKED_DRAWS:
            quick = math.isclose(tau(free, True), taus[-1], abs_tol=1e-5)
    return np.array(taus)
