"""The fitted smoother."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray, Seed
from ..core.errors import InputError
from ..core.model.base import Estimates
from ..core.model.distribution import Predictive
from ..core.model.fit import Fit
from ..core.model.sample import Sample
from ..core.series.exog import future_exog
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import backward
from ..core.summary import Block
from .recursions import NAMES, forecast_moments, smooth
from .settings import Settings
from .simulation import Recursion, Simulator
from .starts import Start
from .state import SmoothingState

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ERROR, _LEVEL, _TREND, _INDEX = range(4)


def run(series: TimeSeries, start: Start, recursion: Recursion) -> tuple[FloatArray, FloatArray]:
    """The errors, levels, trends and indices from position ``start.first``, and the last state."""
    values, state = series.values[start.first :], start.state.copy()
    table = smooth(values, state, recursion.weights, recursion.multiplicative, start.warmup)
    if not np.abs(state).max() < 1e150:
        lost = ~(np.abs(table[_LEVEL:]) < 1e150).all(axis=0)
        where = series.with_values(values, start.first).describe(np.arange(len(values)) == lost.argmax())
        raise InputError(
            f"The smoothing breaks down at {where}: with these parameters the state grows without limit"
            f"{', or a multiplicative level or index reaches zero' if recursion.multiplicative else ''}. "
            "Use smaller parameters or leave them to be estimated, or try another start or the additive model."
        )
    return table, state


@dataclass(frozen=True, repr=False, eq=False)
class SmoothingFit(Fit[Settings[Any]]):
    """A fitted exponential smoother. The components and states are on the model's scale."""

    _recursion: Recursion
    _start: Start
    _table: FloatArray
    _last: FloatArray

    @property
    def _split(self) -> int | None:
        """Where the held-out values begin."""
        return self.estimates["split"]

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        names = self.model._names
        return names, self.estimates["weights"][[NAMES.index(name) for name in names]]

    @cached_property
    def errors(self) -> FloatArray:
        errors = np.empty(len(self.sample.series))
        errors[self._start.first :] = self._table[_ERROR]
        errors[: self._start.first + self._start.warmup] = np.nan
        return errors

    @cached_property
    def sigma2(self) -> float:
        """The error variance that forecasts and simulations use; see the model's ``error_variance``."""
        errors, rule, lost = self.errors[~np.isnan(self.errors)], self.model._variance_rule, 0
        if rule == "centred" and len(errors) > 1:
            errors, lost = errors - errors.sum() / len(errors), 1
        elif rule == "adjusted":
            lost = self.model._estimated_count(len(self._last) - 2)
        return float(errors @ errors) / max(len(errors) - lost, 1)

    @property
    def holdout_ssr(self) -> float | None:
        """The sum of squared errors in forecasts of the held-out values, or None without ``holdout``."""
        values, steps = self.sample.values, self.model.holdout
        if self._split is None or steps is None:
            return None
        _, state = run(self.sample.series.with_values(values[: self._split]), self._start, self._recursion)
        mean, _ = forecast_moments(state, self._recursion.weights, self._recursion.multiplicative, steps)
        return float(np.nansum((values[self._split :][:steps] - mean) ** 2))

    def _path(self, row: int) -> FloatArray:
        """A component after each observation. Start values that belong to an observation come first."""
        if not self._start.first:
            return self._table[row]
        return np.r_[self._start.state[-1 if row == _INDEX else row - 1], self._table[row]]

    def _labelled(self, values: FloatArray, name: str) -> pd.Series:
        return self.sample.series.label(values, name, len(self.sample.series) - len(values))

    @property
    def level(self) -> pd.Series:
        """The level after each observation."""
        return self._labelled(self._path(_LEVEL) - self._recursion.lag * self._path(_TREND), "level")

    @property
    def trend(self) -> pd.Series | None:
        """The trend after each observation, or None for a model without one."""
        return self._labelled(self._path(_TREND), "trend") if self._recursion.trended else None

    @property
    def season(self) -> pd.Series | None:
        """The seasonal index after each observation, or None for a model without seasons."""
        return self._labelled(self._path(_INDEX), "season") if len(self._last) > 3 else None

    @property
    def smoothed(self) -> pd.Series:
        """Each observation as the state after it describes it, on the original scale: a forecast of 0 steps."""
        level, index = self._path(_LEVEL), self._path(_INDEX)
        values = level * index if self._recursion.multiplicative else level + index
        return self._labelled(backward(values, self.transform), "smoothed")

    @property
    def initial_state(self) -> SmoothingState:
        """The start values."""
        return self._recursion.public(self._start.state)

    @property
    def state(self) -> SmoothingState:
        """The state after the last observation."""
        return self._recursion.public(self._last)

    def estimates_for(self, sample: Sample) -> Estimates:
        """A series that begins as this one does keeps the start values. Another gets its own, by the model's rule."""
        if sample.starts_like(self.sample):
            complete = self._split is not None and len(sample) >= self._split + (self.model.holdout or 0)
            return self.estimates | {"split": self._split if complete else None}
        changes: dict[str, Any] = dict(zip(*self.parameters(), strict=True), holdout=None)
        state = self.model._initial
        if isinstance(state, SmoothingState) and state.season is not None:
            shift = self.sample.series.first_season - sample.series.first_season
            changes["initial"] = replace(state, season=np.roll(state.season, shift))
        return replace(self.model, **changes).estimate(sample)

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        recursion = self._recursion
        mean, variance = forecast_moments(self._last, recursion.weights, recursion.multiplicative, steps)
        return Predictive(mean, np.sqrt(variance) * self.sigma2**0.5)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        return self._recursion.run(errors, self._last[:, None], strict=False)[0]

    def simulator(
        self, paths: int = 1, errors: Any = "normal", seed: Seed = None, *, sigma2: float | None = None
    ) -> Simulator:
        """Paths from the end of the sample that can be continued. The arguments are those of ``simulate``."""
        if sigma2 is None and isinstance(errors, str) and errors == "normal":
            sigma2 = self.sigma2
        origin = (
            self._recursion,
            self._last,
            self.sample.series,
            self.transform,
            self.errors[~np.isnan(self.errors)],
        )
        return Simulator(*origin, paths=paths, errors=errors, seed=seed, sigma2=sigma2)

    def simulate(
        self,
        steps: int,
        paths: int = 1,
        errors: Any = "normal",
        seed: Seed = None,
        *,
        exog: Any = None,
        sigma2: float | None = None,
    ) -> pd.DataFrame:
        """Simulate futures, each from the end of the sample. The frame has one column for each path.

        Parameters
        ----------
        steps, paths
            The length and the number of the paths.
        errors
            ``"normal"``, ``"bootstrap"`` (the centred residuals, resampled), ``"none"``, or a vector of
            errors to draw from.
        seed
            An int or a NumPy generator.
        exog
            Smoothers take no regressors.
        sigma2
            The variance of normal errors, in place of the fit's own.
        """
        future_exog(exog, None, self.sample.series, steps)
        return self.simulator(paths, errors, seed, sigma2=sigma2).simulate(steps)

    def facts(self) -> dict[str, Any]:
        facts = super().facts() | {"RMSE": self.rmse, "MAE": self.mae}
        return facts if self._split is None else facts | {"Held-out sum of squares": self.holdout_ssr}

    def tables(self) -> list[Block]:
        params = self.params.to_frame("value")
        params["source"] = [
            "estimated" if getattr(self.model, name) is None else "fixed" for name in params.index
        ]
        first, last = self.initial_state, self.state
        rows = {"level": (first.level, last.level)}
        if first.trend is not None and last.trend is not None:
            rows["trend"] = (first.trend, last.trend)
        if first.season is not None and self.period <= 24:
            columns = [
                np.roll(state.season, self.sample.series.first_season + position)
                for state, position in ((first, self._start.first), (last, len(self.sample.series)))
            ]
            for name, *pair in zip(self.sample.series.season_names(), *columns, strict=True):
                rows[f"season {name}"] = tuple(pair)
        states = pd.DataFrame.from_dict(rows, orient="index", columns=["initial", "last"])
        return [("Parameters", params), ("State", states)]

    def plot_components(self, ax: Any = None) -> "Figure":
        """Draw the series with its level, then the trend, the season and the residuals, one under another."""
        from ..plots.smoothing import plot_components

        parts = {"Trend": self.trend, "Season": self.season}
        shown = {name: part for name, part in parts.items() if part is not None}
        shown["Residuals"] = self.sample.series.label(self.errors)
        return plot_components(self.sample.series.to_series(), self.level, shown, repr(self.model), ax)
