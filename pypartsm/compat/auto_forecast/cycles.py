"""The automatic forecast for a series with many values a day: models weighted by their recent forecasts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...automatic.members.profiles import filled, usual
from ...core.arrays import BoolArray, FloatArray
from ...core.errors import InputError
from ...core.model.base import Estimates
from ...core.model.distribution import Predictive
from ...core.model.fit import Fit
from ...core.model.sample import Sample
from ...core.series.timeseries import TimeSeries
from ...core.series.transform import Transform, backward
from ...outliers.launch import launch
from .base import ReleasedFit
from .repair import outages, spikes


@dataclass(frozen=True, eq=False, kw_only=True)
class Floored(Predictive):
    """Nothing falls below ``floor``."""

    floor: float

    def at(self, scores: FloatArray) -> FloatArray:
        return np.maximum(super().at(scores), self.floor)


def repaired(sample: Sample, day: int, week: int) -> tuple[TimeSeries, BoolArray, list[str]]:
    """The series for the members, without gaps and spikes, where it differs from the sample's, and the reasons."""
    series, reasons = sample.original, []
    if first := launch(series.values):
        reasons.append(
            f"The first {first:,} values are zero, and are set aside as the time before the series began."
        )
        series = series.window(first, len(series))
    series.require_length(week + 1, f"AutoForecast with a period of {week:,}")
    values = series.values
    for find, what in ((outages, "unusual zeros"), (spikes, "spikes")):
        if (odd := find(values, day, week)).any():
            reasons.append(
                f"The {what} at {series.describe(odd)} are set aside, and the intervals expect no more."
            )
            values = np.where(odd, np.nan, values)
    return series.with_values(filled(values, day, week)), np.isnan(values), reasons


def _sizes(values: FloatArray, day: int, week: int, counted: bool) -> FloatArray:
    """How large the errors are in each season of the week that follows, with a mean square of 1.

    It is measured for each time of day on the changes over a week. With ``counted`` the variance also goes with
    the weekday's level, as that of counts does.
    """
    last = values[-max(7 * week, 28 * day) :]
    changes = (
        (last[week:] - last[:-week]) ** 2 if len(last) >= week + 3 * day else (last[day:] - last[:-day]) ** 2
    )
    own = changes[len(changes) % day :].reshape(-1, day).mean(axis=0)
    variances = np.tile((2 * own + np.roll(own, 1) + np.roll(own, -1)) / 4, week // day)
    if counted:
        level = usual(last, day, week)[-week:].reshape(-1, day)
        level = level + level.mean() / 50
        variances *= np.divide(level, level.mean(axis=0), out=np.ones_like(level), where=level > 0).ravel()
    return np.sqrt(variances / variances.mean()) if variances.any() else np.ones(week)


def idle_seasons(values: FloatArray, day: int, week: int) -> BoolArray:
    """The seasons of the week that follows in which nothing has happened of late, as at night for solar power."""
    idle = np.zeros(week, bool)
    for period, cycles in ((day, 14), (week, 6)):
        if len(values) >= 3 * period:
            count = min(cycles, len(values) // period)
            idle |= np.resize(~values[-count * period :].reshape(count, period).any(axis=0), week)
    return idle


@dataclass(frozen=True, repr=False, eq=False)
class CyclesFit(ReleasedFit):
    """The members are fitted to the repaired series, which ends where the sample does."""

    @property
    def candidates(self) -> pd.DataFrame:
        """Every model tried: its recent mean absolute ``error``, whether it is ``used``, and its ``weight``."""
        table = super().candidates[["error", "used"]]
        return table.assign(weight=self.weights.reindex(table.index, fill_value=0.0))

    @property
    def _past(self) -> Sample:
        return next(iter(self.members.values())).sample

    @property
    def _values(self) -> FloatArray:
        return self._past.original.values if self.transform is None else self._past.values

    def _member_transform(self, member: Fit[Any]) -> Transform:
        return member.transform if self.transform is None else None

    def _pooled(self, rows: FloatArray | BoolArray) -> FloatArray:
        return self.estimates["weights"] @ rows

    def _fitted(self, member: Fit[Any]) -> FloatArray:
        return backward(member.sample.values - member.errors, self._member_transform(member))

    def _error(self, member: Fit[Any]) -> float:
        return math.sqrt(np.nanmean((self._values - self._fitted(member)) ** 2))

    @cached_property
    def _floor(self) -> float:
        return _floor(self._values, self.transform)

    @cached_property
    def errors(self) -> FloatArray:
        fitted = np.array([*map(self._fitted, self.members.values())])
        known = np.isfinite(fitted)  # the members with long lags begin later
        with np.errstate(invalid="ignore"):
            own = self._values - np.maximum(
                self._pooled(np.where(known, fitted, 0)) / self._pooled(known), self._floor
            )
        own[self.estimates["replaced"]] = np.nan
        return np.r_[np.full(len(self.sample) - len(own), np.nan), own]

    def estimates_for(self, sample: Sample) -> Estimates:
        """The members keep their parameters and their weights. Gaps and spikes are repaired again."""
        series, replaced, repairs = repaired(sample, *self.estimates["cycles"])
        members, dropped = {}, []
        for name, fit in self.members.items():
            try:
                members[name] = fit.apply(series)
                if np.isnan(members[name].errors[-1]):
                    raise InputError("The series is too short for its lags.")
            except InputError as error:  # as when a zero comes to a model of logarithms
                members.pop(name, None)
                dropped.append(f"The model {name!r} is left out for the new values. {error}")
        if not members:
            raise InputError(f"None of the models can take these values, so fit again. {dropped[-1]}")
        weights = self.weights[list(members)].to_numpy()
        changed = {"members": members, "weights": weights / weights.sum() if dropped else weights}
        return (
            self.estimates | changed | {"replaced": np.flatnonzero(replaced), "repairs": (*repairs, *dropped)}
        )

    def _growth(self, parts: list[Predictive]) -> FloatArray:
        """The members' standard errors at a typical level of the series, averaged."""
        level = float(np.mean(np.abs(self._values[-self.estimates["cycles"][1] :])))
        slopes: dict[Transform, float] = {None: 1.0, "log": level, "sqrt": 2 * math.sqrt(level)}
        pairs = zip(parts, self.members.values(), strict=True)
        return self._pooled(np.array([part.se * slopes[self._member_transform(fit)] for part, fit in pairs]))

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        members, (day, week) = self.members.values(), self.estimates["cycles"]
        parts = [member.predictive(steps, None) for member in members]
        means = [
            backward(part.mean, self._member_transform(fit)) for part, fit in zip(parts, members, strict=True)
        ]
        mean = np.maximum(self._pooled(np.array(means)), self._floor)
        sizes = np.resize(_sizes(self._values, day, week, self._floor == 0 and self.transform is None), steps)
        (first, later), near = self.estimates["calibration"], np.exp(-6 * np.arange(1, steps + 1) / day)
        se = np.sqrt(first * near + later * (1 - near)) * sizes * self._growth(parts)
        if self._floor == 0:
            idle = np.resize(idle_seasons(self._values, day, week), steps)
            mean, se = np.where(idle, 0.0, mean), np.where(idle, 0.0, se)
        return Floored(mean, se, self.estimates["df"], floor=self._floor)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        return np.maximum(super().propagate(errors, exog, rng), self._floor)

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        before = self.sample.values[: len(self.sample) - len(self._values)]
        return (np.maximum(np.r_[before, values], self._floor) for values in super().resample(count, rng))


def _floor(values: FloatArray, transform: Transform) -> float:
    return 0.0 if transform in (None, "sqrt") and values.min() >= 0 else -math.inf
