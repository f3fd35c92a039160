"""Small counts and intermittent amounts: how to know them, and their negative binomial forecasts."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatArray
from ..core.model.distribution import NegativeBinomial
from ..core.storable import Storable

_RECENT = 1_000  # values
_LARGEST_MEAN = 10  # units. Above it, a continuous distribution is as good
_PRIOR_COUNTS = 2.0  # for each step, with a dispersion of 1.5


def is_intermittent(values: FloatArray) -> bool:
    """Whether over a quarter of the values are zero, and the last value does not say when."""
    seen = values[~np.isnan(values)]
    if seen.min() < 0 or not len(seen) / 4 < np.count_nonzero(seen == 0) < len(seen):
        return False
    centred = (seen - seen.mean()) / seen.std()
    return bool(centred[1:] @ centred[:-1] < (len(seen) - 1) / 2)


def count_unit(values: FloatArray, period: int) -> float:
    """The amount of which the values are small multiples, at least half as noisy as Poisson counts, or else 0.

    Intermittent amounts of any size count in tenths of their mean, which gives their forecasts a chance of zero.
    """
    seen = values[~np.isnan(values)][-_RECENT:]
    if seen.min() < 0 or not seen.any():
        return 0.0
    unit = float(np.diff(np.unique(np.append(seen, 0.0))).min())
    counts = seen / unit
    whole = counts.max() < 1e6 and np.abs(counts - counts.round()).max() < 1e-6
    if is_intermittent(seen):
        return unit if whole else float(seen[seen > 0].mean()) / 10
    if not whole or counts.mean() > _LARGEST_MEAN:
        return 0.0
    changes = [values[lag:] - values[:-lag] for lag in {1, period}]
    variances = [np.nanvar(each) / 2 for each in changes if np.count_nonzero(~np.isnan(each)) > 3]
    return unit if min(variances, default=0) >= unit * seen.mean() / 2 else 0.0


@dataclass(frozen=True)
class CountModel(Storable):
    """Multiples of ``unit``, whose variance one step ahead is ``dispersion`` times that of Poisson counts."""

    unit: float
    dispersion: float

    @classmethod
    def of(cls, outcomes: FloatArray, forecasts: FloatArray, growth: FloatArray, unit: float) -> "CountModel":
        """From recent forecasts, origins by steps."""
        squares = np.nansum(((outcomes - forecasts) / unit / growth) ** 2)
        level, prior = np.nansum(outcomes + forecasts) / unit / 2, _PRIOR_COUNTS * len(growth)
        return cls(unit, float((squares + 1.5 * prior) / (level + prior)))

    def about(self, mean: FloatArray, growth: FloatArray, disagreement: FloatArray) -> NegativeBinomial:
        variance = np.maximum(self.dispersion * growth**2, 1.001) * mean * self.unit + disagreement**2
        return NegativeBinomial(mean, np.sqrt(variance) * (mean > 0), unit=self.unit)
