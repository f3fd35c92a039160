"""The whole periodic analysis in one call."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from ..core import checks
from ..core.errors import InputError, collecting, warn
from ..core.files import write_whole
from ..core.model.diagnostics import Diagnostics
from ..core.model.forecast import Forecast
from ..core.model.missing_period import inner_fits
from ..core.model.sample import Sample
from ..core.series.exog import Dropped, align_exog
from ..core.series.indexes import is_dated
from ..core.series.public_holidays import Country
from ..core.series.spans import months_per_row
from ..core.series.timeseries import prepare
from ..core.series.transform import Transform, checked_transform, is_auto, resolve
from ..periodic.inference.nested import fit_larger
from ..periodic.inference.portmanteau import periodic_portmanteau_test
from ..periodic.models.autoregressions import PAR
from ..periodic.models.regression import Regression
from ..periodic.solvers.design import MAX_ORDER
from . import conclusions, reasons
from .backtesting import backtest_of
from .cleaning import Cleaned
from .conclusions import Conclusion, short_name
from .findings import Findings
from .identification import Identification
from .verdict import judge

_Result = TypeVar("_Result")


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Findings):
    """The outcome of ``analyze``: its findings, and the report on them."""

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Write the report, one page that needs no other file. It holds the series itself.

        Parameters
        ----------
        path
            The file to write, whole or not at all.

        Returns
        -------
        str or None
            The page, if no path is given.
        """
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
    series, exog = cleaned.tested.series, cleaned.tested.exog
    # This refuses a series that is too short or has no noise.
    fit_larger(PAR(order or 1, deterministic), series, exog)
    found = Identification(series, exog, deterministic, judge(cleaned), bootstrap)
    return found, replace(found.choose(order, max_order), transform=cleaned.given.transform)


def _rival(found: Identification, model: Any) -> Any:
    """The verdict's own model, unless it is of the autoregression's class."""
    best = found.verdict.model
    return None if type(best) is type(model) else replace(best, transform=model.transform)


def _sample(y: Any, period: int | None, exog: Any, transform: Transform, deterministic: str) -> Sample:
    """The series on its scale, without the regressors that never change."""
    series = prepare(y, period)
    series.require_period("analyze")
    regressors, scale = align_exog(exog, series), resolve(series, transform)
    if regressors is None or deterministic == "none" or not (dropped := Dropped.among(regressors, series)):
        return Sample(series, regressors, scale)
    dropped.warn()
    return Sample(series, dropped.rest(regressors), scale, dropped=dropped)


def _country(country: str | None, calendar: bool, sample: Sample) -> Country | None:
    if country is None:
        return None
    if not calendar:
        raise InputError(
            "country is for the calendar effects, which calendar=False turns off. Leave one out."
        )
    place = Country.named(country)
    if months_per_row(sample.series) not in (1, 3):
        warn(
            "country is not used, since calendar effects are tested only on dated months and quarters. For other "
            f"dates, pass exog=calendar_regressors(y, {country!r})."
        )
    return place


