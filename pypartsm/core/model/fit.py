"""What every fitted model offers."""

import os
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import FloatArray, Seed
from ..errors import InputError, collecting, warn
from ..numerics.lstsq import is_exact_fit
from ..older_releases import compat
from ..progress import progress_bar
from ..series.exog import future_exog, warn_of_extrapolation
from ..series.future import Future
from ..series.timeseries import unfolded
from ..series.transform import Transform, backward
from ..summary import Block, Summary
from . import record
from .diagnostics import Diagnostics, diagnose
from .distribution import Predictive, Sampled, label_paths, picked
from .forecast import Forecast, make_forecast
from .hooks import Hooks, ModelT
from .sample import another, extended, later_regressors

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS = ("analytic", "normal", "bootstrap", "refit")


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Hooks[ModelT], record.Recorded):
    """An immutable fitted model.

    Parameters, residuals and sums of squares are on the model's scale. Fitted values, forecasts and
    simulations are on the original one.
    """

    @property
    def _used_errors(self) -> FloatArray:
        errors = self.errors
        return errors[~np.isnan(errors)]

    def _where_used(self, values: FloatArray, name: str) -> pd.Series:
        """Label the entries of ``values`` at the positions that have a residual."""
        used = ~np.isnan(self.errors)
        first = int(used.argmax())
        series = self.sample.series
        labelled = series.label(np.where(used, values, np.nan)[first:], name, first)
        if len(labelled) == len(used) - first and labelled.notna().all() and used[first:].all():
            return labelled
        return labelled[labelled.index.isin(series.labels()[used])]

    @property
    def period(self) -> int:
        """Observations in a cycle, and 1 for a series without seasons."""
        return self.sample.period

    @property
    def transform(self) -> Transform:
        """The model's transform, with the estimated power in place of ``"boxcox"``."""
        return self.sample.transform

    @property
    def params(self) -> pd.Series:
        """The parameters, by name."""
        names, values = self.parameters()
        return pd.Series(values, list(names), dtype=float, name="params", copy=True)

    @property
    def resid(self) -> pd.Series:
        """The one-step errors on the model's scale, for the observations used."""
        return self._where_used(self.errors, "resid")

    @property
    def fittedvalues(self) -> pd.Series:
        """The one-step forecasts on the original scale, for the observations used."""
        return self._where_used(backward(self.sample.values - self.errors, self.transform), "fitted")

    @property
    def nobs(self) -> int:
        """The number of residuals."""
        return len(self._used_errors)

    @property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        errors = self._used_errors
        return float(errors @ errors)

    @property
    def rmse(self) -> float:
        """The root of the mean squared residual."""
        return float(np.sqrt(self.ssr / self.nobs))

    @property
    def mae(self) -> float:
        """The mean absolute residual."""
        return float(np.abs(self._used_errors).mean())

    def facts(self) -> dict[str, Any]:
        """Hook: the named figures at the head of the summary."""
        series = self.sample.series
        real = unfolded(series)
        ends = real.timeline.at(real.offset + np.array([0, len(real) - 1])).astype(str)
        facts: dict[str, Any] = {} if series.name is None else {"Series": str(series.name)}
        facts["Sample"] = f"{ends[0]} to {ends[1]}"
        if self.period > 1:
            facts["Period"] = self.period
        if self.model.transform == "boxcox":
            facts["Box-Cox power"] = self.transform
        if self.sample.applied:
            facts["Parameters"] = "estimated on another sample"
        return facts | {
            "Observations used": self.nobs,
            "Sum of squares": self.ssr,
            "Error variance": self.sigma2,
        }

    def tables(self) -> list[Block]:
        """Hook: the rest of the summary, as sentences, dicts of facts, and pairs of a heading and a frame."""
        params = self.params
        return [("Parameters", params.to_frame("value"))] if len(params) else []

    def summary(self) -> Summary:
        """The fit as text; also ``as_html()`` and ``as_latex()``."""
        return Summary(repr(self.model), (self.facts(), *self.tables()))

    def diagnostics(self, lags: int | None = None) -> Diagnostics:
        """Test the residuals: Ljung-Box, Jarque-Bera, the runs test and Durbin-Watson.

        Parameters
        ----------
        lags
            Lags in the Ljung-Box test. The default is two cycles (10 without seasons), at most a fifth of
            the residuals, and at least three more than the autoregressive order.

        Returns
        -------
        Diagnostics
        """
        require_noise(self, "A test of the residuals")
        return diagnose(self.tested_residuals(), self.period, lags)

    def apply(self, y: Any, exog: Any = None) -> Self:
        """The same parameters on another series of the same period. Nothing is estimated again.

        A trend keeps its calendar where both series have dates, and otherwise starts again. A model with a
        likelihood keeps its error variance too, and the others measure it on the new residuals.

        Parameters
        ----------
        y, exog
            The series and, if the model has any, its regressors, as for ``fit``.

        Returns
        -------
        Fit
            A new fit of the same kind.

        See Also
        --------
        update : For values that follow the sample.
        """
        return self._on(another(self.sample, y, exog, self.model.follows_calendar))

    def update(self, new_values: Any, exog: Any = None) -> Self:
        """``apply`` to the sample with later observations joined to it.

        Parameters
        ----------
        new_values
            A number, or values on the original scale. Those with dates go to their dates, and bare ones
            follow the sample.
        exog
            The regressors of the new values, if the model has any.

        Returns
        -------
        Fit
            A new fit of the same kind, which forecasts from the last of them.
        """
        return self._on(extended(self.sample, new_values, exog))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, its series and its estimates as JSON, whole or not at all. ``load_fit`` reads it."""
        record.save(self, path)

    def __reduce__(self) -> Any:
        return record.from_record, (record.to_record(self),)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Only the pickles of release ec6cb53 come this way."""
        compat("private_fields").restore(self, state)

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
            The future regressors, if the model has any. One far outside its past range gets a warning.
        method
            Where the standard errors and intervals come from: the model's formula (``"analytic"``), or paths
            simulated with ``"normal"`` or resampled (``"bootstrap"``) errors. ``"refit"`` also
            estimates the model again on a resampled series for each path, so that the intervals
            include the uncertainty of the parameters. The point forecast is the same for all.
        paths, seed
            The number of simulated paths, and an int or NumPy generator.
        bias_adjust
            After a transform, give the mean of the forecast distribution instead of its median.

        Returns
        -------
        Forecast
            The point forecasts, standard errors and intervals, on the original scale.

        See Also
        --------
        simulate : For whole paths.
        """
        if np.ndim(level) == 2 or isinstance(level, pd.Series | dict):
            raise InputError(
                f"level must be one coverage; got a {type(level).__name__}. Regressors go in exog=, as in "
                "forecast(steps, exog=X)."
            )
        steps, level = checks.horizon(steps), checks.probability("level", level)
        dates, future, shift = self._ahead(steps, exog)
        predictive = self.predictive(dates.steps, future)
        if method != "analytic":
            checks.one_of("method", method, _METHODS)
            shape = checks.simulation_size(
                dates.steps, checks.whole_number("paths", paths, 20, checks.MAX_PATHS)
            )
            rng = checks.generator(seed)
            drawn: FloatArray
            if method == "refit":
                drawn = predictive.mean[:, None] + predictive.se[:, None] * self._studentised_errors(
                    shape, future, rng
                )
            else:
                drawn = self._paths(method, shape, future, rng)
            with np.errstate(over="ignore", invalid="ignore"):
                predictive = Sampled(predictive.mean, drawn.std(axis=1, ddof=1), paths=drawn)
        return self._label_forecast(predictive, dates, shift, level, checks.flag("bias_adjust", bias_adjust))

    def _label_forecast(
        self, predictive: Predictive, dates: Future, shift: FloatArray | None, level: float, bias_adjust: bool
    ) -> Forecast:
        predictive = picked(predictive, dates.picks, shift)
        return make_forecast(self.model, dates.history, self.transform, predictive, level, bias_adjust)

    def _ahead(self, steps: int, exog: Any) -> tuple[Future, FloatArray | None, FloatArray | None]:
        """The next dates, the regressors at the positions that they reach, and any shift of each date's mean.

        Two dates may share a position, as week 53 and week 1 do. The first is shifted for its own regressors.
        """
        dates = Future.after(self.sample.original, steps)
        read = partial(future_exog, exog, series=dates.history, steps=steps)
        regressors = later_regressors(self.sample, exog, read)
        if regressors is None or self.sample.exog is None:
            return dates, None, None
        given = regressors.values
        warn_of_extrapolation(given, self.sample.exog)
        future = dates.by_position(given)
        extra = (dates.by_date(future) != given).any(axis=1)
        if dates.picks is None or not extra.any():
            return dates, future, None
        own = future.copy()
        own[dates.picks[extra]] = given[extra]
        change = self.predictive(dates.steps, own).mean - self.predictive(dates.steps, future).mean
        return dates, future, np.where(extra, dates.by_date(change), 0.0)

    def _paths(
        self, errors: Any, shape: tuple[int, int], exog: FloatArray | None, rng: np.random.Generator
    ) -> FloatArray:
        # Any draws for an uncertain starting state use their own stream, so that they too ignore the horizon.
        start_rng = np.random.default_rng(rng.integers(2**63))
        return self.propagate(self.draw_errors(errors, len(self.sample), shape, rng), exog, start_rng)

    def _studentised_errors(
        self, shape: tuple[int, int], exog: FloatArray | None, rng: np.random.Generator
    ) -> FloatArray:
        """The bootstrap of studentised forecast errors, steps by paths.

        Each draw takes the fitted model as the truth: it estimates the model on a resampled series, forecasts
        from the real last observations, and measures the forecast error in its own standard errors.
        So the intervals include the error and the bias of the coefficients and of the variances.
        """
        require_noise(self, "A bootstrap")
        steps, paths = shape
        series_rng = np.random.default_rng(rng.integers(2**63))
        errors, failures = self._paths("bootstrap", shape, exog, rng), {}
        with progress_bar(paths, "bootstrap", None) as bar, collecting():
            for k, values in enumerate(self.resample(paths, series_rng)):
                try:
                    other = self.refit(values, steps, exog)
                except InputError as error:
                    failures[k] = str(error)
                else:
                    with np.errstate(invalid="ignore", divide="ignore"):
                        errors[:, k] = (errors[:, k] - other.mean) / other.se
                    if not np.isfinite(errors[:, k]).all():
                        failures[k] = "The forecast has no finite standard error."
                bar.update()
        if 2 * len(failures) > paths:
            raise InputError(
                f"method='refit' failed on {len(failures):,} of {paths:,} resampled series, so use "
                f"method='bootstrap'. The last failure: {failures[max(failures)]}"
            )
        if 20 * len(failures) > paths:
            warn(
                f"The model could not be fitted to {len(failures):,} of {paths:,} resampled series. The intervals "
                "rest on the others, and may be too narrow."
            )
        return np.delete(errors, list(failures), axis=1)

    def simulate(
        self, steps: int, paths: int = 1, errors: Any = "normal", seed: Seed = None, *, exog: Any = None
    ) -> pd.DataFrame:
        """Simulate futures, each from the end of the sample.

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

        Returns
        -------
        pandas.DataFrame
            A row for each step and a column for each path, on the original scale.
        """
        steps, paths = checks.simulation_size(steps, paths)
        dates, future, shift = self._ahead(steps, exog)
        drawn = dates.by_date(self._paths(errors, (dates.steps, paths), future, checks.generator(seed)))
        if shift is not None:
            drawn = drawn + shift[:, None]
        return self._label_paths(drawn, dates)

    def _label_paths(self, drawn: FloatArray, dates: Future) -> pd.DataFrame:
        return label_paths(drawn, dates.history, len(dates.history), self.transform)

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the series and its one-step forecasts."""
        from ...plots.forecast import plot_fitted

        fitted = self.fittedvalues
        observed = self.sample.original.to_series()
        return plot_fitted(observed, fitted.reindex(observed.index), repr(self.model), ax)

    def plot_residuals(self, ax: Any = None) -> "Figure":
        """Draw the residuals against time, their normal QQ plot and their histogram."""
        from ...plots.residuals import plot_residuals

        return plot_residuals(self.sample.series.label(self.errors), repr(self.model), ax)


