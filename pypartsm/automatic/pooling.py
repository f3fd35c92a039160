"""The weights that the members earn in the backtest, and the forecast that they give together."""

import numpy as np

from ..core.arrays import FloatArray
from ..core.older_releases import forwarding
from .backtest import PastForecasts

__getattr__ = forwarding(__name__)  # for the distributions in old pickles

_HALF_LIFE = 6  # horizons, over which a past error loses half of its say
_EVEN_WINDOWS = 4.0  # horizons in the backtest, at which a weight is inverse to the loss
_MOST_STRENGTH = 30.0
_FAR = 100  # values in the backtest, at which the square of the excess loss counts once
_TRIMMED = 1 / 6


def learn_weights(
    past: PastForecasts, prior: FloatArray, optimism: FloatArray, squared: bool, settled: bool
) -> FloatArray:
    """``prior * exp(-strength * d - c * d^2)``, where d is ``log(loss) + optimism`` less the least of those.

    The loss is the mean absolute error, or for a forecast of the mean the root of the ``squared`` one. Errors count
    against those usual at their time, and recent ones for more. The strength grows with the number of horizons that
    the backtest covers. So a short past leaves the prior weights nearly as they are, but for members that are far
    worse than the best. So does any past, if the series has not ``settled`` after a fall.
    """
    if not past.errors.any():
        return prior / prior.sum()
    (count, steps), scored = past.outcomes.shape, past.scored.sum(axis=1)
    near = np.exp(-np.abs(past.origins[:, None] - past.origins) / steps)
    usual = near @ (np.median(past.errors.sum(axis=2), axis=0) / np.maximum(scored, 1)) / near.sum(axis=1)
    errors = past.errors / (usual[:, None] + 1e-9 * np.nanmax(np.abs(past.values)))
    recency = 0.5 ** (np.arange(count)[::-1] / count * past.span / (_HALF_LIFE * steps))
    windows = past.span / steps * recency.sum() ** 2 / (recency @ recency) / count
    strength, power = min((windows / _EVEN_WINDOWS) ** 3, _MOST_STRENGTH) * settled, 1 + squared
    losses = ((errors**power).sum(axis=2) @ recency / (scored @ recency)) ** (1 / power)
    excess = np.log(losses + 1e-6) + optimism
    excess -= excess.min()
    weights = prior * np.exp(-strength * excess - min(past.span / _FAR, 3) * excess**2)
    return weights / weights.sum()


def pooled(forecasts: FloatArray, weights: FloatArray) -> FloatArray:
    """The weighted mean down the first axis, without a sixth of the weight at either end."""
    order = np.argsort(forecasts, axis=0)
    upper = np.cumsum(weights[order], axis=0)
    kept = np.diff(np.clip(upper, _TRIMMED, 1 - _TRIMMED), axis=0, prepend=_TRIMMED) / (1 - 2 * _TRIMMED)
    return (np.where(kept > 0, np.take_along_axis(forecasts, order, 0), 0.0) * kept).sum(axis=0)
