"""Forecast from rolling origins, each time with the past alone."""

from collections.abc import Iterable
from contextlib import nullcontext
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..core import checks
from ..core.arrays import FloatArray, IntArray
from ..core.errors import InputError
from ..core.model.base import Model
from ..core.model.external import as_model, named_models
from ..core.model.missing_period import inner_fits
from ..core.progress import progress_bar
from ..core.series.exog import Exog, align_exog, unfolded_exog
from ..core.series.timeseries import TimeSeries, checked, unfolded
from .backtest_result import POWERS, Backtest
from .measures import measure_name, naive_scales


def _labelled_ends(series: TimeSeries, origins: Any) -> IntArray:
    """The length of the training sample that ends at each of these labels."""
    labels, ends = series.labels(), set()
    for origin in origins if isinstance(origins, Iterable) and not isinstance(origins, str) else [origins]:
        try:
            found = np.atleast_1d(np.arange(len(series))[labels.get_loc(origin)])
        except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
            found = np.empty(0)
        if len(found) != 1:
            first, last = labels[[0, -1]].astype(str)
            raise InputError(f"The origin {origin!r} is not one of the series' labels, {first} to {last}.")
        ends.add(int(found[0]) + 1)
    if not ends:
        raise InputError("origins is empty. Pass a number of origins, or at least one date.")
    return np.array(sorted(ends))


