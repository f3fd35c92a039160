"""Our models as sktime forecasters. This module needs the ``sktime`` extra."""

import dataclasses
import math
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

import pypartsm as pts

from .core.arrays import FloatArray
from .core.errors import InputError, collecting, warn
from .core.model.external import as_model
from .core.series.indexes import is_dated, show_labels
from .core.series.matching import steps_to
from .core.series.timeseries import TimeSeries, unfolded

try:
    from sktime.forecasting.base import BaseForecaster
except ImportError as error:
    raise ImportError(
        'This needs sktime, which is not installed. Run: pip install "pypartsm[sktime]"'
    ) from error

__all__ = ["PypartsmForecaster"]

_PATHS = 20_000  # give a correlation to within 0.007, one standard error


def _arguments(model: Any) -> dict[str, Any]:
    """The arguments of a model, and as ``name__argument`` those of any model inside it."""
    if not isinstance(model, pts.Model) or not dataclasses.is_dataclass(model):
        return {}
    own = {each.name: getattr(model, each.name) for each in dataclasses.fields(model) if each.init}
    return own | {f"{name}__{key}": item for name in own for key, item in _arguments(own[name]).items()}


def _changed(model: Any, changes: dict[str, Any]) -> Any:
    """A copy of the model with other arguments."""
    own = {name: value for name, value in changes.items() if "__" not in name}
    known = _arguments(model)
    if unknown := [name for name in changes if name.partition("__")[0] not in known]:
        raise InputError(f"{model!r} has no argument {unknown[0]!r}. Its arguments are: {', '.join(known)}.")
    for name in {key.partition("__")[0] for key in changes if "__" in key}:
        inner = {key.partition("__")[2]: changes[key] for key in changes if key.startswith(f"{name}__")}
        own[name] = _changed(own.get(name, known[name]), inner)
    return dataclasses.replace(model, **own)


class _Horizon(NamedTuple):
    """The times that are asked for, as steps from the end of a fit's sample, and the regressors up to the last."""

    fit: Any
    labels: pd.Index
    steps: FloatArray
    exog: pd.DataFrame | None

    @property
    def length(self) -> int:
        return math.ceil(self.steps.max())

    def forecast(self) -> Any:
        return self.fit.forecast(self.length, exog=self.exog)

    def pick(self, values: Any, known: float) -> FloatArray:
        """The rows at these steps. ``known`` is the value at step 0, which is the last observation."""
        values = np.asarray(values, float)
        values = np.concatenate([np.full_like(values[:1], known), values])
        below, picked = self.steps.astype(int), values[np.ceil(self.steps).astype(int)]
        for row in np.flatnonzero(below < self.steps):
            picked[row] += (below[row] + 1 - self.steps[row]) * (values[below[row]] - picked[row])
        return picked

    @property
    def last(self) -> float:
        return float(unfolded(self.fit.sample.original).values[-1])


def _steps(history: TimeSeries, labels: pd.Index) -> FloatArray:
    """How many steps after the sample each label lies."""
    grid = history.labels(len(history) - 1, max(steps_to(history, labels[-1:]), len(history)) + 1)
    if isinstance(grid, pd.DatetimeIndex):
        grid, labels = grid.as_unit("us"), labels.as_unit("us")
    known, wanted = (each.asi8 if is_dated(each) else each.to_numpy() for each in (grid, labels))
    return np.interp(wanted - known[0], known - known[0], np.arange(len(grid)))


