"""Set a named model so that its stationary means, covariances and yearly persistence are those of the record.

The covariances of the model's last values follow an exact recursion, which is run through cycle after cycle. In
each season the errors take what the conditional mean leaves of the record's covariance, and the weights are
shrunk where it would leave less than nothing. After each cycle the annual weights move towards the persistence.
"""

import math
from dataclasses import replace

import numpy as np

from ...core.arrays import FloatArray
from .. import moments
from ..dynamics import Dynamics, past_terms, weighted
from ..regression import least_squares
from .limits import Floors, first_lag_only, largest_step, most_explained
from .record import Record
from .state import StateCovariance

_SLACK = 0.02  # how far the correlations may miss, where there are as many sites as years
_TOLERATED = 1.05  # times the record's variance of a combination of sites, before their means are mixed
_LEFT_OF_START = 0.05  # the share of a start that may be left after the warm-up
_GAIN = 0.3  # the adjustment that follows a miss of 1 in the persistence
_LARGEST_ADJUSTMENT = 0.6
_MOST_CYCLES = 40
_CLOSE = 0.003  # the change in a correlation, from one cycle to the next, at which the recursion has settled
_LONGEST_WARM_UP = 200  # cycles


class _Limits:
    """What one season's conditional mean must keep within.

    Factors multiply the heights above a bound, so it is the covariances of their logs that must add up to those of
    the flows' logs. ``heights`` are the flows' mean heights, and None where errors are added instead.
    """

    def __init__(self, record: Record, season: int, floors: Floors | None, mix: bool) -> None:
        terms = record.terms_by_cycle[:, season]
        self.terms = list(np.where(np.isnan(terms).any(axis=1, keepdims=True), 0.0, terms).transpose(1, 2, 0))
        self.most = most_explained(record, floors)[season]
        self.depth = None if floors is None else floors.depth[season]
        self.unit = record.deviation[season] if floors is None else floors.height[season]
        self.per_unit, self.mix = moments.ratio(1.0, self.unit), mix
        if mix:
            whole = moments.square(moments.root(self._additive(record.covariance[season])))
            deviation = np.sqrt(moments.diagonal(whole))
            slack = _SLACK * (0.1 + min(len(deviation) / len(terms), 1))
            root = np.linalg.cholesky(
                moments.ratio(whole, moments.outer(deviation)) + slack * np.eye(len(deviation))
            )
            self.root, self.inverse = (
                deviation[:, None] * root,
                np.linalg.inv(root) * moments.ratio(1.0, deviation),
            )

    def _additive(self, covariance: FloatArray) -> FloatArray:
        relative = covariance * moments.outer(self.per_unit)
        return relative if self.depth is None else np.log1p(np.maximum(relative, -0.9))

    def _shrinkage(self, explained: FloatArray) -> FloatArray | None:
        """The matrix that shrinks only those combinations of sites which vary more than they do in the record."""
        shares, axes = np.linalg.eigh(self.inverse @ self._additive(explained) @ self.inverse.T)
        if shares[-1] <= _TOLERATED:
            return None
        relative = self.root @ (axes / np.sqrt(np.maximum(shares, 1))) @ axes.T @ self.inverse
        return self.unit[:, None] * relative * self.per_unit

    def mixing(self, weights: FloatArray, explained: FloatArray) -> FloatArray:
        """The matrix that brings the conditional mean, of covariance ``explained``, within the limits."""
        mixing = self._shrinkage(explained) if self.mix else None
        if mixing is None:
            mixing = np.eye(len(explained))
        elif self.depth is not None:
            mixing *= largest_step(self.depth, (mixing @ weighted(weights, self.terms)).T)[:, None]
        factor = moments.ratio(self.most, (mixing @ explained * mixing).sum(axis=1), 1.0)
        return mixing * np.sqrt(np.minimum(factor, 1))[:, None]


def _annual_direction(dynamics: Dynamics, record: Record) -> FloatArray:
    """The change of each site's own weights that adds 1 to its partial correlation with the annual term.

    It leaves the covariances with the lags as they are. With more than 12 seasons it is smaller, so that its
    effect on a whole cycle is about the same.
    """
    lags, annual = record.terms[:, :-1], record.terms[:, -1]
    on_lags = least_squares(lags, annual, record.first_season, record.period, False, False).dynamics
    weights = np.concatenate([-on_lags.weights, np.ones_like(record.mean[:, None])], axis=1)
    noise = moments.deviation(record.by_cycle(record.anomalies) - record.fitted_anomalies(dynamics))
    own = moments.deviation(record.fitted_anomalies(replace(dynamics, weights=weights)))
    own = np.where(own > 1e-6 * moments.deviation(record.by_cycle(annual)), own, 0.0)
    return weights * moments.ratio(noise, own)[:, None] * math.sqrt(12 / record.period)


