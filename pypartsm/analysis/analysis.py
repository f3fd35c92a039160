"""The whole periodic analysis in one call."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..classical.baselines import SeasonalNaive
from ..core import checks
from ..core.errors import InputError, collecting, warn
from ..core.files import write_whole
from ..core.model.diagnostics import Diagnostics
from ..core.model.forecast import Forecast
from ..core.model.missing_period import inner_fits
from ..core.model.sample import Sample
from ..core.series.exog import align_exog
from ..core.series.indexes import is_dated
from ..core.series.timeseries import prepare
from ..core.series.transform import checked_transform, resolve
from ..evaluation.backtest import backtest
from ..evaluation.backtest_result import Backtest
from ..periodic.inference.nested import fit_larger
from ..periodic.inference.portmanteau import periodic_portmanteau_test
from ..periodic.models.autoregressions import PAR, PIAR
from ..periodic.models.regression import Regression
from ..periodic.solvers.design import MAX_ORDER
from ..smoothing.models import HoltWinters
from . import conclusions, reasons
from .cleaning import Cleaned
from .conclusions import Conclusion, short_name
from .findings import Findings
from .identification import Identification
from .verdict import judge

# Each fit is slow, and the backtest is kept short, past this length, this period times order of a PIAR model, or
# this length times period of a seasonal ARIMA model.
_LONG, _WIDE, _HEAVY = 20_000, 200, 200_000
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


def _identify(
    cleaned: Cleaned, deterministic: str, order: int | None, max_order: int | None, bootstrap: bool = True
) -> tuple[Identification, Any]:
    """The verdict with the tests, and the autoregression that they point to."""
    series, exog = cleaned.evidence.series, cleaned.evidence.exog
    fit_larger(
        PAR(order or 1, deterministic), series, exog
    )  # refuses a series that is too short or has no noise
    found = Identification(series, exog, deterministic, judge(cleaned), bootstrap)
    return found, replace(found.choose(order, max_order), transform=cleaned.given.transform)


def _rival(found: Identification, model: Any) -> Any:
    """The verdict's own model, unless it is of the autoregression's class."""
    best = found.verdict.model
    return None if type(best) is type(model) else replace(best, transform=model.transform)


def _backtest(cleaned: Cleaned, chosen: dict[str, Any], steps: int, level: float) -> Backtest:
    """Set the chosen models, of which the first is the autoregression, against two plain ones."""
    series, model = cleaned.evidence.original, next(iter(chosen.values()))
    proportional = model.transform is None and np.nanmin(series.values) > 0
    models = chosen | {
        "Holt-Winters": HoltWinters(
            "multiplicative" if proportional else "additive", transform=model.transform
        ),
        "Seasonal naive": SeasonalNaive(),
    }
    horizon = min(steps, series.period, 12)
    origins = min(max(12, 2 * horizon), max(len(series) // 3 - horizon, 1))
    wide = isinstance(model, PIAR) and series.period * model.order > _WIDE
    if len(series) > _LONG or wide or (len(chosen) > 1 and len(series) * series.period > _HEAVY):
        origins = min(origins, 3)
    return backtest(series, models, horizon, exog=cleaned.evidence.exog, origins=origins, level=level)


@inner_fits()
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
    outliers: bool = True,
) -> Analysis:
    """Say what kind of series this is, fit the autoregression that suits it, check it and forecast.

    Outliers are taken out first. The ``verdict`` then compares the best stationary, trend-stationary, integrated,
    periodically integrated and seasonally integrated models on one sample, and says if the data cannot decide.
    The classical tests follow, and ``fit`` is the AR, PAR, PARI or PIAR model that they and the verdict point to.
    If a seasonal ARIMA model describes the series better, it forecasts too. Last, a backtest sets them against
    Holt-Winters and the seasonal naive forecast.

    Parameters
    ----------
    y, period
        The series, as for ``as_series``.
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power or ``"boxcox"``. Forecasts come back on the original scale.
    order, max_order
        A fixed order, or the highest to consider. The default is 4, or less in a short sample.
    deterministic, exog
        As for ``PAR`` and its ``fit``. The default gains a trend if the verdict needs one. Under a unit root a
        trend is kept from becoming quadratic.
    future_exog
        The regressors for the forecast, unless ``exog`` has dates that run on past the series.
    steps, level
        The horizon, by default two cycles, and the coverage of the intervals.
    outliers
        False analyses the series as it is, with no search for outliers.

    Examples
    --------
    >>> import pypartsm as pts
    >>> analysis = pts.analyze(pts.datasets.load("uk_gas"), transform="log")
    >>> analysis.verdict.kind, type(analysis.model).__name__, len(analysis.forecast.mean)
    ('seasonally integrated', 'PIAR', 8)
    """
    transform = checked_transform(transform)
    level = checks.probability("level", level)
    outliers = checks.flag("outliers", outliers)
    order = None if order is None else checks.whole_number("order", order, 1, MAX_ORDER)
    max_order = None if max_order is None else checks.whole_number("max_order", max_order, 1, MAX_ORDER)
    with collecting() as notes:
        series = prepare(y, period)
        regressors = align_exog(exog, series)
    for note in notes:
        warn(note)
    series.require_period("analyze")
    steps = 2 * series.period if steps is None else checks.horizon(steps)

    sample = Sample(series, regressors, resolve(series, transform))
    cleaned = Cleaned.of(sample) if outliers else Cleaned(sample)
    searched, identify = (
        cleaned.outliers,
        partial(_identify, deterministic=deterministic, order=order, max_order=max_order),
    )
    try:
        found, model = identify(cleaned)
    except InputError:
        if not searched:
            raise
        cleaned = Cleaned(sample)  # too little is left without the outliers
        found, model = identify(cleaned)
    changes: dict[str, str] = {}
    if cleaned.outliers:
        with suppress(InputError):
            changes = reasons.changes((found, model), identify(Cleaned(sample), bootstrap=False))

    fit, rival, rival_fit = cleaned.fit(model), _rival(found, model), None
    chosen = {short_name(model): model}
    with suppress(InputError), collecting():  # as where differencing removes a regressor
        if rival is not None:
            rival_fit = cleaned.fit(rival)
            chosen.setdefault(found.verdict.name, rival)
    swells = searched is not None and searched.chose_scale and searched.transform is not None
    findings = [
        *reasons.of_verdict(found.verdict),
        reasons.of_outliers(searched, bool(cleaned.outliers), changes),
        *reasons.of_tests(found, fit, rival is not None, swells),
    ]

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

    def predict() -> tuple[Forecast, Forecast | None]:
        if exog is not None and future_exog is None and not is_dated(getattr(exog, "index", pd.Index([]))):
            raise InputError("The model has regressors. Pass their future values as future_exog=.")
        future = exog if future_exog is None else future_exog
        own = cleaned.forecaster(fit).forecast(steps, level, future)
        with suppress(InputError):
            return own, rival_fit and cleaned.forecaster(rival_fit).forecast(steps, level, future)
        return own, None

    def describe(forecasts: tuple[Forecast, Forecast | None]) -> Conclusion:
        return conclusions.of_forecast(*forecasts, short_name(model), found.verdict.name)

    checked = attempt(
        "Residuals",
        diagnose,
        lambda d: conclusions.of_residuals(d, found.tests.get("portmanteau"), short_name(model)),
    )
    if future_exog is None:
        forecasts = attempt("Forecast", predict, describe)
    else:  # a fault in what the user passed is an error, not a finding
        findings.append(describe(forecasts := predict()))
    forecast, rival_forecast = forecasts or (None, None)
    contest = attempt(
        "Backtest",
        lambda: _backtest(cleaned, chosen, steps, level),
        lambda result: conclusions.of_backtest(
            result, short_name(model), list(chosen), bool(cleaned.outliers)
        ),
    )
    results = fit, tuple(findings), forecast, checked, contest, tuple(notes), found, cleaned
    return Analysis(*results, searched, tuple(changes), rival_fit, rival_forecast)
