"""How many unit roots a series has: Johansen's test on the vector of its seasons."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray, Seed
from ...core.errors import InputError
from ...core.model.hypothesis import BootstrapTest
from ...core.numerics.interruptible import showing_time
from ...core.numerics.lstsq import triangle
from ...core.series.exog import Exog
from ...core.series.timeseries import TimeSeries
from ...core.series.transform import Transform
from ...core.summary import Block
from ..models.base import VARIANCES
from ..solvers.design import DETERMINISTIC, MAX_ORDER, Terms
from ..solvers.johansen import ErrorCorrection
from . import nested

_MAX_SEASONS = 24
_BATCH = 1_000_000  # values resampled at a time


@dataclass(frozen=True, repr=False, kw_only=True)
class RankTest(BootstrapTest):
    """A ``BootstrapTest`` of rank 0, with the tests of every other rank.

    Attributes
    ----------
    rank
        The lowest rank that the trace test does not reject at 5%.
    unit_roots
        The period less the rank: 0 is stationary, 1 fits a PIAR model, and S needs the seasonal difference.
    nobs
        The years used.
    """

    rank: int
    unit_roots: int
    nobs: int
    _table: pd.DataFrame = field(compare=False)

    @property
    def table(self) -> pd.DataFrame:
        """By rank: ``eigenvalue``, ``max_eigen``, ``trace``, and the latter's ``critical_5%`` and ``pvalue``."""
        return self._table.copy()

    def _details(self) -> list[Block]:
        roots = f"{self.unit_roots} unit root{'' if self.unit_roots == 1 else 's'}"
        return [
            *super()._details(),
            (f"Each rank against full rank, on {self.nobs} years", self._table),
            f"Testing upwards at 5% gives rank {self.rank}, which is {roots}.",
        ]


def _whole_years(series: TimeSeries, values: FloatArray) -> FloatArray:
    """One row for each calendar year that the sample covers in full."""
    start = -series.first_season % series.period
    years = max(len(series) - start, 0) // series.period
    whole = values[start : start + years * series.period]
    return whole.reshape(years, series.period * (1 if values.ndim == 1 else values.shape[1]))


def error_correction(
    series: TimeSeries, exog: Exog | None, order: int, terms: Terms
) -> tuple[ErrorCorrection, FloatArray]:
    """The regression and its years, once the sample is known to be long enough."""
    period, years = series.period, _whole_years(series, series.values)
    unrestricted = np.ones((len(years), int(any(terms))))
    if exog is not None:
        unrestricted = np.hstack([unrestricted, _whole_years(series, exog.values)])
    restricted = np.arange(len(years), dtype=float)[:, None][:, : int(terms.trend or terms.trends)]
    complete = ~np.isnan(years).any(axis=1)
    used = ~np.isnan(unrestricted).any(axis=1) & (np.arange(len(years)) >= order)
    for lag in range(order + 1):
        used &= np.roll(complete, lag)
    # Below two spare years for each season, the canonical correlations are near one whatever the truth.
    needed = order + period * (order + 2) + unrestricted.shape[1] + restricted.shape[1]
    if used.sum() + order < needed:
        raise InputError(
            f"The series is too short for Johansen's test on {period} seasons with order {order}: it needs at least "
            f"{needed} complete years, and has {min(used.sum() + order, complete.sum())} that can be used. "
            "Use unit_root_test, which tests for a single unit root."
        )
    model = ErrorCorrection(order, used, restricted[used], unrestricted[used])
    names = ["intercept"] * any(terms) + [
        f"{name} in a season" for name in (exog.names if exog else ())
    ] * period
    names += ["an earlier change"] * (period * (order - 1)) + [f"season {s + 1}" for s in range(period)]
    names += ["trend"] * restricted.shape[1] + [f"the change in season {s + 1}" for s in range(period)]
    triangle(np.concatenate(model.columns(years[None]), axis=2)[0], names)
    return model, years


