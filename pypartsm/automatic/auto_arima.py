"""Seasonal ARIMA with its differences and orders chosen from the data."""

from dataclasses import dataclass

import numpy as np

from ..arima.model import ArimaModel, SeasonalARIMA, as_model
from ..arima.scale import choose_scale
from ..arima.selection import PENALTIES, choose_model
from ..core.checks import one_of, whole_number
from ..core.model.base import Estimates
from ..core.model.sample import Sample
from ..core.series.exog import Exog
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import Transform, is_auto

_CHOSEN = ("order", "seasonal_order", "drift")


@dataclass(frozen=True, repr=False)
class AutoARIMA(ArimaModel):
    """A ``SeasonalARIMA`` whose differences, orders and drift are chosen from the data.

    A seasonal difference is taken if the airline model predicts the series better than ARIMA(0,2,2) does. Ordinary
    differences follow until the KPSS test accepts stationarity, with at most two differences in all. A stepwise
    search then lowers ``AICc = -2 llf + 2 k n / (n - k - 1)``, for k parameters and n differences. Every fit is by
    exact maximum likelihood, with any regressors and gaps.

    The fit is a ``SeasonalARIMAFit``. Its ``order`` and ``seasonal_order`` give the choice, and ``specification``
    gives it as a model.

    Parameters
    ----------
    max_order
        The highest sum of the AR and MA orders, ``p + q``, to try.
    max_seasonal_order
        The highest seasonal AR order and the highest seasonal MA order to try.
    differences, seasonal_differences
        Their numbers, from 0 to 2, where they are not to be chosen.
    criterion
        ``"aicc"``, ``"aic"`` or ``"bic"``.
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, ``"boxcox"`` to estimate one, or ``"auto"`` for logs or
        levels, whichever gives the airline model the lower AICc.

    Returns
    -------
    SeasonalARIMAFit
        From ``fit``.

    See Also
    --------
    SeasonalARIMA : The model and its equation.
    AutoForecast : A combination of exponential smoothers.

    References
    ----------
    Hyndman and Khandakar (2008); Kwiatkowski, Phillips, Schmidt and Shin (1992).

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.AutoARIMA(transform="auto").fit(pts.datasets.load("air_passengers"))
    >>> fit.transform, fit.order, fit.seasonal_order
    ('log', (0, 1, 1), (0, 1, 1))
    """

    max_order: int = 3
    max_seasonal_order: int = 1
    differences: int | None = None
    seasonal_differences: int | None = None
    criterion: str = "aicc"

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, highest in (("max_order", 24), ("max_seasonal_order", 6)):
            object.__setattr__(self, name, whole_number(name, getattr(self, name), 0, highest))
        for name in ("differences", "seasonal_differences"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, whole_number(name, getattr(self, name), 0, 2))
        one_of("criterion", self.criterion, tuple(PENALTIES))

    def transform_for(self, series: TimeSeries, exog: Exog | None) -> Transform:
        if not is_auto(self.transform):
            return super().transform_for(series, exog)
        return choose_scale(series.values, series.period, None if exog is None else exog.values)

    def estimate(self, sample: Sample) -> Estimates:
        regressors = np.empty((len(sample), 0)) if sample.exog is None else sample.exog.values
        if self.seasonal_differences:
            sample.series.require_period(repr(self))
        lost = (self.differences or 0) + (self.seasonal_differences or 0) * sample.period
        sample.series.require_length(lost + regressors.shape[1] + 5, repr(self))
        chosen = choose_model(
            sample.values,
            sample.period,
            regressors,
            self.criterion,
            (self.max_order, self.max_seasonal_order),
            (self.differences, self.seasonal_differences),
        )
        model = as_model(chosen, sample.transform)
        return model.estimate(sample) | {name: getattr(model, name) for name in _CHOSEN}

    def specified(self, sample: Sample, estimates: Estimates) -> SeasonalARIMA:
        return SeasonalARIMA(**{name: estimates[name] for name in _CHOSEN}, transform=sample.transform)
