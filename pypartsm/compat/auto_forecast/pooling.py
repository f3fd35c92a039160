"""One forecast distribution from those of several models, on arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...automatic.alternative import Alternative
from ...core.arrays import FloatArray
from ...core.model.distribution import Predictive
from ...core.series.transform import Transform, backward


def trimmed_mean(rows: FloatArray) -> FloatArray:
    """The mean down the first axis, without the highest and the lowest value where there are three or more."""
    return (np.sort(rows, axis=0)[1:-1] if len(rows) > 2 else rows).mean(axis=0)


def pooled(rows: FloatArray, share: float) -> FloatArray:
    """The trimmed mean down the first axis. A ``share`` above 0 is that of the last row, wherever it has a value."""
    if not share:
        return trimmed_mean(rows)
    others = trimmed_mean(rows[:-1])
    return np.where(np.isfinite(rows[-1]), (1 - share) * others + share * rows[-1], others)


@dataclass(frozen=True, eq=False)
class Quantiles:
    """The members' distances from forecast to quantile, averaged, and widened by their disagreement.

    The average is geometric, so that the long upper tail of a model of logarithms cannot take it over.
    ``transforms`` leads from the scale of each member to the common one. Nothing falls below ``floor``, and
    with ``from_floor`` a forecast that would do so has its distances measured from there. ``share`` is as in
    ``pooled``.
    """

    members: Sequence[Predictive]
    transforms: Sequence[Transform]
    floor: float
    from_floor: bool
    share: float
    doubt: Alternative

    def at(self, scores: FloatArray) -> FloatArray:
        """The values that lie these numbers of standard errors from the forecast, steps by columns."""
        pairs = list(zip(self.members, self.transforms, strict=True))
        points = np.array([backward(member.mean[:, None], transform) for member, transform in pairs])
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            shifted = np.array([backward(m.mean[:, None] + scores * m.se[:, None], t) for m, t in pairs])
            centre = pooled(points, self.share)
            disagreement = np.sqrt(pooled((points - centre) ** 2, self.share))
            width = np.exp(pooled(np.log(np.abs(shifted - points)), self.share))
            distance = np.hypot(width, scores * disagreement)
            centre = np.maximum(centre, self.floor) if self.from_floor else centre
            if self.doubt.rest is not None:
                centre = np.full_like(centre, self.doubt.rest)
            moved = self.doubt.reach(centre, scores)
            return np.maximum(centre + np.sign(scores) * distance + moved, self.floor)


@dataclass(frozen=True, eq=False, kw_only=True)
class Combined(Predictive):
    """The distribution that ``spread`` gives to Student's t.

    ``se`` is half the span of one standard error each way, before the floor cuts it short.
    """

    spread: Quantiles

    @classmethod
    def of(cls, quantiles: Quantiles, df: float) -> "Combined":
        below, centre, above = replace(quantiles, floor=-np.inf).at(np.array([[-1.0, 0.0, 1.0]])).T
        mean = np.maximum(centre, quantiles.floor)
        with np.errstate(invalid="ignore"):
            return cls(mean, (above - below) / 2, df, spread=quantiles)

    def at(self, scores: FloatArray) -> FloatArray:
        return self.spread.at(scores)
