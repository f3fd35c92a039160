"""What every fitted model offers."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import FloatArray, Seed
from ..errors import InputError
from ..series.exog import Exog, future_exog
from ..series.timeseries import TimeSeries
from ..series.transform import backward
from ..summary import Block, Summarised, Summary
from .distribution import Predictive, Sampled, draw_errors
from .forecast import Forecast

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS = ("analytic", "normal", "bootstrap", "refit")


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Summarised):
    """An immutable fitted model.

    Parameters, residuals and sums of squares are on the model's scale. Fitted values, forecasts and
    simulations are on the original one.

    Attributes
    ----------
    model
        The specification that was fitted.
    """

    model: Any
    _original: TimeSeries
    _series: TimeSeries  # on the model's scale
    _exog: Exog | None

    @abstractmethod
    def _parameters(self) -> tuple[Sequence[str], FloatArray]:
        """The names and values of the parameters."""

    @property
    @abstractmethod
    def _errors(self) -> FloatArray:
        """The one-step error at each position of the series, and NaN where there is none."""

    @property
    @abstractmethod
    def sigma2(self) -> float:
        """The error variance that forecasts and simulations use."""

    @abstractmethod
    def _predict(self, steps: int, exog: FloatArray | None) -> Predictive:
        """The forecast distribution on the model's scale."""

    @abstractmethod
    def _propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        """The future paths, steps by paths and on the model's scale, that these errors produce."""

    def _draw(self, errors: Any, shape: tuple[int, int], rng: np.random.Generator) -> FloatArray:
        """Future errors, steps by paths."""
        return draw_errors(errors, shape, rng, np.sqrt(self.sigma2), self._used_errors)

    def _refit_paths(
        self, shape: tuple[int, int], exog: FloatArray | None, rng: np.random.Generator
    ) -> FloatArray:
        """Future paths that carry the uncertainty of the parameters too."""
        raise InputError(
            f"method='refit' is for AR, PAR, PARI and PIAR. With {type(self.model).__name__}, use method='bootstrap'."
        )

    def _facts(self) -> dict[str, Any]:
        """The named figures at the head of the summary."""
        ends = self._series.timeline.at(self._series.offset + np.array([0, len(self._series) - 1])).astype(
            str
        )
        facts: dict[str, Any] = {} if self._series.name is None else {"Series": str(self._series.name)}
        facts["Sample"] = f"{ends[0]} to {ends[1]}"
        if self.period > 1:
            facts["Period"] = self.period
        return facts | {
            "Observations used": self.nobs,
            "Sum of squares": self.ssr,
            "Error variance": self.sigma2,
        }

    def _tables(self) -> list[Block]:
        """The blocks of the summary that follow the facts."""
        params = self.params
        return [("Parameters", params.to_frame("value"))] if len(params) else []

    @property
    def _used_errors(self) -> FloatArray:
        errors = self._errors
        return errors[~np.isnan(errors)]

    def _where_used(self, values: FloatArray, name: str) -> pd.Series:
        """Label the entries of ``values`` at the positions that have a residual."""
        used = ~np.isnan(self._errors)
        first = int(used.argmax())
        labelled = self._series.label(values[first:], name, first)
        return labelled if used[first:].all() else labelled[used[first:]]

    @property
    def period(self) -> int:
        """Observations in a cycle, and 1 for a series without seasons."""
        return self._series.period

    @property
    def params(self) -> pd.Series:
        """The parameters, by name."""
        names, values = self._parameters()
        return pd.Series(values, list(names), dtype=float, name="params", copy=True)

    @property
    def resid(self) -> pd.Series:
        """The one-step errors on the model's scale, for the observations used."""
        return self._where_used(self._errors, "resid")

    @property
    def fittedvalues(self) -> pd.Series:
        """The one-step forecasts on the original scale, for the observations used."""
        return self._where_used(backward(self._series.values - self._errors, self.model.transform), "fitted")

    @property
    def nobs(self) -> int:
        """The number of residuals."""
        return len(self._used_errors)

    @property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        errors = self._used_errors
        return float(errors @ errors)

    def summary(self) -> Summary:
        """The fit as text; also ``as_html()`` and ``as_latex()``."""
        return Summary(repr(self.model), (self._facts(), *self._tables()))

    def forecast(
        self,
        steps: int,
        level: float = 0.95,
        exog: Any = None,
        *,
        method: str = "analytic",
        paths: int = 2000,
        seed: Seed = None,
        bias_adjust: bool = False,
    ) -> Forecast:
        """Forecast the observations that follow the sample.

        Parameters
        ----------
        steps
            The horizon.
        level
            The coverage of the intervals.
        exog
            The future regressors, if the model has any.
        method
            Where the standard errors and intervals come from: the model's formula (``"analytic"``), or paths
            simulated with ``"normal"`` or resampled (``"bootstrap"``) errors. ``"refit"``, for the
            autoregressions, also estimates the model again on a resampled series for each path, so that the
            intervals include the uncertainty of the parameters. The point forecast is the same for all.
        paths, seed
            The number of simulated paths, and an int or NumPy generator.
        bias_adjust
            After a transform, give the mean of the forecast distribution instead of its median.
        """
        steps, level = checks.horizon(steps), checks.probability("level", level)
        future = future_exog(exog, self._exog, self._series, steps)
        if method == "analytic":
            predictive = self._predict(steps, future)
        else:
            checks.one_of("method", method, _METHODS)
            shape = checks.simulation_size(steps, checks.whole_number("paths", paths, 20, checks.MAX_PATHS))
            rng = checks.generator(seed)
            if method == "refit":
                sample = self._refit_paths(shape, future, rng)
            else:
                sample = self._paths(method, shape, future, rng)
            with np.errstate(over="ignore", invalid="ignore"):
                predictive = Sampled(
                    self._predict(steps, future).mean, sample.std(axis=1, ddof=1), paths=sample
                )
        return Forecast._build(
            self.model, self._original, predictive, level, checks.flag("bias_adjust", bias_adjust)
        )

    def _paths(
        self, errors: Any, shape: tuple[int, int], exog: FloatArray | None, rng: np.random.Generator
    ) -> FloatArray:
        # Any draws for an uncertain starting state use their own stream, so that they too ignore the horizon.
        start_rng = np.random.default_rng(rng.integers(2**63))
        return self._propagate(self._draw(errors, shape, rng), exog, start_rng)

    def simulate(
        self, steps: int, paths: int = 1, errors: Any = "normal", seed: Seed = None, *, exog: Any = None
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
            The future regressors, if the model has any.
        """
        shape = checks.simulation_size(steps, paths)
        future = future_exog(exog, self._exog, self._series, shape[0])
        sample = self._paths(errors, shape, future, checks.generator(seed))
        return label_paths(backward(sample, self.model.transform), self._series, len(self._series))

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the series and its one-step forecasts."""
        from ...plots.forecast import plot_fitted

        fitted = self.fittedvalues
        observed = self._original.to_series()
        return plot_fitted(observed, fitted.reindex(observed.index), repr(self.model), ax)

    def plot_residuals(self, ax: Any = None) -> "Figure":
        """Draw the residuals against time, their normal QQ plot and their histogram."""
        from ...plots.residuals import plot_residuals

        return plot_residuals(self._series.label(self._errors), repr(self.model), ax)


def label_paths(paths: FloatArray, series: TimeSeries, start: int) -> pd.DataFrame:
    """Simulated paths as a frame on the timeline of ``series``, from position ``start``."""
    finite = np.isfinite(paths).all(axis=1)
    if not finite.all():
        raise InputError(
            f"The simulation overflows at step {int(finite.argmin()) + 1:,}, because the model is explosive. "
            "Ask for fewer steps, or use another model."
        )
    first = series.label(paths[:, 0], start=start)
    frame = pd.DataFrame(paths, first.index, pd.RangeIndex(paths.shape[1], name="path"), copy=False)
    frame.attrs = first.attrs
    return frame