def is_exact(fit: Fit[Any]) -> bool:
    """Whether the residuals, or the errors that the model allows for, are only rounding error."""
    ssr = float(np.sum(fit.ssr))  # a fit of several sites has one for each
    least = min(ssr, float(np.sum(fit.sigma2)) * fit.nobs) if fit.sample.applied else ssr
    return is_exact_fit(least, fit.sample.values)


def require_noise(fit: Fit[Any], what: str) -> None:
    """Refuse what needs an error variance, where there is none."""
    if is_exact(fit):
        raise InputError(
            f"{what} is undefined: {fit.model!r} fits the series exactly, so no error variance is left. "
            "The series is constant, an exact line or an exact seasonal pattern."
        )


def load_fit(path: str | os.PathLike[str]) -> Fit[Any]:
    """Read a fit that ``fit.save`` wrote. It forecasts and updates exactly as the original.

    The file is JSON, and nothing in it is run or imported. A model of your own must be imported first.

    Parameters
    ----------
    path
        The file, from this release or an earlier one.

    Returns
    -------
    Fit

    See Also
    --------
    Fit : Its ``save`` writes the file, and its ``update`` adds new values.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pypartsm as pts
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "fit.json")
    ...     pts.Naive().fit([3, 5, 7]).save(path)
    ...     pts.load_fit(path).update(8).forecast(1).mean.tolist()
    [8.0]
    """
    return record.load(path)