class PypartsmForecaster(BaseForecaster):
    """Any of our models behind sktime's interface, with intervals, quantiles, variances and ``update``.

    ``update`` estimates the model again, and with ``update_params=False`` keeps its parameters.
    ``set_params(model__order=2)`` changes an argument of the model, so grid searches work.

    As in sktime, whole numbers in the index are times: after 90 and 95, ``fh=5`` asks for 100, which is our next step.
    A time between two steps is interpolated. With ``cov=True``, the correlations come from simulated paths.

    Parameters
    ----------
    model
        The model, not yet fitted. The default is ``AutoForecast()``.
    sp
        The seasonal period, where the dates do not imply it.

    Attributes
    ----------
    fit_
        Our own fit, for its summary, diagnostics and plots.

    See Also
    --------
    pypartsm.backtest : Cross-validation without sktime.

    Examples
    --------
    >>> import pypartsm as pts
    >>> from pypartsm.sktime import PypartsmForecaster
    >>> forecaster = PypartsmForecaster(pts.HoltWinters("multiplicative")).fit(pts.datasets.load("air_passengers"))
    >>> forecaster.predict([1, 2]).round().tolist()
    [447.0, 420.0]
    """

    _tags: ClassVar[dict[str, Any]] = {
        "authors": "pypartsm",
        "maintainers": "pypartsm",
        "capability:insample": False,
        "capability:pred_int": True,
        "capability:pred_int:insample": False,
        "capability:missing_values": True,
        "capability:non_contiguous_X": False,
        "capability:categorical_in_X": False,
        "capability:update": True,
        "requires-fh-in-fit": False,
    }

    def __init__(self, model: Any = None, sp: int | None = None) -> None:
        self.model = model
        self.sp = sp
        super().__init__()
        self.set_tags(**{"capability:exogenous": self._model().takes_exog})

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The arguments, and with ``deep`` those of the model, such as ``model__order``."""
        params: dict[str, Any] = super().get_params(deep)
        return params | {f"model__{name}": value for name, value in _arguments(self.model).items() if deep}

    def set_params(self, **params: Any) -> "PypartsmForecaster":
        """Set arguments. Our models are frozen, so one that is changed is replaced by a copy."""
        model = params.get("model", self.model)
        if not hasattr(model, "set_params"):
            names = [name for name in params if name.startswith("model__")]
            if changes := {name.removeprefix("model__"): params.pop(name) for name in names}:
                params["model"] = _changed(pts.AutoForecast() if model is None else model, changes)
        super().set_params(**params)
        return self

    def _model(self) -> Any:
        return pts.AutoForecast() if self.model is None else as_model(self.model, measured=True)

    def _regressors(self, labels: pd.Index, future: pd.DataFrame | None = None) -> pd.DataFrame | None:
        """The rows for these labels. sktime matches them by label, also where the labels are row numbers."""
        if self._exog is None:
            return None
        known = self._exog if future is None else future.combine_first(self._exog)
        return known.reindex(labels).set_axis(list(map(str, known.columns)), axis=1)

    def _fit(self, y: pd.Series, X: pd.DataFrame | None, fh: Any) -> "PypartsmForecaster":
        self._series, self._exog = y.copy(), X.copy() if X is not None and self._model().takes_exog else None
        self.fit_ = self._model().fit(y, self.sp, self._regressors(y.index))
        return self

    def _update(self, y: pd.Series, X: pd.DataFrame | None = None, update_params: bool = True) -> Any:
        """The new values may overlap the old ones, and then replace them."""
        self._series = y.combine_first(self._series).rename(self._series.name)
        if self._exog is not None and X is not None:
            self._exog = X.combine_first(self._exog)[self._exog.columns]
        if update_params:
            self.fit_ = self._model().fit(self._series, self.sp, self._regressors(self._series.index))
        else:
            self.fit_ = self.fit_.apply(self._series, self._regressors(self._series.index))
        return self

    def _horizon(self, fh: Any, X: pd.DataFrame | None) -> _Horizon:
        fit, past = self.fit_, self._series.loc[: self.cutoff[0]]
        if len(past) < len(self._series):  # sktime moves the cutoff back to replay a stretch
            fit = fit.apply(past, self._regressors(past.index))
        history, labels = unfolded(fit.sample.original), fh.to_absolute_index(self.cutoff)
        observed = past.last_valid_index()
        if history.labels(len(history) - 1)[0] == observed:
            steps = _steps(history, labels)
            future = history.labels(len(history), len(history) + math.ceil(steps.max()))
        else:  # numbers that we read as dates or as row names, and sktime counts on by one
            missing = past.index[past.index > observed]
            steps = len(missing) + np.asarray(fh.to_relative(self.cutoff), float)
            future = missing.append(self.cutoff[0] + pd.RangeIndex(1, int(steps.max()) - len(missing) + 1))
        if steps.min() <= 0:
            raise InputError("The horizon lies inside the sample. Use fit_.fittedvalues for that.")
        if (between := steps % 1 > 0).any():
            warn(
                f"The forecasts for {show_labels(labels[between])} are interpolated, since the series' next times "
                f"are {show_labels(history.labels(len(history), len(history) + 2))} and so on. Ask for those."
            )
        return self._completed(_Horizon(fit, labels, steps, self._regressors(future, X)))

    def _completed(self, horizon: _Horizon) -> _Horizon:
        """The horizon with values for the regressors that ``X`` skips, if the forecasts do not depend on them."""
        exog = horizon.exog
        if exog is None or self._exog is None or not (skipped := exog.isna().any(axis=1).to_numpy()).any():
            return horizon
        past = self._exog.set_axis(exog.columns, axis=1).astype(float)
        low, high = (
            horizon._replace(exog=exog.astype(float).fillna(each)) for each in (past.min(), past.max())
        )
        with collecting():
            means = [each.pick(each.forecast().mean, 0.0) for each in (low, high)]
        if skipped[np.ceil(horizon.steps).astype(int) - 1].any() or not np.allclose(
            means[0], means[1], 1e-12, 0
        ):
            raise InputError(
                f"X has no values for {show_labels(exog.index[skipped])}, on which these forecasts depend. "
                "Give X a row for every time up to the last of the horizon."
            )
        return low

    def _predict(self, fh: Any, X: pd.DataFrame | None) -> pd.Series:
        horizon = self._horizon(fh, X)
        return pd.Series(
            horizon.pick(horizon.forecast().mean, horizon.last), horizon.labels, name=self._series.name
        )

    def _predict_quantiles(self, fh: Any, X: pd.DataFrame | None, alpha: list[float]) -> pd.DataFrame:
        horizon, columns = self._horizon(fh, X), pd.MultiIndex.from_product([self._get_varnames(), alpha])
        return pd.DataFrame(
            horizon.pick(horizon.forecast().quantiles(alpha), horizon.last), horizon.labels, columns
        )

    def _predict_var(self, fh: Any, X: pd.DataFrame | None = None, cov: bool = False) -> pd.DataFrame:
        horizon = self._horizon(fh, X)
        variances = horizon.pick(horizon.forecast().se ** 2, 0.0)
        if not cov:
            return pd.DataFrame(variances, horizon.labels, self._get_varnames())
        count = min(_PATHS, max(1000, 10**7 // horizon.length))
        paths = horizon.pick(
            horizon.fit.simulate(horizon.length, count, seed=0, exog=horizon.exog), horizon.last
        )
        paths -= paths.mean(axis=1, keepdims=True)
        paths *= np.sqrt(variances / np.where(paths.any(axis=1), np.sum(paths**2, axis=1), 1.0))[:, None]
        columns = pd.MultiIndex.from_product([self._get_varnames(), horizon.labels])
        return pd.DataFrame(paths @ paths.T, horizon.labels, columns)

    def _get_fitted_params(self) -> dict[str, Any]:
        return {"params": self.fit_.params, "fit": self.fit_}

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """The settings on which sktime's ``check_estimator`` runs."""
        return [{"model": pts.Holt()}, {"model": pts.AR(1, "constant")}]
