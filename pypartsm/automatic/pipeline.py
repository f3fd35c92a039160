"""The steps of the automatic forecast: clean, take off effects, fit the members, weight them, and calibrate."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import InputError, collecting
from ..core.model.sample import Sample
from ..core.series.public_holidays import Country
from ..core.storable import Storable
from ..outliers.events import replaced
from . import reasons
from .backtest import PastForecasts, past_forecasts
from .calibration import ErrorModel, calibrate
from .candidates import Member, TreatedSeries, fit_members, scales_for
from .cleaning import History, OpenSeries, clean
from .closures import Closure
from .counts import CountModel
from .effects.regression import Effects, estimate_effects, usable_regressors
from .periods import Cycles, cycles_of
from .pooling import learn_weights, pooled

_LEAST_WEIGHT = 0.01  # of a member that stays
_FEW_CYCLES = 3  # with fewer, one abnormal episode bends a slow cycle, which is estimated again without it
_COUNT_HORIZONS = 3  # from which the dispersion of counts is measured


@dataclass(frozen=True, eq=False)
class Choices(Storable):
    """What is estimated once, and kept by ``apply`` and ``update``.

    ``tried`` has the mean absolute error of every model in the backtest, ``outliers`` the times of those whose
    treatment it judged, and ``length`` the number of values from which the members take their start values.
    """

    cycles: Cycles
    effects: Effects
    members: list[Member]
    weights: FloatArray
    tried: dict[str, float]
    outliers: list[int]
    length: int
    reasons: tuple[str, ...]

    def forecasts(self, steps: int) -> tuple[FloatArray, FloatArray]:
        """The members' forecasts without the effects, and their mean standard error over that of the first step."""
        forecasts, growths = np.array([each.forecast(steps) for each in self.members]).swapaxes(0, 1)
        return forecasts, self.weights @ growths


@dataclass(frozen=True, eq=False)
class Pipeline(Storable):
    """The choices, and what they give on one sample.

    The members see the sample from position ``first``, where the one-step ``errors`` begin. ``floor`` is the least
    value that the series can take, and ``alternative`` has the fields of a ``Alternative``.
    """

    choices: Choices
    closures: list[Closure]
    first: int
    errors: FloatArray
    floor: float
    distribution: ErrorModel | CountModel
    alternative: tuple[Any, ...]
    repairs: tuple[str, ...]


def _calibrated(series: OpenSeries, history: History, choices: Choices, past: PastForecasts) -> Pipeline:
    weights, known, steps = choices.weights, np.isfinite(past.fitted), past.outcomes.shape[1]
    with np.errstate(invalid="ignore"):  # the members with long lags begin later
        fitted = weights @ np.where(known, past.fitted, 0) / (weights @ known)
    past = replace(past, forecasts=pooled(past.forecasts, weights), fitted=fitted)
    growth = choices.forecasts(steps)[1]
    distribution: ErrorModel | CountModel
    if series.unit:
        recent = past.origins >= len(past.values) - _COUNT_HORIZONS * steps
        distribution = CountModel.of(past.outcomes[recent], past.forecasts[recent], growth, series.unit)
    else:
        dof = float(weights @ [each.dof for each in choices.members]) + choices.effects.dof
        root = history.floor == 0 and series.whole.transform is None
        distribution = calibrate(past, growth, dof, choices.cycles, root)
    first, errors = len(series.whole) - len(history.rows.sample), past.values - fitted
    alternative, repairs = (*history.alternative,), (*series.repairs, *history.repairs)
    return Pipeline(
        choices, series.closures, first, errors, history.floor, distribution, alternative, repairs
    )


