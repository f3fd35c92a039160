"""A forecast distribution that allows for the outliers which the adjusted series lacks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatArray
from ..core.model.distribution import Predictive

CHANCE = 0.25  # that an unresolved departure turns out the other way


@dataclass(frozen=True, eq=False, kw_only=True)
class Widened(Predictive):
    """``source`` with its widths times ``factor``, and with some chance moved by ``other_way``.

    With ``positive``, no quantile is taken below zero that was not there already.
    """

    source: Predictive
    factor: float
    other_way: FloatArray
    positive: bool

    @classmethod
    def of(cls, source: Predictive, factor: float, other_way: FloatArray, positive: bool) -> "Widened":
        se = np.hypot(factor * source.se, np.sqrt(CHANCE) * other_way)
        return cls(
            source.mean, se, source.df, source=source, factor=factor, other_way=other_way, positive=positive
        )

    def _moved(self, own: FloatArray, probabilities: FloatArray) -> FloatArray:
        """The tail on the side of ``other_way`` is moved whole, and the quantiles up to the median less and less."""
        mean, other_way = self.mean[:, None], self.other_way[:, None]
        tail = np.where(other_way > 0, 1 - probabilities, probabilities)
        share = np.clip(1.5 - tail / CHANCE, 0.0, 1.0)
        values = mean + self.factor * (own - mean) + share * other_way
        return np.maximum(values, np.minimum(own, 0.0)) if self.positive else values

    def at(self, scores: FloatArray) -> FloatArray:
        from scipy.special import ndtr

        return self._moved(self.source.at(scores), ndtr(scores))

    def quantiles(self, probabilities: Sequence[float]) -> FloatArray:
        return self._moved(self.source.quantiles(probabilities), np.array([probabilities]))
