"""What an analysis found, as text and as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core.model.capabilities import coefficient_table
from ..core.model.diagnostics import Diagnostics
from ..core.model.fit import Fit
from ..core.model.forecast import Forecast
from ..core.model.hypothesis import HypothesisTest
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
from .verdict import HOW_TO_READ, Verdict, judge


@dataclass(frozen=True, repr=False, eq=False)
class Findings(Summarised):
    """The outcome of ``analyze``.

    Attributes
    ----------
    fit
        The autoregression that the analysis points to, fitted to the series without its outliers.
    conclusions
        The findings in order, each with its ``topic``, ``sentence`` and ``evidence``.
    forecast, diagnostics, backtest
        None where the data do not allow them, and then the conclusions say why.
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
        """An analysis that was pickled before there were verdicts gets one, on the series as it is."""
        if "_cleaned" not in state:
            cleaned = Cleaned(state["fit"].sample)
            state["_found"].verdict = judge(cleaned)
            note = (
                "These conclusions were saved without a verdict, and may differ from it. Run analyze again."
            )
            state |= dict.fromkeys(("outliers", "rival_fit", "rival_forecast"))
            state |= {"_cleaned": cleaned, "depends_on_outliers": (), "notes": (*state["notes"], note)}
        vars(self).update(state)

    @property
    def verdict(self) -> Verdict:
        """The kind of series, whether it is periodic, and whether the data settle that."""
        return self._found.verdict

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

    def _facts(self) -> dict[str, Any]:
        facts = self.fit.facts()
        names: dict[Any, str] = {None: "as given", "log": "logs", "sqrt": "square roots"}
        scale = names.get(self.model.transform) or scale_name(self.model.transform)
        outdone = f"; the {self.verdict.name} describes the series better" * (self.rival_fit is not None)
        return {
            "Sample": facts["Sample"],
            "Period": facts["Period"],
            "Scale": scale,
            "Model": repr(self.model) + outdone,
        }

    def summary(self) -> Summary:
        """The verdict, the conclusions with their statistics, the coefficients and the forecast."""
        blocks: list[Block] = [self.verdict.sentence, self._facts(), *self.verdict.tables(), HOW_TO_READ]
        blocks += [str(each) for each in self.conclusions if each.topic != "Verdict"]
        blocks += [f"Note: {note}" for note in self.notes]
        blocks += self.outliers.notes() if self.outliers else []
        blocks += self.fit.tables()
        own = f" of {short_name(self.model)}" * (self.rival_forecast is not None)
        for whose, forecast in ((own, self.forecast), (f" of the {self.verdict.name}", self.rival_forecast)):
            if forecast is not None:
                blocks.append(
                    (f"Forecast{whose}, with {100 * forecast.level:g}% intervals", forecast.to_frame())
                )
        return Summary(self._title, tuple(blocks))

    def to_dict(self) -> dict[str, Any]:
        """The analysis as plain data for JSON. Within a ``format_version``, keys are only ever added."""
        model, series, selection = self.model, self.fit.sample.series, self.order_selection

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
        coefficients = coefficient_table(self.fit).set_axis(["estimate", "se", "t", "pvalue"], axis=1)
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
        }