def _choose(
    series: OpenSeries, history: History, cycles: Cycles, effects: Effects, notes: Iterable[str]
) -> Pipeline:
    """Each treatment that may do harm meets a version of the series without it.

    No past forecast can judge the treatment of the last values, so the intervals answer for that.
    """
    versions = [TreatedSeries(history, effects, cycles)]
    if history.events and not history.set_aside[-1]:
        versions.append(replace(versions[0], keeps_outliers=True))
    if any(effects.cyclic):
        versions.append(replace(versions[0], acyclic=True))
    entered = [
        (member, version) for version in versions for member in fit_members(version, bool(series.unit))
    ]
    if not entered:
        raise InputError("AutoForecast could fit none of its models. Use more data, or fill the gaps.")
    past, tried = past_forecasts(history, cycles, entered), [member for member, _ in entered]
    optimism = np.array([each.optimism for each in tried]) / np.count_nonzero(~np.isnan(history.cleaned))
    prior = np.array([each.prior for each in tried])
    weights = learn_weights(past, prior, optimism, bool(series.unit), not history.alternative.recovery)
    kept = weights >= _LEAST_WEIGHT
    shares = weights * kept / weights[kept].sum()
    members, weights = [tried[k] for k in np.flatnonzero(kept)], shares[kept]
    errors = past.errors.sum(axis=(1, 2)) / (past.scored.sum() or np.nan)
    used = reasons.periods_used(cycles, effects, members, weights)
    said = (*reasons.about_cycles(cycles, used, members), *notes, *reasons.about_weights(tried, shares, past))
    by_name = {each.name: float(error) for each, error in zip(tried, errors, strict=True)}
    choices = Choices(cycles, effects, members, weights, by_name, history.times, len(history.cleaned), said)
    return _calibrated(series, history, choices, past.of(kept))


@collecting()  # a member's warnings name remedies that are not open to the user of the pool
def estimate(sample: Sample, country: Country | None, calendar: bool) -> Pipeline:
    """Make every choice."""
    sample.series.require_length(2, "AutoForecast")
    cycles = cycles_of(sample.series)
    series = OpenSeries.of(sample, cycles, country)
    rows, values = series.rows, series.values
    scales = scales_for(values, bool(series.unit) or sample.transform is not None)
    if rows.sample.exog is not None:
        values = np.where(np.isnan(rows.sample.exog.values).any(axis=1), np.nan, values)
    plain = usable_regressors(values, rows, cycles)
    effects = estimate_effects(values, rows, cycles, plain, scales, calendar)
    history = clean(series, effects, cycles)
    episodes = [event for event in history.events if event.kind == "episode"]
    if episodes and any(effects.cyclic) and len(values) < _FEW_CYCLES * max(cycles.slow):
        abnormal = history.rows.time[replaced(episodes, len(history.rows.time))]
        values = np.where(np.isin(rows.time, abnormal), np.nan, values)
        effects = estimate_effects(values, rows, cycles, plain, scales, calendar)
        history = clean(series, effects, cycles)
    notes = reasons.about_effects(rows, plain, effects, series.closures)
    return _choose(series, history, cycles, effects, notes)


@collecting()
def reapply(choices: Choices, sample: Sample, country: Country | None, continues: bool) -> Pipeline:
    """Keep the effects, the members' parameters and their weights. Clean and calibrate again.

    Outliers that the backtest has not judged are taken from every member. A member that cannot take the new values,
    as one of logarithms cannot take a zero, is left out. If none is left, the members are chosen again.
    """
    sample.series.require_length(2, "AutoForecast")
    cycles, effects = choices.cycles, choices.effects
    series = OpenSeries.of(sample, cycles, country)
    history = clean(series, effects, cycles)
    judged, length = history.times == choices.outliers, choices.length if continues else len(sample)
    versions: dict[tuple[bool, bool], TreatedSeries] = {}
    entered, notes = {}, []
    for k, member in enumerate(choices.members):
        kind = member.keeps_outliers and judged, member.acyclic
        version = versions.setdefault(kind, TreatedSeries(history, effects, cycles, *kind))
        try:
            entered[k] = member.applied(version.series, length), version
        except InputError as error:
            notes.append(f"The model {member.name!r} is left out for the new values. {error}")
    if not entered:
        return _choose(
            series,
            history,
            cycles,
            effects,
            ["No earlier model takes the new values, so all are chosen again."],
        )
    weights, members = choices.weights[[*entered]], [member for member, _ in entered.values()]
    weights = weights / weights.sum() if notes else weights
    choices = replace(
        choices, members=members, weights=weights, length=length, reasons=(*choices.reasons, *notes)
    )
    return _calibrated(series, history, choices, past_forecasts(history, cycles, [*entered.values()]))
