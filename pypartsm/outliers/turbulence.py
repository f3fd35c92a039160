"""A long run of wild errors. Its values hide one another, so that adding events one by one never finds it."""

import numpy as np

from .baseline import Baseline
from .events import FEW, Event

_WILD = 5.0  # times the variance of the other errors


def turbulent_run(fit: Baseline, longest: int, evidence: float) -> Event | None:
    """The run whose errors most plainly have a variance of their own, if the likelihood ratio passes ``evidence``."""
    places, squares = np.flatnonzero(fit.counted), fit.residuals**2 + fit.least_variance
    n, sums = len(squares), np.r_[0.0, np.cumsum(squares)]
    lengths = np.arange(2 * FEW, min(longest, n // 3) + 1)
    if not len(lengths):
        return None
    stops = np.arange(n)[:, None] + lengths
    inside = (sums[np.minimum(stops, n)] - sums[:n, None]) / lengths
    outside = (sums[n] - inside * lengths) / (n - lengths)
    wild = (stops <= n) & (inside > _WILD * outside) & (outside > 0)
    if not wild.any():
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = n * np.log(sums[n] / n) - lengths * np.log(inside) - (n - lengths) * np.log(outside)
    first, column = np.unravel_index(np.where(wild, ratios, -np.inf).argmax(), ratios.shape)
    if ratios[first, column] < evidence:
        return None
    return Event("episode", int(places[first]), int(places[stops[first, column] - 1]) + 1)
