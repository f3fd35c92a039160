"""An automatic forecast: a combination of smoothers, chosen to suit the series."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..classical.baselines import Naive
from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.model.base import Model
from ..core.model.distribution import Predictive
from ..core.model.fit import Fit
from ..core.series.exog import Exog
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import backward, forward
from ..core.summary import Block, number, p_text
from .members import Candidate, candidates, find_seasons
from .pooling import Combined, Quantiles, trimmed_mean

_FOR_SMOOTHING = 5  # observations
_LEAST_DF = 3  # with fewer, Student's t has no variance
_TOLERATED = 3.0  # times the smallest error
_SCALES = {None: "", "log": ", log", "sqrt": ", sqrt"}


class _Member(NamedTuple):
    fit: Fit
    transform: str | None  # from the member's scale to that of the combination
    df: int
    variance: float  # of its errors, on df degrees of freedom
    error: float  # their root mean square, in the units of the combination

    def predict(self, steps: int) -> Predictive:
        """The forecast, widened for the uncertainty of the estimates as a random walk's is for its drift."""
        own, n = self.fit._predict(steps, None), self.fit.nobs
        ratio = self.variance / self.fit.sigma2 if self.variance else 0.0
        return Predictive(own.mean, own.se * np.sqrt(ratio * (1 + (n - self.df + np.arange(steps)) / n)))


