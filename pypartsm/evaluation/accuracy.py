"""How far forecasts fell from the actual values."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.errors import InputError, warn
from ..core.model.forecast import Forecast
from ..core.model.hypothesis import HypothesisTest
from ..core.numerics.lstsq import is_exact_fit
from ..core.series.timeseries import prepare, read_values
from ..core.summary import Block, Summarised, Summary
from .comparison import t_pvalue
from .measures import MEASURES, measure_name, measured, naive_scales, undefined_sentences
from .pairing import pair


def _measure(name: str, meaning: str) -> Any:
    return property(lambda self: self[name], doc=meaning)


@dataclass(frozen=True, repr=False, eq=False)
class Accuracy(Summarised):
    """The measures of the errors ``e = actual - forecast``, as ``result.mase`` or ``result["MASE"]``.

    A measure that is undefined for the data is NaN. Reading it gives a warning with the reason.

    See Also
    --------
    accuracy, Backtest.accuracy
    """

    _actual: FloatArray
    _errors: FloatArray
    _scales: FloatArray | None

    me = _measure("ME", "The mean error. It is positive when the forecasts are too low.")
    mae = _measure("MAE", "The mean absolute error.")
    mse = _measure("MSE", "The mean squared error.")
    rmse = _measure("RMSE", "The root mean squared error.")
    sse = _measure("SSE", "The sum of squared errors.")
    mpe = _measure("MPE", "The mean of ``100 e / |actual|``.")
    mape = _measure("MAPE", "The mean of ``100 |e| / |actual|``.")
    mase = _measure("MASE", "The MAE over that of the seasonal naive method in the training series.")
    rmsse = _measure("RMSSE", "The RMSE over that of the seasonal naive method in the training series.")

    def _measured(self) -> tuple[dict[str, float], dict[str, str]]:
        return measured(self._actual, self._errors, self._scales)

    def __getitem__(self, measure: str) -> float:
        name = measure_name("The measure", measure)
        values, undefined = self._measured()
        if name in undefined:
            warn(f"{name} is undefined: {undefined[name]}.")
        return values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(MEASURES)

    def keys(self) -> tuple[str, ...]:
        """The names of the measures, so that ``dict(result)`` works."""
        return MEASURES

    @property
    def nobs(self) -> int:
        """The number of errors."""
        return len(self._errors)

    @property
    def undefined(self) -> dict[str, str]:
        """The reason for each measure that the data leave undefined."""
        return self._measured()[1]

    def to_series(self) -> pd.Series:
        """The measures by name."""
        return pd.Series(self._measured()[0], name="accuracy")

    def bias_test(self, alternative: str = "two-sided") -> HypothesisTest:
        """Test that the errors have mean zero: ``t = mean(e) / (sd(e) / sqrt(n))``, on ``n - 1`` degrees.

        The test takes the errors to be independent, which those of several steps from one origin are not.

        Parameters
        ----------
        alternative
            ``"two-sided"``, ``"greater"`` (the forecasts are too low) or ``"less"`` (too high).

        Returns
        -------
        HypothesisTest
            With the t ``statistic``, its ``df`` and ``pvalue``.
        """
        errors, n = self._errors, self.nobs
        if n < 2:
            raise InputError(f"The test for bias is undefined: it needs at least 2 errors, and has {n}.")
        deviation = float(errors.std(ddof=1))
        if is_exact_fit(deviation**2 * (n - 1), np.abs(self._actual) + np.abs(errors)):
            raise InputError("The test for bias is undefined: the errors are all the same.")
        statistic = float(errors.mean() / deviation * math.sqrt(n))
        pvalue = t_pvalue(statistic, n - 1, alternative)
        finding = {"two-sided": "biased", "greater": "too low", "less": "too high"}[alternative]
        return HypothesisTest(
            "Test for bias",
            statistic,
            pvalue,
            n - 1,
            "the mean error is zero",
            f"the forecasts are {finding}",
            "t",
        )

    def summary(self) -> Summary:
        """The measures, the test for bias, and the reason for whatever is undefined."""
        values, undefined = self._measured()
        facts: dict[str, Any] = {k: "undefined" if k in undefined else v for k, v in values.items()}
        notes: list[Block] = [*undefined_sentences(undefined)]
        try:
            test = self.bias_test()
            facts |= {"Bias t": test.statistic, "Bias p-value": test.pvalue}
        except InputError as error:
            notes.append(str(error))
        return Summary(f"Accuracy of {self.nobs:,} forecast{'s' * (self.nobs != 1)}", (facts, *notes))


def accuracy(actual: Any, forecast: Any, train: Any = None, *, period: int | None = None) -> Accuracy:
    """Measure the errors ``e = actual - forecast``: ME, MAE, MSE, RMSE, SSE, MPE, MAPE, MASE and RMSSE.

    MPE and MAPE are percentages of ``|actual|``. MASE and RMSSE divide by the mean absolute and the root mean
    squared value of ``train[t] - train[t - period]``. The result also has ``bias_test()``.

    Parameters
    ----------
    actual, forecast
        The values, matched by date when both have dates, and otherwise in order. ``forecast`` may be a
        ``Forecast``. A pair with a missing value is left out.
    train
        The series that the model was fitted to. A ``Forecast`` brings its own.
    period
        The period of ``train``, where its dates do not imply it. Without one the changes are over one step.

    Returns
    -------
    Accuracy
        The measures, as attributes and by name.

    See Also
    --------
    backtest : The same measures over many origins.
    diebold_mariano_test : Whether two methods differ in accuracy.

    References
    ----------
    Hyndman and Koehler (2006).

    Examples
    --------
    >>> import pypartsm as pts
    >>> result = pts.accuracy([10, 12], [9, 15], train=[4, 8, 12])
    >>> result.mae, result.mape, result.mase
    (2.0, 17.5, 0.5)
    """
    observed, predicted = pair(actual, forecast, ("actual", "forecast"))
    errors = observed - predicted
    present = ~np.isnan(errors)
    if not present.any():
        raise InputError(
            "There is nothing to measure: no forecast has an actual value. Pass at least one pair."
        )
    history = None if train is None else prepare(train, period)
    if isinstance(forecast, Forecast):
        own = read_values(forecast.history)
        if history is None:
            history = prepare(own, period)
        elif period is None and history.period == 1:
            history = prepare(history, own.period)
    scales = None if history is None else np.array(naive_scales(history.values, history.period))
    return Accuracy(observed[present], errors[present], scales)
