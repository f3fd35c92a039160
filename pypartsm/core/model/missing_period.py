"""The warning that a model with one period gives on a series that has another."""

import math

import numpy as np

from ..arrays import FloatArray
from ..errors import warn
from ..numerics.harmonics import evidence, without_cycle
from ..series.periods import calendar_cycles, may_have_longer_cycles
from .sample import Sample

_NEEDED = -math.log(1e-4)
_LEAST_SHARE = 0.05  # of the variance that the model's own cycle leaves
_CYCLES = 12  # the last ones are tested, which bounds the cost


def _shows(values: FloatArray, own: int, period: float) -> bool:
    last = values[-math.ceil(_CYCLES * period) :]
    if np.count_nonzero(~np.isnan(last)) < 2 * period:
        return False
    rest = without_cycle(last, own)
    if np.nanstd(rest) <= 1e-9 * np.nanmax(np.abs(last)) or evidence(rest, period, [own]) < _NEEDED:
        return False
    return bool(np.nanvar(without_cycle(rest, period)) < (1 - _LEAST_SHARE) * np.nanvar(rest))


def warn_of_missing_period(sample: Sample, who: str, errors: FloatArray | None = None) -> None:
    """Warn of a daily, weekly or yearly cycle that the sample's period cannot hold.

    Regressors may stand for the cycle, so for a model that has any, pass its ``errors``, which must show it too.
    """
    own = sample.period
    if not may_have_longer_cycles(sample.series):
        return
    missing = {
        name: period
        for name, period in calendar_cycles(sample.series).items()
        if period > 1.5 * own
        and _shows(sample.values, own, period)
        and (errors is None or _shows(errors, own, period))
    }
    if missing:
        cycles = " and ".join(f"a {name} cycle (period {period:g})" for name, period in missing.items())
        whole = [period for period in missing.values() if period % 1 == 0]
        remedy = (
            f"MultiSeasonal({(own, int(whole[0]))})" if whole else "Fourier terms from calendar_regressors"
        )
        warn(
            f"The series also has {cycles}, which {who} misses with its period of {own}. Use AutoForecast, or "
            f"{remedy}."
        )
