"""A forecast distribution that is moved by the effect of regressors."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import FloatArray
from ...core.model.distribution import Predictive


@dataclass(frozen=True, eq=False, kw_only=True)
class Shifted(Predictive):
    """``inner`` plus an effect or, with ``relative``, times its exponential. ``doubt`` is its standard error."""

    inner: Predictive
    effect: FloatArray
    doubt: FloatArray
    relative: bool
    floor: float

    @classmethod
    def of(
        cls, inner: Predictive, effect: FloatArray, doubt: FloatArray, relative: bool, floor: float
    ) -> "Shifted":
        factor = np.exp(effect) if relative else np.ones(len(effect))
        mean = np.maximum(inner.mean * factor if relative else inner.mean + effect, floor)
        se = np.hypot(inner.se * factor, doubt * mean if relative else doubt)
        return cls(
            mean, se, inner.df, inner=inner, effect=effect, doubt=doubt, relative=relative, floor=floor
        )

    def _moved(self, values: FloatArray, scores: FloatArray) -> FloatArray:
        """Quantiles of ``inner`` that lie at these scores. The two distances from the mean add in squares."""
        centre, mean, doubt = self.inner.mean[:, None], self.mean[:, None], scores * self.doubt[:, None]
        own = (values - centre) * (np.exp(self.effect)[:, None] if self.relative else 1)
        distance = np.hypot(own, mean * np.expm1(doubt) if self.relative else doubt)
        return np.maximum(mean + np.sign(scores) * distance, self.floor)

    def at(self, scores: FloatArray) -> FloatArray:
        return self._moved(self.inner.at(scores), scores)