def null_traces(
    model: ErrorCorrection, years: FloatArray, vectors: FloatArray, draws: int, rng: np.random.Generator
) -> FloatArray:
    """The trace statistic in samples drawn under the rank of these cointegrating vectors."""
    batch = max(_BATCH // (years.size * model.order), 1)
    samples = (
        model.resample(years, vectors, min(batch, draws - done), rng) for done in range(0, draws, batch)
    )
    return np.concatenate(
        [model.traces(model.eigenvalues(sample))[:, vectors.shape[1]] for sample in samples]
    )


def cointegration_rank_test(
    y: Any,
    order: int | None = None,
    *,
    deterministic: str = "seasonal",
    exog: Any = None,
    period: int | None = None,
    bootstrap: int = 999,
    seed: Seed = 0,
    years: int | None = None,
    variance: str = "common",
    transform: Transform = None,
) -> RankTest:
    """Count the unit roots, by Johansen's trace test on the vector ``Y[T]`` of each year's seasons.

    ``Y[T] - Y[T-1] = Pi Y[T-1] + lagged changes + deterministic terms + e[T]``. If Pi has rank r, the series
    has ``S - r`` unit roots. Asymptotic tables fail with so few years, so the p-values come from a bootstrap
    under each rank.

    Parameters
    ----------
    years
        Lags of the yearly vector, as ``K`` in R's ``urca::ca.jo``. The default, 1, covers any PAR model up to
        order S.
    order
        Another name for ``years``. Elsewhere ``order`` counts lags of the series, but not here.
    variance
        ``"common"`` or ``"seasonal"``. The result is the same, since this test always allows a variance for
        each season.
    deterministic
        ``"none"``; ``"seasonal"`` or ``"constant"`` for free intercepts; any with a trend for those and a
        trend inside the cointegrating relations.
    bootstrap, seed
        The number of draws for each rank, and an int or a NumPy generator.
    y, exog, period, transform
        As for ``PAR.fit``. Only complete years are used, and each regressor enters once for each season.

    Returns
    -------
    RankTest
        With the ``rank``, the number of ``unit_roots``, and a ``table`` by rank.

    See Also
    --------
    multiple_unit_root_test : The same question, with far fewer parameters.
    periodic_cointegration_test : Cointegration between different series.

    References
    ----------
    Johansen (1991).

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> test = pts.cointegration_rank_test(np.log(pts.datasets.load("uk_gas")), years=1)
    >>> test.table.shape, test.rank + test.unit_roots
    ((4, 5), 4)
    """
    checks.one_of("deterministic", deterministic, DETERMINISTIC)
    checks.one_of("variance", variance, VARIANCES)
    if order is None:
        order = checks.whole_number("years", 1 if years is None else years, 1, MAX_ORDER)
    elif years is not None:
        raise InputError("order and years both count the yearly lags. Pass only years.")
    order = checks.whole_number("order", order, 1, MAX_ORDER)
    bootstrap = checks.draws(bootstrap)
    series, regressors = nested.read(y, period, exog, transform)
    series.require_period("cointegration_rank_test")
    seasons = checks.whole_number("The period, for Johansen's test,", series.period, 2, _MAX_SEASONS)
    model, sample = error_correction(series, regressors, order, DETERMINISTIC[deterministic])
    eigenvalues, vectors = model.eigenvalues(sample[None]), model.vectors(sample)
    traces, (seed, rng) = model.traces(eigenvalues)[0], checks.seeded(seed)
    with showing_time(bootstrap * sample.size * (seasons * order) ** 2 * 10, "Johansen's bootstrap"):
        draws = np.array(
            [null_traces(model, sample, vectors[:, :rank], bootstrap, rng) for rank in range(seasons)]
        )
    pvalues = (1 + (draws >= traces[:, None]).sum(axis=1)) / (1 + bootstrap)
    columns = {"eigenvalue": eigenvalues[0], "max_eigen": -np.diff(traces, append=0.0), "trace": traces}
    draws = np.minimum(draws, np.finfo(float).max)
    columns |= {"critical_5%": np.quantile(draws, 0.95, axis=1, method="weibull"), "pvalue": pvalues}
    rank = int(np.argmax(np.r_[pvalues > 0.05, True]))
    return RankTest(
        "Johansen's test on the vector of seasons",
        float(traces[0]),
        float(pvalues[0]),
        None,
        f"rank 0: {seasons} unit roots, which the seasonal difference removes",
        "fewer unit roots",
        "trace",
        bootstrap=bootstrap,
        seed=seed,
        rank=rank,
        unit_roots=seasons - rank,
        nobs=int(model.used.sum()),
        _table=pd.DataFrame(columns, pd.RangeIndex(seasons, name="rank")),
    )