def _own(weights: FloatArray, like: Dynamics) -> FloatArray:
    """Weights on each site's own past, in the form that those of ``like`` have."""
    return weights[..., None] * np.eye(like.sites) if like.cross_lags else weights


def _kept_above(wanted: Dynamics, safe: Dynamics, record: Record, depth: FloatArray) -> Dynamics:
    """The weights that lie as far from the safe ones towards those wanted as ``depth`` allows."""
    start, change = record.fitted_anomalies(safe), wanted.weights - safe.weights
    factor = largest_step(
        np.maximum(depth + np.nan_to_num(start), 0), record.fitted_anomalies(wanted) - start
    )
    return replace(
        wanted, weights=safe.weights + change * factor.reshape(len(factor), 1, -1, *[1] * wanted.cross_lags)
    )


def calibrated(
    estimated: Dynamics, record: Record, floors: Floors | None, mix: bool
) -> tuple[Dynamics, FloatArray]:
    """The weights, and the covariances of the errors, seasons by sites by sites.

    No conditional mean of the record falls more than ``depth`` below its season's mean. With ``mix``, a site's
    conditional mean may draw on the others' where their correlations cannot be kept otherwise.
    """
    if not estimated.reach:
        return estimated, record.covariance
    limits = [_Limits(record, season, floors, mix) for season in range(record.period)]
    state = StateCovariance(estimated, record.covariance)
    direction = _annual_direction(estimated, record) if estimated.annual else None
    units, eye = moments.outer(moments.ratio(1.0, record.deviation)), np.eye(estimated.sites)
    mixing, explained = np.empty_like(record.covariance), np.zeros_like(record.covariance)
    safe = None
    if floors is not None:
        safe = replace(estimated, weights=_own(first_lag_only(estimated, record, floors).weights, estimated))
    weights, adjustment = estimated.weights, np.zeros(estimated.sites)
    for cycle in range(_MOST_CYCLES):
        before = explained.copy()
        if direction is not None:
            weights = estimated.weights + _own(adjustment * direction, estimated)
        if floors is not None and safe is not None:
            weights = _kept_above(replace(estimated, weights=weights), safe, record, floors.depth).weights
        for season, limit in enumerate(limits):
            with_state, own = state.of_mean(weights[season])
            mixing[season] = mixed = limit.mixing(weights[season], own)
            explained[season] = mixed @ own @ mixed.T
            state.advance(mixed @ with_state.reshape(len(mixed), -1), record.covariance[season])
        moved = np.abs((explained - before) * units).max()
        if direction is not None:
            variance, lagged = map(moments.diagonal, state.close_cycle())
            miss = np.nan_to_num(record.persistence - moments.ratio(lagged, variance)) * (cycle > 1)
            moved = max(moved, np.abs(miss * (np.abs(adjustment) < _LARGEST_ADJUSTMENT)).max())
            adjustment = np.clip(adjustment + _GAIN * miss, -_LARGEST_ADJUSTMENT, _LARGEST_ADJUSTMENT)
        if cycle > 1 and moved < _CLOSE * (cycle - 1):
            break
    if estimated.cross_lags or (mixing * (1 - eye)).any():
        found = replace(estimated, weights=weights, mixing=mixing)
    else:
        found = replace(estimated, weights=weights * moments.diagonal(mixing)[:, None])
    return found, record.covariance - explained


def with_means(dynamics: Dynamics, mean: FloatArray) -> Dynamics:
    """The intercepts under which the stationary means are these."""
    period = dynamics.period
    repeated = np.tile(mean, (dynamics.reach // period + 2, 1))
    terms = past_terms(repeated, dynamics.order, period * dynamics.annual)[-period:]
    return replace(dynamics, intercept=mean - dynamics.centred().fitted(terms, 0))


def warm_up_cycles(dynamics: Dynamics, deviation: FloatArray) -> int | None:
    """After how many cycles, if ever, next to nothing is left of a start one standard deviation off at every site."""
    period, reach = dynamics.period, dynamics.reach
    past = deviation[np.arange(-reach, 0) % period][..., None]
    for cycles in range(1, _LONGEST_WARM_UP):
        later = dynamics.centred().run(past, 0, np.zeros((period, dynamics.sites, 1)))
        if (np.abs(later[..., 0]) <= _LEFT_OF_START * deviation + 1e-9 * deviation.max(axis=0)).all():
            return cycles
        past = np.concatenate([past, later])[period:]
    return None
