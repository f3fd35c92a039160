"""The whole periodic analysis in one call."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..classical.baselines import SeasonalNaive
from ..core import checks
from ..core.errors import InputError, collecting, warn
from ..core.files import write_whole
from ..core.model.diagnostics import Diagnostics
from ..core.model.forecast import Forecast
from ..core.series.exog import align_exog
from ..core.series.indexes import is_dated
from ..core.series.timeseries import prepare
from ..core.series.transform import checked_transform, forward, resolve
from ..evaluation.backtest import backtest
from ..evaluation.backtest_result import Backtest
from ..periodic.inference.portmanteau import periodic_portmanteau_test
from ..periodic.models.fit import PeriodicFit, PIARFit
from ..periodic.models.regression import Regression
from ..periodic.solvers.design import MAX_ORDER
from ..smoothing.models import HoltWinters
from . import conclusions
from .conclusions import Conclusion, short_name
from .findings import Findings
from .identification import Identification

# Past this length, or this period times order of a PIAR model, each fit is slow and the backtest is kept short.
_LONG, _WIDE = 20_000, 200
_Result = TypeVar("_Result")


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Findings):
    """The outcome of ``analyze``: its findings, and the report on them."""

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Write the report, one page that needs no other file. Without a path, return it as text."""
        from .report import render

        page = render(self)
        if path is None:
            return page
        write_whole(path, page.encode("utf-8", "replace"))
        return None


def _rivals(fit: PeriodicFit) -> dict[str, Any]:
    transform = fit.model.transform
    proportional = transform is None and np.nanmin(fit.sample.original.values) > 0
    return {
        short_name(fit.model): fit.model,
        "Holt-Winters": HoltWinters("multiplicative" if proportional else "additive", transform=transform),
        "Seasonal naive": SeasonalNaive(),
    }


def analyze(
    y: Any,
    period: int | None = None,
    *,
    transform: str | float | None = None,
    order: int | None = None,
    max_order: int | None = None,
    deterministic: str = "seasonal",
    exog: Any = None,
    future_exog: Any = None,
    steps: int | None = None,
    level: float = 0.95,
) -> Analysis:
    """Choose the order, run the tests, fit the model that they point to, check it and forecast.

    BIC chooses the order. The tests, each at 5%, ask whether the error variance differs by season (if so, the
    rest allow for it), whether the coefficients do, whether there is a unit root, and whether an ordinary
    difference removes it. A unit root leads to PARI or PIAR, and none to PAR or AR. Last, a backtest sets
    that model against Holt-Winters and the seasonal naive forecast.

    Parameters
    ----------
    y, period
        The series, as for ``as_series``.
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power or ``"boxcox"``. Forecasts come back on the original scale.
    order, max_order
        A fixed order, or the highest to consider. The default is 4, or less in a short sample.
    deterministic, exog
        As for ``PAR`` and its ``fit``.
    future_exog
        The regressors for the forecast, unless ``exog`` has dates that run on past the series.
    steps, level
        The horizon, by default two cycles, and the coverage of the intervals.

    Examples
    --------
    >>> import pypartsm as pts
    >>> analysis = pts.analyze(pts.datasets.load("uk_gas"), transform="log")
    >>> type(analysis.model).__name__, len(analysis.forecast.mean)
    ('PIAR', 8)
    """
    transform = checked_transform(transform)
    level = checks.probability("level", level)
    order = None if order is None else checks.whole_number("order", order, 1, MAX_ORDER)
    max_order = None if max_order is None else checks.whole_number("max_order", max_order, 1, MAX_ORDER)
    with collecting() as notes:
        series = prepare(y, period)
        regressors = align_exog(exog, series)
    for note in notes:
        warn(note)
    series.require_period("analyze")
    steps = 2 * series.period if steps is None else checks.horizon(steps)

    transform = resolve(series, transform)
    found = Identification(forward(series, transform), regressors, deterministic)
    fit = found.choose(order, max_order, transform).fit(series, exog=regressors)
    findings = conclusions.of_tests(found, fit)

    def attempt(
        topic: str, job: Callable[[], _Result], describe: Callable[[_Result], Conclusion]
    ) -> _Result | None:
        try:
            with collecting():
                result = job()
                findings.append(describe(result))
        except InputError as error:
            findings.append(Conclusion(topic, f"Not available. {error}"))
            return None
        return result

    def diagnose() -> Diagnostics:
        estimate = Regression.of(fit).estimate
        if estimate.counts.min() >= fit.model.order + 4 and estimate.rss.all():
            found.tests["portmanteau"] = periodic_portmanteau_test(fit)
        return fit.diagnostics()

    def predict() -> Forecast:
        if exog is not None and future_exog is None and not is_dated(getattr(exog, "index", pd.Index([]))):
            raise InputError("The model has regressors. Pass their future values as future_exog=.")
        return fit.forecast(steps, level, exog if future_exog is None else future_exog)

    def compare() -> Backtest:
        horizon = min(steps, series.period, 12)
        origins = min(max(12, 2 * horizon), max(len(series) // 3 - horizon, 1))
        if len(series) > _LONG or (isinstance(fit, PIARFit) and series.period * fit.model.order > _WIDE):
            origins = min(origins, 3)
        return backtest(series, _rivals(fit), horizon, exog=regressors, origins=origins, level=level)

    checked = attempt(
        "Residuals", diagnose, lambda d: conclusions.of_residuals(d, found.tests.get("portmanteau"))
    )
    if future_exog is None:
        forecast = attempt("Forecast", predict, conclusions.of_forecast)
    else:  # a fault in what the user passed is an error, not a finding
        findings.append(conclusions.of_forecast(forecast := predict()))
    contest = attempt(
        "Backtest", compare, lambda result: conclusions.of_backtest(result, short_name(fit.model))
    )
    return Analysis(fit, tuple(findings), forecast, checked, contest, tuple(notes), found)
