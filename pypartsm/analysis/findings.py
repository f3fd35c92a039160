"""What an analysis found, as text and as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arima.calendar_effects import EffectTest
from ..core.checks import flag
from ..core.model.diagnostics import Diagnostics
from ..core.model.fit import Fit
from ..core.model.forecast import Forecast
from ..core.model.hypothesis import HypothesisTest
from ..core.older_releases import compat
from ..core.records import FORMAT_VERSION, labels, records
from ..core.series.transform import scale_name
from ..core.summary import Block, Summarised, Summary
from ..evaluation.backtest_result import Backtest
from ..outliers.find import Outliers
from ..periodic.inference.order import OrderSelection
from ..periodic.models.fit import PeriodicFit
from .cleaning import Cleaned
from .conclusions import Conclusion, short_name
from .identification import Identification
from .reasons import calendar_names
from .verdict import HOW_TO_READ, Verdict

# The conclusions about the data and the best model. The others are about the classical tests.
LEADING = ("Outliers", "Calendar", "Residuals", "Backtest")


@dataclass(frozen=True, repr=False, eq=False)
class Findings(Summarised):
    """The outcome of ``analyze``.

    Attributes
    ----------
    fit
        The autoregression that the analysis points to, fitted to the series without its outliers and calendar
        effects. It is ``best_fit`` only if no other model is better.
    conclusions
        The findings in order, each with its ``topic``, ``sentence`` and ``evidence``.
    forecast, diagnostics, backtest
        The autoregression's forecast and checks, and the backtest of all the models. None where the data do not
        allow them, and then the conclusions say why.
    notes
        The warnings that the data gave rise to.
    outliers
        What ``find_outliers`` gives, or None after ``outliers=False``.
    depends_on_outliers
        The topics of the conclusions that would differ with the outliers left in.
    rival_fit, rival_forecast
        Those of the verdict's own model where it is not the autoregression, and otherwise None.
    """

    fit: PeriodicFit
    conclusions: tuple[Conclusion, ...]
    forecast: Forecast | None
    diagnostics: Diagnostics | None
    backtest: Backtest | None
    notes: tuple[str, ...]
    _found: Identification
    _cleaned: Cleaned
    outliers: Outliers | None
    depends_on_outliers: tuple[str, ...]
    rival_fit: Fit[Any] | None
    rival_forecast: Forecast | None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state if "_cleaned" in state else compat("analyses").with_verdict(state))

    @property
    def verdict(self) -> Verdict:
        """The kind of series, whether it is periodic, and whether the data settle that."""
        return self._found.verdict

    @property
    def best_fit(self) -> Fit[Any]:
        """The fit of the model that the analysis believes, to the series without its outliers.

        It is ``rival_fit``, or else ``fit``. If calendar effects were kept, it holds that fit as ``inner`` and their
        coefficients as ``sizes``, and allows for them in its own forecasts, updates and criteria.
        """
        return self._cleaned.with_calendar(self.rival_fit or self.fit)

    @property
    def best_forecast(self) -> Forecast | None:
        """The forecast of ``best_fit``, with intervals that allow for the outliers."""
        return self.rival_forecast or self.forecast

    @property
    def calendar(self) -> Mapping[str, EffectTest]:
        """The calendar effects that were kept, among ``weekdays``, ``leap_year``, ``easter`` and ``holidays``.

        Each has its ``form``, and the ``statistic``, ``df`` and ``pvalue`` of its F test.
        """
        return {test.effect.lower().replace(" ", "_"): test for test in self._cleaned.calendar.kept}

    @property
    def model(self) -> Any:
        """The specification of ``fit``: AR, PAR, PARI or PIAR."""
        return self.fit.model

    @property
    def tests(self) -> Mapping[str, HypothesisTest]:
        """Those that were run, among ``seasonal_variance``, ``periodicity``, ``unit_root``, ``pari``,
        ``pari_minus`` (the root -1), ``trend`` and ``portmanteau``."""
        order = (
            "seasonal_variance",
            "periodicity",
            "unit_root",
            "pari",
            "pari_minus",
            "trend",
            "portmanteau",
        )
        return {key: self._found.tests[key] for key in order if key in self._found.tests}

    @property
    def order_selection(self) -> OrderSelection | None:
        """The comparison of periodic orders, unless the order was given."""
        return self._found.selections.get("PAR")

    @property
    def _title(self) -> str:
        name = self.fit.sample.series.name
        return "Periodic analysis" + ("" if name is None else f" of {name}")

    @property
    def _best_name(self) -> str:
        return short_name(self.model) if self.rival_fit is None else self.verdict.name

    def _facts(self) -> dict[str, Any]:
        facts, calendar = self.fit.facts(), self._cleaned.calendar
        names: dict[Any, str] = {None: "as given", "log": "logs", "sqrt": "square roots"}
        scale = names.get(self.model.transform) or scale_name(self.model.transform)
        shown = {"Sample": facts["Sample"], "Period": facts["Period"], "Scale": scale}
        if calendar.tests:
            shown["Calendar"] = ", ".join(calendar_names(calendar)) or "no effect was found"
        return shown | {"Model": repr((self.rival_fit or self.fit).model)}

    def _conclusions(self, *topics: str) -> list[Conclusion]:
        return [each for each in self.conclusions if each.topic in topics]

    @property
    def _classical(self) -> list[Conclusion]:
        return [each for each in self.conclusions if each.topic not in ("Verdict", "Forecast", *LEADING)]

    def summary(self, *, autoregression: bool = False) -> Summary:
        """The verdict, its model and its forecast; then the rivals and the classical tests.

        Parameters
        ----------
        autoregression
            Whether to end with the coefficients and the forecast of the autoregression where another model is better.

        Returns
        -------
        Summary
        """

        def table(name: str, forecast: Forecast | None) -> list[Block]:
            if forecast is None:
                return []
            return [(f"Forecast of {name}, with {100 * forecast.level:g}% intervals", forecast.to_frame())]

        blocks: list[Block] = [self.verdict.sentence, self._facts()]
        blocks += [f"Note: {note}" for note in self.notes]
        blocks += map(str, self._conclusions("Forecast"))
        blocks += table("the " * (self.rival_fit is not None) + self._best_name, self.best_forecast)
        blocks += map(str, self._conclusions("Calendar") + self._conclusions("Outliers"))
        blocks += self.outliers.notes() if self.outliers else []
        blocks += [*self.best_fit.tables(), *map(str, self._conclusions("Residuals"))]
        blocks += [*self.verdict.tables(), HOW_TO_READ]
        blocks += map(str, self._conclusions("Backtest") + self._classical)
        if flag("autoregression", autoregression) and self.rival_fit is not None:
            blocks.append(f"The autoregression, which describes the series less well, is {self.model!r}.")
            blocks += [*self.fit.tables(), *table(short_name(self.model), self.forecast)]
        return Summary(self._title, tuple(blocks))

    def to_dict(self) -> dict[str, Any]:
        """The analysis as plain data for JSON. Within a ``format_version``, keys are only ever added."""
        fit, model, series, selection = self.fit, self.model, self.fit.sample.series, self.order_selection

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

        def steps(forecast: Forecast) -> list[dict[str, Any]]:
            table = forecast.to_frame()
            return rows(table.set_axis(labels(table.index)), "time")

        first, last = labels(series.labels()[[0, -1]])
        coefficients = pd.DataFrame(
            {"estimate": fit.params, "se": fit.bse, "t": fit.tvalues, "pvalue": fit.pvalues}
        )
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
            "forecasts": self.forecast and steps(self.forecast),
            "trend": getattr(model, "trend", None),
            "verdict": self.verdict.to_dict(),
            "outliers": None if self.outliers is None else self.outliers.to_dict()["outliers"],
            "depends_on_outliers": list(self.depends_on_outliers),
            "rival_model": self.rival_fit and repr(self.rival_fit.model),
            "rival_forecasts": self.rival_forecast and steps(self.rival_forecast),
            "best_model": repr((self.rival_fit or self.fit).model),
            "best_parameters": self.best_fit.params.to_dict(),
            "best_forecasts": self.best_forecast and steps(self.best_forecast),
            "calendar": [
                {"effect": name, "form": each.form, "statistic": each.statistic}
                | {"df": list(each.df), "pvalue": each.pvalue}
                for name, each in self.calendar.items()
            ],
        }
