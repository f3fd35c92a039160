"""The warning that a model with one period gives on a series that has another."""

import functools
import math
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ..arrays import FloatArray
from ..errors import warn
from ..numerics.harmonics import evidence, without_cycle
from ..series.periods import calendar_cycles, may_have_longer_cycles, on_real_days

_NEEDED = -math.log(1e-4)
_LEAST_SHARE = 0.05  # of the variance that the model's own cycle leaves
_CYCLES = 12  # the last ones are tested, which bounds the cost

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_INNER: ContextVar[bool] = ContextVar("inner", default=False)


class inner_fits:
    """Mark the fits made here as steps of a procedure, which give no warning. It also decorates a function.

    The warning is for the model that the user chose. ``Model.fit`` marks all that it fits on the way.
    """

    def __enter__(self) -> None:
        self._token = _INNER.set(True)

    def __exit__(self, *error: object) -> None:
        _INNER.reset(self._token)

    def __call__(self, function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        # contextlib's decorator would put a frame of its own between a warning and the user's line.
        @functools.wraps(function)
        def marked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
            with inner_fits():
                return function(*arguments, **options)

        return marked


def _shows(values: FloatArray, own: int, period: float) -> bool:
    """Whether the values have a cycle of this period, beyond any shorter one of the model's ``own``."""
    last, shorter = values[-math.ceil(_CYCLES * period) :], own if own < period else 1
    if np.count_nonzero(~np.isnan(last)) < 2 * period:
        return False
    rest = without_cycle(last / (np.nanmax(np.abs(last)) or 1.0), shorter)
    if np.nanstd(rest) <= 1e-9 or evidence(rest, period, [shorter]) < _NEEDED:
        return False
    return bool(np.nanvar(without_cycle(rest, period)) < (1 - _LEAST_SHARE) * np.nanvar(rest))


def warn_of_missing_period(fit: Any) -> None:
    """Warn of a daily, weekly or yearly cycle that a seasonal model's period cannot hold.

    Regressors or long lags may stand for the cycle, so the fit's errors must show it too.
    """
    if _INNER.get():
        return
    model, own = fit.model, fit.sample.period
    if model.several_periods or not model.follows_calendar or not may_have_longer_cycles(fit.sample.series):
        return
    series = on_real_days(fit.sample.series)
    missing = {
        name: period
        for name, period in calendar_cycles(series).items()
        if own % period
        and abs(period - own) > own / 50  # 52 weeks hold a year
        and _shows(series.values, own, period)
        and _shows(fit.errors, own, period)
    }
    if missing:
        cycles = " and ".join(f"a {name} cycle (period {round(each, 2):g})" for name, each in missing.items())
        whole = sorted([own, *(int(period) for name, period in missing.items() if name != "yearly")])
        remedy = f"MultiSeasonal({tuple(whole)})" if whole[1:] else "Fourier terms from calendar_regressors"
        warn(
            f"The series also has {cycles}, which {type(model).__name__} misses with its period of {own}. Use "
            f"AutoForecast, or {remedy}."
        )
