"""The whole periodic analysis in one call."""

import os
from collections.abc import Callable, Mapping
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
from ..core.model.hypothesis import HypothesisTest
from ..core.records import FORMAT_VERSION, labels, records
from ..core.series.exog import align_exog
from ..core.series.indexes import is_dated
from ..core.series.timeseries import prepare
from ..core.series.transform import TRANSFORMS, forward
from ..core.summary import Block, Summarised, Summary
from ..evaluation.backtest import backtest
from ..evaluation.backtest_result import Backtest
from ..periodic.inference.order import OrderSelection
from ..periodic.inference.portmanteau import periodic_portmanteau_test
from ..periodic.models.fit import PeriodicFit, PIARFit
from ..periodic.solvers.design import MAX_ORDER
from ..smoothing.models import HoltWinters
from . import conclusions
from .conclusions import Conclusion, short_name
from .identification import Identification

# Past this length, or this period times order of a PIAR model, each fit is slow and the backtest is kept short.
_LONG, _WIDE = 20_000, 200
_Result = TypeVar("_Result")


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Summarised):
    """The outcome of ``analyze``.

    Attributes
    ----------
    fit
        The model that the tests point to, fitted.
    conclusions
        The findings in order, each with its ``topic``, ``sentence`` and ``evidence``.
    forecast, diagnostics, backtest
        None where the data do not allow them, and then the conclusions say why.
    notes
        The warnings that the data gave rise to.
    """

    fit: PeriodicFit
    conclusions: tuple[Conclusion, ...]
    forecast: Forecast | None
    diagnostics: Diagnostics | None
    backtest: Backtest | None
    notes: tuple[str, ...]
    _found: Identification

    @property
    def model(self) -> Any:
        """The specification that the tests point to."""
        return self.fit.model

    @property
    def tests(self) -> Mapping[str, HypothesisTest]:
        """Those that were run, among ``seasonal_variance``, ``periodicity``, ``unit_root``, ``pari``,
        ``pari_minus`` (the root -1) and ``portmanteau``."""
        order = ("seasonal_variance", "periodicity", "unit_root", "pari", "pari_minus", "portmanteau")
        return {key: self._found.tests[key] for key in order if key in self._found.tests}

    @property
    def order_selection(self) -> OrderSelection | None:
        """The comparison of periodic orders, unless the order was given."""
        return self._found.selections.get("PAR")

    @property
    def _title(self) -> str:
        name = self.fit._series.name
        return "Periodic analysis" + ("" if name is None else f" of {name}")

    def _facts(self) -> dict[str, Any]:
        facts = self.fit._facts()
        scale = {None: "as given", "log": "logs", "sqrt": "square roots"}[self.model.transform]
        return {
            "Sample": facts["Sample"],
            "Period": facts["Period"],
            "Scale": scale,
            "Model": repr(self.model),
        }

    def summary(self) -> Summary:
        """The conclusions with their statistics, the coefficients and the forecast."""
        blocks: list[Block] = [
            self._facts(),
            *map(str, self.conclusions),
            *(f"Note: {note}" for note in self.notes),
        ]
        blocks += self.fit._tables()
        if self.forecast is not None:
            blocks.append(
                (f"Forecast, with {100 * self.forecast.level:g}% intervals", self.forecast.to_frame())
            )
        return Summary(self._title, tuple(blocks))

    def to_dict(self) -> dict[str, Any]:
        """The analysis as plain data for JSON. Within a ``format_version``, keys are only ever added."""
        model, series, selection = self.model, self.fit._series, self.order_selection

        def rows(table: pd.DataFrame, key: str) -> list[dict[str, Any]]:
            return records(table.rename_axis(key).reset_index())

        def test(result: HypothesisTest) -> dict[str, Any]:
            names = (
                "name",
                "statistic",
                "pvalue",
                "df",
                "null",
                "alternative",
                "tau",
                "critical_values",
                "bootstrap",
            )
            values = {name: getattr(result, name) for name in names if hasattr(result, name)}
            return values | {"df": np.atleast_1d(result.df).tolist()}

        forecasts = None
        if self.forecast is not None:
            table = self.forecast.to_frame()
            forecasts = rows(table.set_axis(labels(table.index)), "time")
        first, last = labels(series.labels()[[0, -1]])
        coefficients = self.fit._coefficient_table().set_axis(["estimate", "se", "t", "pvalue"], axis=1)
        return {
            "format_version": FORMAT_VERSION,
            "series": None if series.name is None else str(series.name),
            "period": series.period,
            "start": first,
            "end": last,
            "model": repr(model),
            "type": type(model).__name__,
            **{name: getattr(model, name) for name in ("order", "deterministic", "variance", "transform")},
            **{name: getattr(self.fit, name) for name in ("nobs", "sigma2", "llf", "aic", "bic")},
            "conclusions": [conclusion._asdict() for conclusion in self.conclusions],
            "notes": list(self.notes),
            "order_selection": selection and rows(selection.table, "order"),
            "tests": {key: test(result) for key, result in self.tests.items()},
            "coefficients": rows(coefficients, "name"),
            "diagnostics": self.diagnostics and rows(self.diagnostics.to_frame(), "name"),
            "backtest": self.backtest and rows(self.backtest.table, "model"),
            "level": self.forecast and self.forecast.level,
            "forecasts": forecasts,
        }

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
    proportional = transform is None and np.nanmin(fit._original.values) > 0
    return {
        short_name(fit.model): fit.model,
        "Holt-Winters": HoltWinters("multiplicative" if proportional else "additive", transform=transform),
        "Seasonal naive": SeasonalNaive(),
    }


def analyze(
    y: Any,
    period: int | None = None,
    *,
    transform: str | None = None,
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
        None, ``"log"`` or ``"sqrt"``. Forecasts come back on the original scale.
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
    checks.one_of("transform", transform, TRANSFORMS)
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
        if fit._estimate.counts.min() >= fit.model.order + 4 and fit._estimate.rss.all():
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