def _ends(series: TimeSeries, steps: int, origins: Any, stride: int, window: int | None) -> IntArray:
    """For each origin, the position that follows its training sample."""
    last, least = len(series) - steps, window or 2
    if last < least:
        raise InputError(
            f"The series is too short for a backtest {steps:,} steps ahead: it needs at least {steps + least:,} "
            f"observations, and {len(series):,} were given. Use fewer steps{' or a shorter window' * bool(window)}."
        )
    most = (last - least) // stride + 1
    if origins is None:
        first = window or max(len(series) // 2, 2 * series.period + 1)
        count = min(max(20, 3 * steps), max((last - first) // stride + 1, 1))
    elif isinstance(origins, str) and origins == "all":
        count = most
    elif isinstance(origins, Real):
        count = checks.whole_number("origins", origins, 1, checks.MAX_STEPS)
        if count > most:
            raise InputError(
                f"{count:,} origins need {steps + least + (count - 1) * stride:,} observations, and "
                f"{len(series):,} were given. Ask for at most {most:,}."
            )
    else:
        ends = _labelled_ends(series, origins)
        if ends[0] < least or ends[-1] > last:
            allowed = series.labels()[[least - 1, last - 1]].astype(str)
            raise InputError(
                f"Each origin needs {least:,} observations up to it and {steps:,} after it. Choose origins from "
                f"{allowed[0]} to {allowed[1]}."
            )
        return ends
    return last - stride * np.arange(count)[::-1]


def _forecast(
    model: Model, series: TimeSeries, exog: Exog | None, start: int, end: int, steps: int, level: float
) -> FloatArray:
    """The mean, lower and upper bound of the ``steps`` after ``end``, from the values ``start`` to ``end``."""
    train = series.window(start, end)
    train = train.with_values(train.values.copy())  # a view would keep the later values within reach
    start = train.offset - series.offset
    stop = start + len(train)  # before the origin, if its own value is missing
    past = future = None
    if exog is not None and model.takes_exog:
        past, future = exog.window(start, stop), exog.window(stop, end + steps)
    forecast = model.fit(train, exog=past).forecast(end + steps - stop, level, future)
    return forecast.to_numpy()[-steps:, [0, 2, 3]].T


def backtest(
    y: Any,
    models: Any,
    steps: int,
    *,
    period: int | None = None,
    exog: Any = None,
    origins: Any = None,
    stride: int = 1,
    window: int | None = None,
    level: float = 0.95,
    rank_by: str = "MAE",
    progress: bool | None = None,
) -> Backtest:
    """Fit each model again at a run of origins, forecast from each, and rank the models by their errors.

    This is time series cross-validation. At origin ``T`` a model is given ``y[..T]`` alone, and its errors are
    ``y[T+h] - forecast[T+h]`` for ``h`` from 1 to ``steps``. A model that fails at an origin is listed in the
    result's ``failures``.

    Parameters
    ----------
    y, period
        The series, and its period where the dates do not imply it.
    models
        A model, a list of models, or a dict from names to models. Any object will do whose ``fit(series)``
        returns something with ``forecast(steps)``. One without intervals has no coverage.
    steps
        The horizon. Every origin is followed by this many dates of the series.
    exog
        Regressors for the models that take them. Their actual later values stand in for forecasts of them.
    origins
        How many origins, counted back from the last possible one; ``"all"``; or a list of labels, each the last
        one of a training sample. The default is 20, or three times ``steps`` if that is more. A short series
        gets fewer, so that every training sample holds half the series and over two cycles.
    stride
        The distance between counted origins.
    window
        The length of a sliding training sample. With None the sample expands from the first value.
    level
        The coverage that the intervals aim at.
    rank_by
        ``"MAE"``, ``"RMSE"``, ``"MSE"``, ``"SSE"``, ``"MAPE"``, ``"MASE"`` or ``"RMSSE"``.
    progress
        Whether to show a progress bar. The default shows one in terminals and notebooks, after a second.

    Returns
    -------
    Backtest
        With the ranked ``table``, the ``best_model``, and every forecast in ``to_frame()``.

    See Also
    --------
    accuracy : The measures of one forecast.
    backtest_many : The same for many series.

    References
    ----------
    Hyndman and Koehler (2006), for the measures; Diebold and Mariano (1995), for the p-values.

    Examples
    --------
    >>> import pypartsm as pts
    >>> result = pts.backtest(pts.datasets.load("uk_gas"), [pts.Naive(), pts.SeasonalNaive()], 4)
    >>> result.best
    'SeasonalNaive()'
    """
    series, given = checked(y, period), named_models(models)
    named = {name: as_model(model) for name, model in given.items()}
    steps, level = checks.horizon(steps), checks.probability("level", level)
    rank_by = measure_name("rank_by", rank_by, tuple(POWERS))
    stride = checks.whole_number("stride", stride, 1, checks.MAX_STEPS)
    window = None if window is None else checks.whole_number("window", window, 2, checks.MAX_STEPS)
    if exog is not None and not any(model.takes_exog for model in named.values()):
        raise InputError(
            "None of the models takes regressors. Leave exog out, or add PAR, AR or SeasonalRegression."
        )
    # Origins and horizons count real dates. Each model keeps its own seasons to the calendar.
    series, regressors = unfolded(series), unfolded_exog(align_exog(exog, series), series)
    ends = _ends(series, steps, origins, stride, window)
    if len(named) * len(ends) * steps > checks.MAX_SIMULATED_VALUES:
        raise InputError(
            f"{len(named):,} models times {len(ends):,} origins times {steps:,} steps is above the limit of "
            f"{checks.MAX_SIMULATED_VALUES:,} forecasts. Use fewer origins or steps."
        )

    forecasts, scales = np.full((len(named), 3, len(ends), steps), np.nan), np.empty((len(ends), 2))
    failures = []
    with progress_bar(len(named) * len(ends), "backtest", progress) as bar:
        for row, end in enumerate(ends.tolist()):
            start = 0 if window is None else end - window
            scales[row] = naive_scales(series.values[start:end], series.period)
            for column, (name, model) in enumerate(named.items()):
                try:
                    # Each model is tested for a cycle that it misses once, at the last origin.
                    with nullcontext() if row == len(ends) - 1 else inner_fits():
                        forecast = _forecast(model, series, regressors, start, end, steps, level)
                    forecasts[column, :, row] = forecast
                except Exception as error:  # whatever stops one model must not cost the others their results
                    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
                    failures.append((name, row, f"{kind}{error}"))
                bar.update()
    if len(failures) == len(named) * len(ends):
        name, _, reason = failures[-1]
        raise InputError(f"Every model failed at every origin. At the last one, {name}: {reason}")
    result = Backtest(level, rank_by, given, series, window, ends, forecasts, scales, tuple(failures))
    result._require_ranking()
    return result
