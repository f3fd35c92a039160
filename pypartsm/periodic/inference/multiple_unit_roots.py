"""How many unit roots a periodic autoregression has, by likelihood ratios from the most roots downwards."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray, Seed
from ...core.errors import InputError, warn
from ...core.model.hypothesis import BootstrapTest, bootstrap_columns
from ...core.numerics.seasonal import seasonal_means
from ...core.series.transform import Transform
from ...core.summary import Block
from ..models.autoregressions import PAR, PIAR
from ..models.base import fit_as_given
from ..models.fit import PeriodicFit
from ..models.regression import Regression
from ..solvers import differences
from ..solvers.design import MAX_ORDER
from ..solvers.floquet import yearly_roots
from ..solvers.several_roots import SubspaceSearch
from . import nested
from .integrated_null import IntegratedProcess, significant_drift


def _roots(count: int) -> str:
    return f"{count or 'no'} unit root{'s' * (count > 1)}"


@dataclass(frozen=True, repr=False, kw_only=True)
class MultipleUnitRootTest(BootstrapTest):
    """A ``BootstrapTest`` of the most unit roots that the model can have, with the tests of every smaller number.

    Attributes
    ----------
    unit_roots
        The largest number that is not rejected at 5%, and 0 if all are.
    nobs
        The observations used.
    """

    unit_roots: int
    nobs: int
    _table: pd.DataFrame = field(compare=False)
    _limited_by_order: bool

    @property
    def table(self) -> pd.DataFrame:
        """By the number of unit roots, from the most: the LR ``statistic``, its ``critical_5%`` and ``pvalue``."""
        return self._table.copy()

    def _details(self) -> list[Block]:
        verdict = f"Testing downwards at 5% gives {_roots(self.unit_roots)}."
        if self._limited_by_order and self.unit_roots == len(self._table):
            verdict += " That is the most that this order allows, so a higher order may show more."
        heading = f"Each number of unit roots against none, on {self.nobs:,} observations"
        return [*super()._details(), (heading, self._table), verdict]


def _null_process(null: Regression, values: FloatArray, roots: int) -> IntegratedProcess:
    """The fit under the null. Of its deterministic terms it keeps only a drift that the test does not allow for."""
    design, estimate, terms = null.design, null.estimate, null.design.terms
    alpha = np.reshape(np.asarray(estimate.alpha), (design.period, roots))
    drift: FloatArray = np.zeros(design.period)
    if any(terms) and not (terms.trend or terms.trends):
        seasons = design.seasons(0, len(values))
        offsets = design.offsets(estimate.coef, 0, len(values))
        drift = significant_drift(
            null.phi, roots, seasonal_means(offsets, seasons, design.period)[0], estimate
        )
    beta, errors = differences.to_beta(null.phi, alpha), design.errors(values, estimate.coef)
    return IntegratedProcess(alpha, beta, drift[design.seasons(0, len(values))], errors)


def _ratios(free: Regression, series: Iterator[FloatArray], v: FloatArray) -> Iterator[float]:
    """LR in each series, whose unit roots are those of V."""
    for values in series:
        try:
            estimate = free.solve(values)
        except InputError:
            yield math.nan
        else:
            rss = SubspaceSearch(free.design, estimate, v.shape[1]).near(v).rss
            yield estimate.deviance_with(rss) - estimate.deviance


def ratio_and_draws(
    larger: PeriodicFit, roots: int, count: int, rng: np.random.Generator, progress: bool | None = None
) -> tuple[float, FloatArray]:
    """LR for this many unit roots against a PAR fit, and its values in ``count`` series drawn under the null."""
    model, series, free = larger.model, larger.sample.series, Regression.of(larger)
    restricted = PIAR(model.order, model.deterministic, model.variance, unit_roots=roots)
    null = Regression.of(fit_as_given(restricted, series, larger.sample.exog))
    sample = _null_process(null, series.values, roots).draws(free.design, series.values, count, rng, progress)
    draws = np.fromiter(_ratios(free, sample, differences.null_vectors(null.phi, roots)[0]), float)
    return max(null.estimate.deviance - free.estimate.deviance, 0.0), draws


def multiple_unit_root_test(
    y: Any,
    order: int,
    bootstrap: int = 999,
    seed: Seed = 0,
    *,
    deterministic: str = "seasonal",
    exog: Any = None,
    period: int | None = None,
    variance: str = "common",
    transform: Transform = None,
    progress: bool | None = None,
) -> MultipleUnitRootTest:
    """Count the unit roots: ``PIAR(p, unit_roots=k)`` against PAR(p), from the most roots downwards.

    ``LR = n log(RSS_k / RSS_PAR)``, for k from the smaller of the order and the period down to 1. With
    ``variance="seasonal"``, LR sums that expression over the seasons. The p-values come from series drawn from the
    fit with k roots. They keep its drift if that is significant at 1%, since a drift changes the law of LR.

    Parameters
    ----------
    order
        The order p. It bounds the number of roots, so the seasonal difference needs an order of at least S.
    bootstrap, seed
        The number of draws for each k, and an int or a NumPy generator.
    progress
        Whether to show progress bars. By default a long run shows them in a terminal or a notebook.
    y, deterministic, exog, period, variance, transform
        As for ``PIAR`` and its ``fit``. To set unit roots against trends, use ``"seasonal_trends"``.

    Returns
    -------
    MultipleUnitRootTest
        With the number found, ``unit_roots``, and a ``table`` by number. Its ``statistic`` and ``pvalue`` are those
        of the most roots.

    See Also
    --------
    unit_root_test : Whether there is a single unit root.
    cointegration_rank_test : Johansen's count of the unit roots.
    hegy_test : A test of the unit root at each seasonal frequency.

    References
    ----------
    Boswijk, Franses and Haldrup (1997).

    Examples
    --------
    >>> import pypartsm as pts
    >>> test = pts.multiple_unit_root_test(pts.datasets.load("nottem"), order=2, bootstrap=99)
    >>> test.unit_roots, test.table.index.tolist()
    (0, [2, 1])
    """
    order = checks.whole_number("order", order, 1, MAX_ORDER)
    bootstrap, (seed, rng) = checks.draws(bootstrap), checks.seeded(seed)
    series, regressors = nested.read(y, period, exog, transform)
    larger = nested.fit_larger(PAR(order, deterministic, variance), series, regressors)
    numbers = range(min(order, series.period), 0, -1)
    ratios, draws = zip(
        *(ratio_and_draws(larger, roots, bootstrap, rng, progress) for roots in numbers), strict=True
    )
    table = pd.DataFrame(
        bootstrap_columns(np.array(ratios), np.column_stack(draws)), pd.Index(numbers, name="unit_roots")
    )
    found = int(max(table.index[table["pvalue"] > 0.05], default=0))
    largest = np.abs(yearly_roots(Regression.of(larger).phi)).max()
    if not found and largest > 1 - series.period / larger.nobs:  # a shock would outlast the sample
        warn(
            f"Every number of unit roots is rejected, but the series is not stationary either: PAR({order}) has a "
            f"yearly root of modulus {largest:.3f}. It may be explosive or integrated twice. Test its logs or its "
            "differences."
        )
    return MultipleUnitRootTest(
        "Likelihood-ratio tests of the number of unit roots",
        float(ratios[0]),
        float(table["pvalue"].iloc[0]),
        None,
        f"PIAR({order}) with {_roots(numbers[0])}",
        f"PAR({order}) with fewer",
        "LR",
        bootstrap=bootstrap,
        seed=seed,
        unit_roots=found,
        nobs=larger.nobs,
        _table=table,
        _limited_by_order=order < series.period,
    )
