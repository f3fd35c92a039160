"""Our models as sktime forecasters. This module needs the ``sktime`` extra."""

from typing import Any, ClassVar

import numpy as np
import pandas as pd

import pypartsm as pts

from .core.errors import InputError
from .core.model.outside import as_model
from .core.series.matching import steps_to
from .core.series.timeseries import unfolded

try:
    from sktime.forecasting.base import BaseForecaster
except ImportError as error:
    raise ImportError(
        'This needs sktime, which is not installed. Run: pip install "pypartsm[sktime]"'
    ) from error

__all__ = ["PypartsmForecaster"]


class PypartsmForecaster(BaseForecaster):
    """Any of our models behind sktime's interface, with intervals, quantiles, variances and ``update``.

    ``update`` estimates the model again, and with ``update_params=False`` keeps its parameters.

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

    def _forecast(self, fh: Any, X: pd.DataFrame | None) -> tuple[Any, np.ndarray, pd.Index]:
        """Our forecast from the cutoff, the rows of it that the horizon asks for, and their labels."""
        fit, past = self.fit_, self._series.loc[: self.cutoff[0]]
        if len(past) < len(self._series):  # sktime moves the cutoff back to replay a stretch
            fit = fit.apply(past, self._regressors(past.index))
        history = unfolded(fit.sample.original)
        rows = steps_to(history, self.cutoff) - len(history) + np.asarray(fh.to_relative(self.cutoff))
        if rows.min() < 0:
            raise InputError("The horizon lies inside the sample. Use fit_.fittedvalues for that.")
        steps = int(rows.max()) + 1
        exog = self._regressors(history.labels(len(history), len(history) + steps), X)
        return fit.forecast(steps, exog=exog), rows, fh.to_absolute_index(self.cutoff)

    def _predict(self, fh: Any, X: pd.DataFrame | None) -> pd.Series:
        forecast, rows, labels = self._forecast(fh, X)
        return pd.Series(forecast.mean.to_numpy()[rows], labels, name=self._series.name)

    def _predict_quantiles(self, fh: Any, X: pd.DataFrame | None, alpha: list[float]) -> pd.DataFrame:
        forecast, rows, labels = self._forecast(fh, X)
        columns = pd.MultiIndex.from_product([self._get_varnames(), alpha])
        return pd.DataFrame(forecast.quantiles(alpha).to_numpy()[rows], labels, columns)

    def _predict_var(self, fh: Any, X: pd.DataFrame | None = None, cov: bool = False) -> pd.DataFrame:
        forecast, rows, labels = self._forecast(fh, X)
        return pd.DataFrame(forecast.se.to_numpy()[rows] ** 2, labels, self._get_varnames())

    def _get_fitted_params(self) -> dict[str, Any]:
        return {"params": self.fit_.params, "fit": self.fit_}

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """The settings on which sktime's ``check_estimator`` runs."""
        return [{"model": pts.Holt()}, {"model": pts.AR(1, "constant")}]
