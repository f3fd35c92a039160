"""The automatic forecast for one seasonal period or none: smoothers, chosen to suit the series."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..classical.baselines import Naive
from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.model.base import Estimates
from ..core.model.distribution import Predictive
from ..core.model.fit import Fit
from ..core.model.sample import Sample
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import Transform, forward, scale_name
from ..core.summary import number, p_text
from .chosen import AutoForecastFit
from .members import Candidate, candidates, find_seasons, restarted
from .pooling import Combined, Quantiles, trimmed_mean

_FOR_SMOOTHING = 5  # observations
_LEAST_DF = 3  # with fewer, Student's t has no variance
_TOLERATED = 3.0  # times the smallest error


@dataclass(frozen=True, repr=False, eq=False)
class SmoothersFit(AutoForecastFit):
    """A combination that drops the highest and the lowest forecast at each step."""

    @property
    def _floor(self) -> float:
        return 0.0 if self.transform is None and np.nanmin(self.sample.values) >= 0 else -math.inf

    def _way_back(self, member: Fit[Any]) -> Transform:
        return member.transform if self.transform is None else None

    def _member_series(self, sample: Sample) -> TimeSeries:
        return sample.original

    def _pooled(self, rows: FloatArray) -> FloatArray:
        return np.maximum(trimmed_mean(rows), self._floor)

    def _error(self, member: Fit[Any]) -> float:
        return member.rmse * _unit(self.sample.values, self._way_back(member))

    def estimates_for(self, sample: Sample) -> Estimates:
        """The members keep their parameters. On a series that begins otherwise, they get start values from it."""
        members, dropped = {}, []
        for name, fit in self.members.items():
            try:
                if sample.starts_like(self.sample):
                    members[name] = fit.apply(sample.original)
                else:
                    members[name] = restarted(name, fit, sample.original)
            except InputError as error:  # as when a zero comes to a model of logarithms
                dropped.append(f"The model {name!r} is left out for the new values. {error}")
        if not members:
            raise InputError(f"None of the models can take these values, so fit again. {dropped[-1]}")
        return self.estimates | _equally(members) | {"reasons": (*self.reasons, *dropped)}

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        members = self.members
        dfs = [max(fit.nobs - self.estimates["spent"][name], 1) for name, fit in members.items()]
        widened = [_widened(fit, df, steps) for fit, df in zip(members.values(), dfs, strict=True)]
        quantiles = Quantiles(widened, [*map(self._way_back, members.values())], self._floor)
        return Combined.of(quantiles, max(min(dfs), _LEAST_DF))

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        return np.maximum(super().propagate(errors, exog, rng), self._floor)


def _equally(members: dict[str, Fit[Any]]) -> Estimates:
    return {"members": members, "weights": np.full(len(members), 1 / len(members))}


def _widened(fit: Fit[Any], df: int, steps: int) -> Predictive:
    """A member's forecast, widened for the uncertainty of its estimates as a random walk's is for its drift."""
    own, n, variance = fit.predictive(steps, None), fit.nobs, fit.ssr / df
    ratio = variance / fit.sigma2 if variance else 0.0
    return Predictive(own.mean, own.se * np.sqrt(ratio * (1 + (n - df + np.arange(steps)) / n)))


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


def _smoothers(scales: dict[Transform, TimeSeries]) -> tuple[dict[str, Candidate], str]:
    """The candidates on each scale, and the reason that they have seasons or not."""
    period, length = next((series.period, len(series)) for series in scales.values())
    found = [find_seasons(series.values, period) for series in scales.values()] if period > 1 else [None]
    tests = [test for test in found if test is not None]
    pvalue = min((test.pvalue for test in tests), default=1.0)
    # With under two cycles some indices are single values, noise and all, so they need stronger evidence.
    needed = 0.05 if length >= 2 * period else 0.01
    if period == 1:
        reason = "The series has no seasonal period, so the models have no seasons."
    elif not tests:
        reason = f"Too few seasons recur to estimate a cycle of {period:,}, so the models have no seasons."
    elif pvalue > needed:
        reason = f"The evidence for seasons is weak (F test, p = {pvalue:.2f}), so the models have none."
    else:
        reason = (
            f"The seasonal means differ (F test, {p_text(pvalue)}), so the models are Holt-Winters smoothers."
        )
    models = {}
    for row, (transform, series) in enumerate(scales.items()):
        indices = tests[row].indices if pvalue <= needed else None
        for name, candidate in candidates(series.values, indices, transform).items():
            models[name if transform is None else f"{name}, {scale_name(transform)}"] = candidate
    return models, reason


def _unit(values: FloatArray, transform: Transform) -> float:
    """The geometric mean of the slope of the way back, which makes errors comparable as in Box and Cox's method."""
    if transform is None:
        return 1.0
    typical = math.exp(np.log(values[values > 0]).mean())
    return typical if transform == "log" else 2 * math.sqrt(typical)


def choose_smoothers(sample: Sample) -> Estimates:
    """The estimates of a ``SmoothersFit``."""
    series, asked = sample.series, sample.transform
    series.require_length(2, "AutoForecast")
    count, scales = int(np.count_nonzero(~np.isnan(series.values))), {asked: series}
    if count < _FOR_SMOOTHING:
        models = {"naive": Candidate(Naive(transform=asked), 0)}
        reasons = [f"{count} observations are too few for a trend or seasons, so the last one is repeated."]
    else:
        if asked is None:
            second, about_scale = _second_scale(series.values)
            scales[second] = forward(series, second)
        else:
            about_scale = f"Every model is fitted on the {scale_name(asked)} scale, as asked."
        models, about_seasons = _smoothers(scales)
        reasons = [about_seasons, about_scale]

    members, errors = {}, dict.fromkeys(models, math.nan)
    for name, (model, _) in models.items():
        try:
            members[name] = fit = model.fit(sample.original)
        except InputError as error:
            reasons.append(f"The model {name!r} is left out because it failed. {error}")
            continue
        errors[name] = fit.rmse * _unit(series.values, fit.transform if asked is None else None)
    if not members:
        raise InputError(f"AutoForecast could fit none of its models. {reasons[-1]}")

    smallest = min(errors[name] for name in members)
    limit = max(_TOLERATED * smallest, 1e-14 * np.nanmax(np.abs(series.values)))
    if poor := [name for name in members if errors[name] > limit]:
        reasons.append(
            f"Left out for an error over three times the smallest ({number(smallest)}): {'; '.join(poor)}."
        )
    members = {name: member for name, member in members.items() if name not in poor}
    if len(members) > 1:
        trimmed = ", without the highest and the lowest at each step" if len(members) > 2 else ""
        reasons.append(
            f"The forecast is the mean of {len(members)} models{trimmed}. A close fit to the past says little "
            "about which trend will last, so none is preferred."
        )
    spent = {name: models[name].estimates for name in members}
    return _equally(members) | {"spent": spent, "candidates": errors, "reasons": tuple(reasons)}