def _forecasts(
    cleaned: Cleaned, fit: Any, rival_fit: Any, steps: int, level: float, exog: Any, future_exog: Any
) -> tuple[Forecast, Forecast | None]:
    """Those of the autoregression and of its rival, if it has one."""
    future = exog if future_exog is None else future_exog
    if future_exog is None and not is_dated(getattr(exog, "index", pd.Index([]))):
        if cleaned.given.exog is not None:
            raise InputError("The model has regressors. Pass their future values as future_exog=.")
        future = None
    own = cleaned.forecaster(fit).forecast(steps, level, future)
    with suppress(InputError):
        return own, rival_fit and cleaned.forecaster(rival_fit).forecast(steps, level, future)
    return own, None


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
    calendar: bool = True,
    country: str | None = None,
) -> Analysis:
    """Say what kind of series this is, fit the model that suits it, check it and forecast.

    Outliers and calendar effects are taken out first. The ``verdict`` then weighs stationary, trend-stationary,
    integrated, periodically integrated and seasonally integrated models on one sample, and says if the data cannot
    decide. Its model gives ``best_fit`` and ``best_forecast``. The classical tests follow, and ``fit`` is the AR,
    PAR, PARI or PIAR model that they and the verdict point to. Last, a backtest sets these models against
    Holt-Winters and the seasonal naive forecast.

    Parameters
    ----------
    y, period
        The series, as for ``as_series``.
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, ``"boxcox"`` to estimate one, or ``"auto"`` for logs or
        levels, whichever has the lower AICc. Forecasts come back on the original scale.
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
    calendar
        Whether to test dated months and quarters for effects of the weekdays, the leap year and Easter. A series
        that has none is given one about 5% of the time.
    country
        A code such as ``"GR"`` or ``"AU-VIC"``. Its holidays are tested too, and Easter is the one that it keeps.

    Returns
    -------
    Analysis
        Print it, or write its report with ``to_html``.

    See Also
    --------
    AutoForecast : For forecasts alone.
    seasonal_adjust : For the series without its seasons.
    find_outliers, periodicity_test, unit_root_test : The steps, one at a time.

    References
    ----------
    Franses (1996); Proietti (1998), on why other models must compete.

    Examples
    --------
    >>> import pypartsm as pts
    >>> analysis = pts.analyze(pts.datasets.load("uk_gas"), transform="auto")
    >>> analysis.verdict.kind, analysis.best_fit.transform, len(analysis.best_forecast.mean)
    ('seasonally integrated', 'log', 8)
    """
    auto_scale = is_auto(transform)
    transform = None if auto_scale else checked_transform(transform)
    level = checks.probability("level", level)
    outliers, calendar = checks.flag("outliers", outliers), checks.flag("calendar", calendar)
    order = None if order is None else checks.whole_number("order", order, 1, MAX_ORDER)
    max_order = None if max_order is None else checks.whole_number("max_order", max_order, 1, MAX_ORDER)
    with collecting() as notes:
        sample = _sample(y, period, exog, transform, deterministic)
        place = _country(country, calendar, sample)
    for note in notes:
        warn(note)
    steps = 2 * sample.period if steps is None else checks.horizon(steps)

    cleaned = Cleaned.of(sample, outliers=outliers, calendar=calendar, country=place, auto_scale=auto_scale)
    searched, as_given = cleaned.outliers, replace(cleaned, outliers=None)
    identify = partial(_identify, deterministic=deterministic, order=order, max_order=max_order)
    try:
        found, model = identify(cleaned)
    except InputError:
        if not searched:
            raise
        cleaned = as_given  # too little is left without the outliers
        found, model = identify(cleaned)
    changes: dict[str, str] = {}
    if cleaned.outliers:
        with suppress(InputError):
            changes = reasons.changes((found, model), identify(as_given, bootstrap=False))

    fit, rival, rival_fit = cleaned.fit(model), _rival(found, model), None
    chosen = {short_name(model): model}
    with suppress(InputError), collecting():  # as where differencing removes a regressor
        if rival is not None:
            rival_fit = cleaned.fit(rival)
            chosen.setdefault(found.verdict.name, rival)
    best_name = short_name(model) if rival_fit is None else found.verdict.name
    suits_logs = searched is not None and searched.chose_scale and searched.transform is not None
    findings = [
        *reasons.of_verdict(found.verdict),
        reasons.of_outliers(searched, bool(cleaned.outliers), changes),
        *reasons.of_calendar(cleaned.calendar),
        *reasons.of_tests(found, fit, rival_fit is not None, suits_logs),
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

    def describe_residuals(own: Diagnostics) -> Conclusion:
        if rival_fit is None:
            return conclusions.of_residuals(own, found.tests.get("portmanteau"), best_name)
        return conclusions.of_residuals(rival_fit.diagnostics(), None, f"the {best_name}")

    checked = attempt("Residuals", diagnose, describe_residuals)
    forecast = rival_forecast = None
    try:
        with collecting() as cautions:
            forecast, rival_forecast = _forecasts(cleaned, fit, rival_fit, steps, level, exog, future_exog)
    except InputError as error:
        if future_exog is not None:  # a fault in what the user passed is an error, not a finding
            raise
        findings.append(Conclusion("Forecast", f"Not available. {error}"))
    else:
        source = best_name if rival_forecast else short_name(model)
        findings.append(
            conclusions.of_forecast(rival_forecast or forecast, source, rival_forecast is not None)
        )
        for note in dict.fromkeys(cautions):
            notes.append(note)
            warn(note)
    backtested = attempt(
        "Backtest",
        lambda: backtest_of(cleaned, chosen, steps, level),
        lambda result: conclusions.of_backtest(result, best_name, list(chosen), bool(cleaned.outliers)),
    )
    results = fit, tuple(findings), forecast, checked, backtested, tuple(notes), found, cleaned
    return Analysis(*results, searched, tuple(changes), rival_fit, rival_forecast)