@dataclass(frozen=True, repr=False, eq=False)
class AutoForecastFit(Fit):
    """A fitted ``AutoForecast``.

    Attributes
    ----------
    reasons
        What was chosen and why, one sentence for each decision.
    """

    reasons: tuple[str, ...]
    _members: dict[str, _Member]
    _candidates: dict[str, float]  # the error of each, and NaN after a failure
    _floor: float

    @property
    def members(self) -> dict[str, Fit]:
        """The fits that are combined, by name. Each forecasts alone too."""
        return {name: member.fit for name, member in self._members.items()}

    @property
    def candidates(self) -> pd.DataFrame:
        """Every model tried: its one-step ``error``, whether it is ``used``, and the parameters of those that are."""
        rows = {
            name: {"error": error, "used": name in self._members}
            | (self._members[name].fit.params.to_dict() if name in self._members else {})
            for name, error in self._candidates.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")

    def _parameters(self) -> tuple[Sequence[str], FloatArray]:
        parts = {name: member.fit._parameters() for name, member in self._members.items()}
        names = [f"{name}: {label}" for name, (labels, _) in parts.items() for label in labels]
        return names, np.concatenate([values for _, values in parts.values()])

    def _tables(self) -> list[Block]:
        return [("Models tried", self.candidates), *self.reasons]

    @cached_property
    def _errors(self) -> FloatArray:
        members = self._members.values()
        fitted = np.array([backward(m.fit._series.values - m.fit._errors, m.transform) for m in members])
        return self._series.values - np.maximum(trimmed_mean(fitted), self._floor)

    @property
    def sigma2(self) -> float:
        """The mean squared residual. The intervals come from each member's own variance."""
        return self.ssr / self.nobs

    def _predict(self, steps: int, exog: FloatArray | None) -> Combined:
        members = self._members.values()
        quantiles = Quantiles(
            [m.predict(steps) for m in members], [m.transform for m in members], self._floor
        )
        return Combined.of(quantiles, max(min(member.df for member in members), _LEAST_DF))

    def _propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        """The paths have the dynamics of the closest member, and at each step the spread of the combination."""
        combined = self._predict(len(errors), None)
        guide = min(self._members.values(), key=lambda member: member.error).fit
        if not self.sigma2 or not guide.sigma2:
            own = guide._predict(len(errors), None).mean[:, None]
            return np.maximum(combined.mean[:, None] + guide._propagate(errors, None, rng) - own, self._floor)
        if not errors.any():
            return combined.mean[:, None] + errors
        alone = guide._predict(len(errors), None)
        paths = guide._propagate(errors * math.sqrt(guide.sigma2 / self.sigma2), None, rng)
        scores = (paths - alone.mean[:, None]) / alone.se[:, None]
        parts = np.array_split(scores, min(scores.size // 1_000_000 + 1, scores.shape[1]), axis=1)
        return np.hstack([combined.quantiles.at(part) for part in parts])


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


def _smoothers(scales: dict[str | None, TimeSeries]) -> tuple[dict[str, Candidate], str]:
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
            models[name + _SCALES[transform]] = candidate
    return models, reason


def _unit(values: FloatArray, transform: str | None) -> float:
    """The geometric mean of the slope of the way back, which makes errors comparable as in Box and Cox's method."""
    if transform is None:
        return 1.0
    typical = math.exp(np.log(values[values > 0]).mean())
    return typical if transform == "log" else 2 * math.sqrt(typical)


@dataclass(frozen=True, repr=False)
class AutoForecast(Model[AutoForecastFit]):
    """Combine up to six exponential smoothers: three views of the trend, each on two scales.

    The trend goes on at half of its long-run slope (the Theta method), at all of it, or at its local slope,
    damped. Each model is fitted to the series and to its logarithm, and has seasons if an F test finds them.
    One whose error is over three times the smallest is left out. At each step,

    ``forecast = mean(member forecasts, without the highest and the lowest)``.

    The intervals average the members' widths, and add the uncertainty of their estimates and their
    disagreement. A series with no negative value gets no negative forecast or bound. The fit's
    ``summary()``, ``reasons``, ``candidates`` and ``members`` show what was chosen.

    Parameters
    ----------
    transform
        ``"log"`` or ``"sqrt"`` fits every member on that scale alone.

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.AutoForecast().fit(pts.datasets.load("air_passengers"))
    >>> fit.reasons[0]
    'The seasonal means differ (F test, p < 0.001), so the models are Holt-Winters smoothers.'
    >>> fit.forecast(1).mean.round(-1).tolist()
    [450.0]
    """

    def _fit(self, original: TimeSeries, series: TimeSeries, exog: Exog | None) -> AutoForecastFit:
        series.require_length(2, "AutoForecast")
        count, scales = int(np.count_nonzero(~np.isnan(series.values))), {self.transform: series}
        if count < _FOR_SMOOTHING:
            models = {"naive": Candidate(Naive(transform=self.transform), 0)}
            reasons = [
                f"{count} observations are too few for a trend or seasons, so the last one is repeated."
            ]
        else:
            second, about_scale = None, f"Every model is fitted on the {self.transform} scale, as asked."
            if self.transform is None:
                second, about_scale = _second_scale(series.values)
                scales[second] = forward(series, second)
            models, about_seasons = _smoothers(scales)
            reasons = [about_seasons, about_scale]

        members, errors = {}, dict.fromkeys(models, math.nan)
        for name, (model, estimates) in models.items():
            try:
                fit = model._fit(original, scales[model.transform], None)
            except InputError as error:
                reasons.append(f"The model {name!r} is left out because it failed. {error}")
                continue
            transform, ssr, n = None if self.transform else model.transform, fit.ssr, fit.nobs
            errors[name], df = math.sqrt(ssr / n) * _unit(series.values, transform), max(n - estimates, 1)
            members[name] = _Member(fit, transform, df, ssr / df, errors[name])
        if not members:
            raise InputError(f"AutoForecast could fit none of its models. {reasons[-1]}")

        smallest = min(member.error for member in members.values())
        limit = max(_TOLERATED * smallest, 1e-14 * np.nanmax(np.abs(series.values)))
        if poor := [name for name, member in members.items() if member.error > limit]:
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
        floor = 0.0 if self.transform is None and np.nanmin(series.values) >= 0 else -math.inf
        return AutoForecastFit(self, original, series, None, tuple(reasons), members, errors, floor)
