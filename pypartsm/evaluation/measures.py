"""The measures of forecast accuracy, on arrays."""

import math
from typing import Any

import numpy as np

from ..core.arrays import FloatArray
from ..core.checks import one_of

MEASURES = ("ME", "MAE", "MSE", "RMSE", "SSE", "MPE", "MAPE", "MASE", "RMSSE")


def measure_name(argument: str, value: Any, choices: tuple[str, ...] = MEASURES) -> str:
    """The measure's name as ``choices`` spells it, given in either case."""
    name = (
        {choice.lower(): choice for choice in choices}.get(value.lower()) if isinstance(value, str) else None
    )
    if name is None:
        one_of(argument, value, choices)
    return str(name)


def naive_scales(train: FloatArray, period: int) -> tuple[float, float]:
    """The mean absolute and root mean squared change over one cycle, or NaN where there is no such change."""
    changes = train[period:] - train[:-period]
    changes = np.abs(changes[~np.isnan(changes)])
    return (float(changes.mean()), math.sqrt(np.mean(changes**2))) if len(changes) else (math.nan, math.nan)


def measured(
    actual: FloatArray, errors: FloatArray, scales: FloatArray | None
) -> tuple[dict[str, float], dict[str, str]]:
    """Every measure, and the reason for each that is undefined and so NaN.

    ``scales`` holds ``naive_scales``, once or in one row for each error. No error may be missing.
    """
    values = dict.fromkeys(MEASURES, math.nan)
    if not len(errors):
        return values, dict.fromkeys(MEASURES, "there is no forecast to compare with an actual value")
    undefined: dict[str, str] = {}
    total = float(errors @ errors)
    values |= {"ME": float(errors.mean()), "MAE": float(np.abs(errors).mean()), "SSE": total}
    values |= {"MSE": total / len(errors), "RMSE": math.sqrt(total / len(errors))}
    if actual.all():
        percent = 100 * errors / np.abs(actual)
        values |= {"MPE": float(percent.mean()), "MAPE": float(np.abs(percent).mean())}
    else:
        undefined |= dict.fromkeys(("MPE", "MAPE"), "an actual value is zero")
    if scales is None:
        reason = "there is no training series to scale by (pass train=)"
    elif np.isnan(scales).any():
        reason = "the training series has no two values one cycle apart"
    elif not scales.all():
        reason = "the training series never changes from one cycle to the next"
    else:
        values["MASE"] = float(np.mean(np.abs(errors) / scales[..., 0]))
        values["RMSSE"] = math.sqrt(np.mean((errors / scales[..., 1]) ** 2))
        return values, undefined
    return values, undefined | dict.fromkeys(("MASE", "RMSSE"), reason)


def undefined_sentences(undefined: dict[str, str]) -> list[str]:
    """One sentence for each reason, naming the measures that it rules out."""
    sentences = []
    for reason in dict.fromkeys(undefined.values()):
        names = [name for name, why in undefined.items() if why == reason]
        sentences.append(f"{' and '.join(names)} {'are' if names[1:] else 'is'} undefined: {reason}.")
    return sentences
