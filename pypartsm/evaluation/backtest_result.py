"""What a backtest found."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray, IntArray
from ..core.checks import one_of, whole_number
from ..core.errors import InputError, listing, warn
from ..core.model.hypothesis import HypothesisTest
from ..core.series.timeseries import TimeSeries
from ..core.summary import Block, Summarised, Summary
from .accuracy import Accuracy
from .comparison import equal_loss_test, losses
from .measures import MEASURES, measure_name, undefined_sentences

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The measures that can rank, each with the power of the errors that it is made of.
POWERS = {"MAE": 1, "RMSE": 2, "MSE": 2, "SSE": 2, "MAPE": 1, "MASE": 1, "RMSSE": 2}
_HORIZONS_SHOWN = 8


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Summarised):
    """Forecasts from rolling origins, and the models ranked by them. Methods take a model or its name.

    Attributes
    ----------
    level
        The coverage that the intervals aimed at.
    rank_by
        The measure that ranks the models.

    See Also
    --------
    backtest
    """

    level: float
    rank_by: str
    _models: dict[str, Any]
    _series: TimeSeries
    _window: int | None
    _ends: IntArray  # the position of each origin's first step
    _forecasts: FloatArray  # models by (mean, lower, upper) by origins by steps; NaN after a failure
    _scales: FloatArray  # origins by naive_scales
    _failures: tuple[tuple[str, int, str], ...]  # the model, the origin's row and the reason

    @property
    def steps(self) -> int:
        """The horizon."""
        return self._forecasts.shape[-1]

    @property
    def origins(self) -> pd.Index:
        """The last label of each training sample."""
        return self._labels(self._ends - 1).rename("origin")

    @property
    def models(self) -> dict[str, Any]:
        """The models by name, best first."""
        return {name: self._models[name] for name in self._ranking}

    @property
    def best(self) -> str:
        """The name of the model that ranks first."""
        return self._ranking[0]

    @property
    def best_model(self) -> Any:
        """The model that ranks first, ready to be fitted to the whole series."""
        return self._models[self.best]

    @property
    def table(self) -> pd.DataFrame:
        """One row for each model, best first, over all origins and horizons.

        The columns are ``rank``, the measures, the intervals' ``coverage``, the Diebold-Mariano ``pvalue``
        against the best model, and the number of ``failures``. A model that failed is measured where it did
        not, and ranks below those that failed less often.
        """
        rows = {
            name: {
                "rank": rank,
                **self._measures[name],
                "pvalue": self._pvalue(name),
                "failures": self._failed(name),
            }
            for rank, name in enumerate(self._ranking, 1)
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")

    @property
    def failures(self) -> pd.DataFrame:
        """The ``model``, ``origin`` and ``reason`` of each fit or forecast that failed."""
        frame = pd.DataFrame(list(self._failures), columns=["model", "origin", "reason"])
        return frame.assign(origin=self.origins[frame["origin"].to_numpy(np.int64)])

    def by_horizon(self, measure: str | None = None) -> pd.DataFrame:
        """A measure or ``"coverage"``, with the models down the side, best first, and horizons across.

        The default is ``rank_by``.
        """
        measure = measure_name(
            "measure", self.rank_by if measure is None else measure, (*MEASURES, "coverage")
        )
        if reason := self._undefined.get(measure):
            warn(f"{measure} is undefined at some horizons or all: {reason}.")
        rows = [[self._measures_at(name, h)[measure] for h in self._horizons] for name in self._ranking]
        return pd.DataFrame(rows, pd.Index(self._ranking, name="model"), self._horizons)

    def errors(self, model: Any = None) -> pd.DataFrame:
        """Actual values less forecasts, origins by horizons, as in R's ``tsCV``. The default is the best model."""
        return pd.DataFrame(self._errors(self._name(model)), self.origins, self._horizons)

    def accuracy(self, model: Any = None, horizon: int | None = None) -> Accuracy:
        """A model's measures and test for bias, at one horizon or over all. The default is the best model."""
        columns = self._columns(horizon)
        errors = self._errors(self._name(model), columns)
        present = ~np.isnan(errors)
        return Accuracy(
            self._actual[:, columns][present], errors[present], self._scales[present.nonzero()[0]]
        )

    def compare(
        self, first: Any, second: Any, horizon: int | None = None, *, alternative: str = "two-sided"
    ) -> HypothesisTest:
        """The Diebold-Mariano test, on the loss behind ``rank_by`` and the origins where both models forecast.

        The statistic is negative when ``first`` is the more accurate.

        Parameters
        ----------
        first, second
            The two models.
        horizon
            One horizon. The default tests each origin's mean loss over all horizons.
        alternative
            ``"two-sided"``, ``"less"`` (``first`` is more accurate) or ``"greater"`` (``second`` is).

        Returns
        -------
        HypothesisTest
            With the ``statistic`` and its ``pvalue`` from the t distribution.

        See Also
        --------
        diebold_mariano_test
        """
        names, columns, power = (
            (self._name(first), self._name(second)),
            self._columns(horizon),
            POWERS[self.rank_by],
        )
        errors = np.array([self._errors(name, columns) for name in names])
        with np.errstate(invalid="ignore", divide="ignore"):
            if self.rank_by == "MAPE":
                errors /= self._actual[:, columns]
            elif self.rank_by in ("MASE", "RMSSE"):
                errors /= self._scales[:, [power - 1]]
            loss = losses(errors, power)
            means = np.nansum(loss, axis=2) / np.count_nonzero(~np.isnan(loss), axis=2)
        return equal_loss_test(means[0], means[1], self._overlap(columns.stop), alternative, "acf", names)

    def to_frame(self) -> pd.DataFrame:
        """Every forecast: ``model``, ``origin``, ``horizon``, ``time``, ``actual``, ``mean``, ``lower``, ``upper``."""
        shape = (len(self._models), len(self._ends), self.steps)
        model, row, step = np.indices(shape).reshape(3, -1)
        columns = {
            "model": np.array(list(self._models))[model],
            "origin": self.origins[row],
            "horizon": step + 1,
        }
        columns |= {"time": self._labels(self._ends[row] + step), "actual": self._actual[row, step]}
        columns |= {name: self._forecasts[:, i].ravel() for i, name in enumerate(("mean", "lower", "upper"))}
        return pd.DataFrame(columns)

    def summary(self) -> Summary:
        """The ranked table, the ranking measure by horizon, the test of the lead and any failures."""
        first, last = self.origins[[0, -1]].astype(str)
        facts: dict[str, Any] = {} if self._series.name is None else {"Series": str(self._series.name)}
        facts["Origins"] = f"{len(self._ends):,}, from {first} to {last}" if first != last else first
        facts["Training sample"] = "expanding" if self._window is None else f"sliding, {self._window:,} long"
        facts |= {"Steps ahead": self.steps, "Intervals": f"{100 * self.level:g}%"}
        shown = dict.fromkeys([self.rank_by, "MAE", "RMSE", "MAPE", "MASE", "coverage"])
        undefined = {name: reason for name, reason in self._undefined.items() if name in shown}
        columns = ["rank", *(name for name in shown if name not in undefined)]
        columns += ["pvalue"] * (len(self._models) > 1) + ["failures"] * bool(self._failures)
        blocks: list[Block] = [facts, (f"Ranked by {self.rank_by}", self.table[columns])]
        if self.steps > 1:
            horizons = np.unique(np.linspace(1, self.steps, _HORIZONS_SHOWN).round().astype(int))
            blocks.append((f"{self.rank_by} by horizon", self.by_horizon()[horizons]))
        return Summary(
            "Backtest",
            (
                *blocks,
                *self._ranking_sentences(),
                *undefined_sentences(undefined),
                *self._failure_sentences(),
            ),
        )

    def plot(self, ax: Any = None, *, measure: str | None = None) -> "Figure":
        """Draw the best model's forecasts over the series, and each model's measure and coverage by horizon."""
        from ..plots.backtest import plot_backtest

        measure = measure_name("measure", self.rank_by if measure is None else measure)
        rows = np.unique(np.linspace(0, len(self._ends) - 1, min(len(self._ends), 40)).round().astype(int))
        paths = [
            self._series.label(self._forecasts_of(self.best)[0, row], self.best, int(self._ends[row]))
            for row in rows
        ]
        history = self._series.to_series().iloc[max(self._ends[0] - max(2 * self.steps, 12), 0) :]
        scores, coverage = self.by_horizon(measure), self.by_horizon("coverage")
        return plot_backtest(history, paths, scores, measure, coverage, self.level, ax)

    def _labels(self, positions: IntArray) -> pd.Index:
        return self._series.timeline.at(self._series.offset + positions)

    @property
    def _horizons(self) -> pd.Index:
        return pd.RangeIndex(1, self.steps + 1, name="horizon")

    def _columns(self, horizon: int | None) -> slice:
        if horizon is None:
            return slice(0, self.steps)
        horizon = whole_number("horizon", horizon, 1, self.steps)
        return slice(horizon - 1, horizon)

    def _name(self, model: Any) -> str:
        if model is None:
            return self.best
        if not isinstance(model, str):
            model = next((name for name, known in self._models.items() if known == model), repr(model))
        one_of("The model", model, self._models)
        return model

    def _forecasts_of(self, name: str) -> FloatArray:
        return self._forecasts[list(self._models).index(name)]

    @cached_property
    def _actual(self) -> FloatArray:
        return self._series.values[self._ends[:, None] + np.arange(self.steps)]

    def _errors(self, name: str, columns: slice = slice(None)) -> FloatArray:
        return self._actual[:, columns] - self._forecasts_of(name)[0, :, columns]

    def _failed(self, name: str) -> int:
        return int(np.isnan(self._forecasts_of(name)[0, :, 0]).sum())

    def _measures_at(self, name: str, horizon: int | None) -> dict[str, float]:
        columns, accuracy = self._columns(horizon), self.accuracy(name, horizon)
        actual, (_, lower, upper) = self._actual[:, columns], self._forecasts_of(name)[:, :, columns]
        tolerance = 1e-12 * np.abs(actual)  # an exact forecast has no width to absorb its rounding
        inside = int(np.count_nonzero((lower - tolerance <= actual) & (actual <= upper + tolerance)))
        bounded = int(np.count_nonzero(~np.isnan(actual + lower)))
        return accuracy._measured()[0] | {"coverage": inside / bounded if bounded else math.nan}

    @cached_property
    def _measures(self) -> dict[str, dict[str, float]]:
        return {name: self._measures_at(name, None) for name in self._models}

    @cached_property
    def _ranking(self) -> list[str]:
        return sorted(self._models, key=lambda name: (self._failed(name), self._measures[name][self.rank_by]))

    @cached_property
    def _undefined(self) -> dict[str, str]:
        """The reason for each measure that is undefined for a model that did forecast."""
        working = [name for name in self._models if self._failed(name) < len(self._ends)]
        return {measure: why for name in working for measure, why in self.accuracy(name).undefined.items()}

    def _require_ranking(self) -> None:
        if reason := self._undefined.get(self.rank_by):
            remedy = "Choose other origins." if "MAE" in self._undefined else "Use rank_by='MAE'."
            raise InputError(f"The models cannot be ranked by {self.rank_by}: {reason}. {remedy}")

    def _overlap(self, steps: int) -> int:
        """How many origins can fall within a run of ``steps`` dates, and so share their errors."""
        return math.ceil(steps / (np.diff(self._ends).min() if len(self._ends) > 1 else 1))

    def _pvalue(self, name: str) -> float:
        """The p-value against the best model. With fewer than two overlaps of origins it would mislead."""
        overlap = self._overlap(self.steps)
        if name == self.best or len(self._ends) - self._failed(name) < 2 * overlap:
            return math.nan
        try:
            return self.compare(self.best, name).pvalue
        except InputError:
            return math.nan

    def _ranking_sentences(self) -> list[str]:
        rivals = [name for name in self._ranking[1:] if self._failed(name) < len(self._ends)]
        if not rivals:
            return []
        ours, theirs = (self._measures[name][self.rank_by] for name in (self.best, rivals[0]))
        if self._failed(rivals[0]) > self._failed(self.best):
            rival = f" Where {rivals[0]} did forecast, its {self.rank_by} is lower: try later origins."
            return [f"{self.best} failed least often, and ranks first.{rival * (theirs < ours)}"]
        if math.isclose(ours, theirs, rel_tol=1e-9):
            return [f"{self.best} and {rivals[0]} tie for the lowest {self.rank_by}."]
        lead = f"{self.best} ranks first, with its {self.rank_by} {1 - ours / theirs:.1%} below that of {rivals[0]}."
        pvalue = self._pvalue(rivals[0])
        if not math.isnan(pvalue):
            finding = "is significant" if pvalue <= 0.05 else "is not significant, so it may be chance"
            return [
                f"{lead} At 5% the lead {finding}. Each pvalue is a Diebold-Mariano test against the first."
            ]
        needed = 2 * self._overlap(self.steps)
        if len(self._ends) - self._failed(rivals[0]) < needed:
            return [f"{lead} A test of whether that is chance needs at least {needed:,} origins."]
        return [f"{lead} The difference between them never varies, so there is no test of it."]

    def _failure_sentences(self) -> list[str]:
        sentences, origins = [], self.origins.astype(str)
        for name in self._ranking:
            failed = [(origins[row], reason) for model, row, reason in self._failures if model == name]
            if failed:
                sentences.append(
                    f"{name} failed at {len(failed):,} of {len(origins):,} origins "
                    f"({listing([origin for origin, _ in failed])}), and ranks below models that failed less often. "
                    f"The last reason: {failed[-1][1]}"
                )
        return sentences
