"""The automatic forecast for one seasonal period or none: smoothers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...automatic.alternative import NO_ALTERNATIVE, Alternative
from ...automatic.members.smoothers import LAST_CYCLE, reapplied
from ...core.arrays import FloatArray
from ...core.errors import InputError, collecting
from ...core.model.base import Estimates
from ...core.model.distribution import Predictive
from ...core.model.fit import Fit
from ...core.model.sample import Sample
from ...core.numerics.seasonal import seasonal_means
from ...core.series.transform import Transform
from ...smoothing.models import HoltWinters
from .base import ReleasedFit
from .past import Past, usable_past
from .pooling import Combined, Quantiles, pooled

_LEAST_DF = 3  # with fewer, Student's t has no variance
_SOON = 24  # steps
_LAST_CYCLE_SHARE = 0.25
_STAND_IN_COST = 2  # the variance that is added, in variances, when the whole last cycle was set aside
_COMMON_VARIANCE_WEIGHT = 20  # in errors, beside a season's own


@dataclass(frozen=True, repr=False, eq=False)
class SmoothersFit(ReleasedFit):
    """A combination that drops the highest and the lowest forecast at each step.

    The members are fitted to the usable past, which ``estimates["past"]`` describes. Fits stored by release ec6cb53
    have no such entry: their members see the whole series, and their bounds ignore the floor until it cuts them.
    """

    @property
    def _past(self) -> Estimates:
        return self.estimates.get("past", {})

    @property
    def reasons(self) -> tuple[str, ...]:
        """What was chosen, what was set aside, and why: one sentence for each decision."""
        return (*super().reasons, *self._about_floor())

    @property
    def repairs(self) -> tuple[str, ...]:
        return tuple(self._past.get("reasons", ()))

    @property
    def _floor(self) -> float:
        if self.transform is None:
            return 0.0 if np.nanmin(self.sample.values) >= 0 else -math.inf
        if not self._past or self.transform == "log":
            return -math.inf
        if isinstance(self.transform, str):
            return 0.0
        return -1 / self.transform if self.transform > 0 else -math.inf

    def _about_floor(self) -> list[str]:
        """A sentence if the floor cuts the forecast within as many steps as the sample has, or an interval soon."""
        if not self._past or self._floor == -math.inf or not self.ssr:
            return []
        ahead = self.predictive(len(self.sample), None)
        lower = ahead.bounds(0.95)[0][: max(2 * self.period, _SOON)]
        for what, values in (("forecast", ahead.mean), ("lower 95% bound", lower)):
            if (cut := values <= self._floor).any():
                return [
                    f"The series has no negative value, so zero is a floor, which the {what} reaches at step "
                    f"{cut.argmax() + 1:,}. If the series can turn negative, add a constant first."
                ]
        return []

    @property
    def _share(self) -> float:
        return _share(self.estimates["members"])

    def _member_transform(self, member: Fit[Any]) -> Transform:
        return member.transform if self.transform is None else None

    def _pooled(self, rows: FloatArray) -> FloatArray:
        return np.maximum(pooled(rows, self._share), self._floor)

    def _error(self, member: Fit[Any]) -> float:
        return member.rmse * _unit(member.sample.original.values, self._member_transform(member))

    @cached_property
    def errors(self) -> FloatArray:
        """The errors in forecasts of the usable past, so there are none where values were set aside."""
        members = self.members.values()
        first = next(iter(members))
        values = first.sample.original.values if self.transform is None else first.sample.values
        own = values - self._pooled(np.array([*map(self._fitted, members)]))
        own[self._past.get("replaced", [])] = np.nan
        return np.r_[np.full(len(self.sample) - len(own), np.nan), own]

    @collecting()  # a member's warnings name remedies that are not open to the user of the combination
    def estimates_for(self, sample: Sample) -> Estimates:
        """The members keep their parameters, and the usable past is found again.

        Where it begins otherwise than before, they get start values from it.
        """
        past = usable_past(sample) if self._past else None
        series, members, dropped = sample.original if past is None else past.series, {}, []
        length = self._past.get("length", len(sample)) if sample.starts_like(self.sample) else len(sample)
        for name, fit in self.members.items():
            try:
                if Sample(series).starts_like(fit.sample):
                    members[name] = fit.apply(series)
                else:
                    members[name] = reapplied(name.partition(",")[0], fit, series, length)
            except InputError as error:  # as when a zero comes to a model of logarithms
                dropped.append(f"The model {name!r} is left out for the new values. {error}")
        if not members:
            raise InputError(f"None of the models can take these values, so fit again. {dropped[-1]}")
        changed = _weighted(members) | {"reasons": (*self.estimates["reasons"], *dropped)}
        return self.estimates | changed | ({} if past is None else _described(past, length))

    def _widened(self, name: str, fit: Fit[Any], steps: int) -> Predictive:
        """A member's forecast, widened for the uncertainty of its estimates as a random walk's is for its drift.

        Stand-ins for outliers have no errors, and those in the last cycle leave today's state less certain. With
        seasons, a noisy season gets more of the variance.
        """
        own, squares = fit.predictive(steps, None), fit.errors**2
        squares[self._past.get("replaced", [])] = np.nan
        n = np.count_nonzero(~np.isnan(squares))
        df = max(n - self.estimates["spent"][name], 1)
        total = np.nansum(squares)
        if not total or not fit.sigma2:
            return Predictive(own.mean, np.zeros(steps), df)
        ratio = total / df / fit.sigma2 * (1 + (n - df + np.arange(steps)) / n)
        recent = np.count_nonzero(np.array(self._past.get("replaced", [])) >= len(squares) - self.period)
        ratio *= 1 + _STAND_IN_COST * recent / self.period
        if self._past and isinstance(fit.model, HoltWinters):
            means, counts = seasonal_means(squares * n / total, fit.sample.seasons(), self.period)
            shares = (counts * means + _COMMON_VARIANCE_WEIGHT) / (counts + _COMMON_VARIANCE_WEIGHT)
            ratio *= shares[fit.sample.seasons(len(squares), len(squares) + steps)]
        return Predictive(own.mean, own.se * np.sqrt(ratio), df)

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        members = self.members
        widened = [self._widened(name, fit, steps) for name, fit in members.items()]
        df = max(min(each.df or math.inf for each in widened), _LEAST_DF)
        transforms = [*map(self._member_transform, members.values())]
        doubt = Alternative(*self._past.get("doubt", NO_ALTERNATIVE))
        quantiles = Quantiles(widened, transforms, self._floor, bool(self._past), self._share, doubt)
        return Combined.of(quantiles, df)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        return np.maximum(super().propagate(errors, exog, rng), self._floor)

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        before = self.sample.values[: len(self.sample) - len(next(iter(self.members.values())).sample)]
        return (np.r_[before, values] for values in super().resample(count, rng))


def _share(members: dict[str, Fit[Any]]) -> float:
    return _LAST_CYCLE_SHARE if LAST_CYCLE in members and len(members) > 1 else 0.0


def _weighted(members: dict[str, Fit[Any]]) -> Estimates:
    share = _share(members)
    others = len(members) - bool(share)
    weights = np.r_[np.full(others, (1 - share) / others), [share] * bool(share)]
    return {"members": members, "weights": weights}


def _described(past: Past, length: int) -> Estimates:
    """``length`` is the number of values from which the members take their start values."""
    found = {"replaced": np.flatnonzero(past.replaced), "doubt": tuple(past.doubt)}
    return {"past": found | {"reasons": past.reasons, "length": length}}


def _unit(values: FloatArray, transform: Transform) -> float:
    """The geometric mean of the slope of the way back, which makes errors comparable as in Box and Cox's method."""
    if transform is None:
        return 1.0
    typical = math.exp(np.log(values[values > 0]).mean())
    return typical if transform == "log" else 2 * math.sqrt(typical)
