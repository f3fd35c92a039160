"""Which models the automatic forecast tries on a series, and why."""

import numpy as np

from ..classical.baselines import Naive
from ..core.arrays import FloatArray
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import Transform, forward, scale_name
from ..core.summary import p_text
from .members import LAST_CYCLE, Candidate, candidates, find_seasons, is_intermittent, last_cycle, means

_FOR_SMOOTHING = 5  # observations
_FOR_LOCAL_TREND = 50  # observations

_STRAIGHT = 0.8  # the share of the variance that a line must explain, where it may be part of a cycle


def _second_scale(values: FloatArray) -> tuple[str | None, str]:
    """The transform under which swings that grow with the level become steady, and the reason for it."""
    zeros, lowest = np.count_nonzero(values == 0), np.nanmin(values)
    if lowest > 0:
        return "log", "The series is positive, so each model is tried on its logarithm too."
    if lowest < 0:
        return None, "The series has negative values, so it is not transformed."
    if 4 * zeros > np.count_nonzero(~np.isnan(values)):
        return None, "Over a quarter of the values are zero, so a transform would bias the forecast down."
    return (
        "sqrt",
        "The series has zeros, so each model is tried on its square root too, and not its logarithm.",
    )


def _seasons(scales: list[FloatArray], period: int, strict: bool) -> tuple[list[FloatArray | None], str]:
    """The seasonal indices on each scale, or None for each, and the reason."""
    none: list[FloatArray | None] = [None] * len(scales)
    if period == 1:
        return none, "The series has no seasonal period, so the models have no seasons."
    tests = [test for values in scales if (test := find_seasons(values, period)) is not None]
    if not tests:
        return (
            none,
            f"Too few seasons recur to estimate a cycle of {period:,}, so the models have no seasons.",
        )
    pvalue = min(test.pvalue for test in tests)
    if pvalue > (0.01 if strict else 0.05):
        return none, f"The evidence for seasons is weak (F test, p = {pvalue:.2f}), so the models have none."
    reason = (
        f"The seasonal means differ (F test, {p_text(pvalue)}), so the models are Holt-Winters smoothers."
    )
    return [test.indices for test in tests], reason


def _is_straight(values: FloatArray) -> bool:
    """Whether a line leaves little of the variance unexplained."""
    at = np.flatnonzero(~np.isnan(values))
    time, centred = at - at.mean(), values[at] - values[at].mean()
    return bool((time @ centred) ** 2 >= _STRAIGHT * (time @ time) * (centred @ centred))


def lineup(original: TimeSeries, asked: Transform) -> tuple[dict[str, Candidate], list[str]]:
    """The candidates by name, and the reasons for them: first their seasons, then their scales."""
    period, count = original.period, int(np.count_nonzero(~np.isnan(original.values)))
    if count < _FOR_SMOOTHING:
        reason = f"{count} observations are too few for a trend or seasons, so the last one is repeated."
        return {"naive": Candidate(Naive(transform=asked), 0)}, [reason]
    scales = {asked: forward(original, asked).values}
    if asked is None:
        second, about_scale = _second_scale(original.values)
        scales[second] = forward(original, second).values
    else:
        about_scale = f"Every model is fitted on the {scale_name(asked)} scale, as asked."
    intermittent = is_intermittent(original.values, period)
    # A few large values can make an index where there are under two cycles, or where events are rare.
    indices, about_seasons = _seasons([*scales.values()], period, intermittent or len(original) < 2 * period)
    models, reasons = {}, [about_seasons, about_scale]
    blind = period > 1 and count < min(period + 3, _FOR_LOCAL_TREND) and not _is_straight(original.values)
    for (transform, values), own in zip(scales.items(), indices, strict=True):
        for name, candidate in (means if intermittent or blind else candidates)(
            values, own, transform
        ).items():
            models[name if transform is None else f"{name}, {scale_name(transform)}"] = candidate

    if intermittent:
        reasons.append(
            "The series is intermittent: its zeros are scattered. So the models have no trend, and forecast its "
            "mean rate."
        )
    elif blind:
        models = {name: each for name, each in models.items() if name.startswith("smoothed mean")}
        reasons.append(
            "With so few values a rise or a fall may be a season, so the models have no trend either."
        )
    elif indices[0] is not None:
        between = "sqrt" if len(scales) > 1 else asked
        models[LAST_CYCLE] = last_cycle(forward(original, between).values, period, between)
    elif period == 1 and count >= _FOR_LOCAL_TREND:
        drift = next(name for name in models if name.startswith("full drift"))
        models = {name: each for name, each in models.items() if name == drift or name.startswith("damped")}
        reasons.append(
            f"{count:,} observations are enough to estimate a local trend, so only one model keeps the long-run "
            "slope."
        )
    return models, reasons
