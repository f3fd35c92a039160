"""Least squares for every season and site at once."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray
from . import moments
from .dynamics import Dynamics, by_cycle

_RANK = 1e-9  # directions of the standardised terms that are weaker than this count as absent


class SeasonalRegressions(NamedTuple):
    """The estimates, and their ``rows`` and residual degrees of freedom ``df``, which are seasons by sites.

    ``unscaled`` is ``(X'X)^-1`` with the intercept first, for each season and design: one design for each site, or
    one for all. It is None after shrinkage.
    """

    dynamics: Dynamics
    rows: FloatArray
    df: FloatArray
    unscaled: FloatArray | None
    collinear: bool = False


class _ScaledTerms(NamedTuple):
    """Centred and scaled terms as ``u diag(d) vt``, with zeros in the rows that are not used."""

    used: np.ndarray
    centre: FloatArray
    scale: FloatArray  # the inverse of each term's length, and 0 for a constant
    u: FloatArray
    d: FloatArray
    vt: FloatArray

    @property
    def rows(self) -> FloatArray:
        return self.used.sum(axis=-2)

    def centred(self, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The mean of the rows used, and the deviations from it."""
        level = np.where(self.used, y, 0.0).sum(axis=-2) / np.maximum(self.rows, 1)
        return level, np.where(self.used, y - level[..., None, :], 0.0)

    def solve(self, y: FloatArray, gains: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The intercepts and the slopes, where ``gains`` stands for ``1 / d``."""
        level, deviations = self.centred(y)
        rotated = gains[..., None] * (self.u.swapaxes(-1, -2) @ deviations)
        slopes = self.scale[..., None] * (self.vt.swapaxes(-1, -2) @ rotated)
        return level - (self.centre[..., None] * slopes).sum(axis=-2), slopes

    def unscaled(self) -> FloatArray:
        slopes = self.scale[..., None] * self.vt.swapaxes(-1, -2) * moments.ratio(1.0, self.d)[..., None, :]
        inverse = moments.square(np.concatenate([-self.centre[..., None, :] @ slopes, slopes], axis=-2))
        inverse[..., 0, 0] += moments.ratio(1.0, self.rows[..., 0])
        return inverse


def _design(x: FloatArray, y: FloatArray) -> _ScaledTerms:
    """``x`` and ``y`` are seasons by designs by cycles by columns."""
    used = ~np.isnan(np.concatenate([x, y], axis=-1).sum(axis=-1, keepdims=True))
    x = np.where(used, x, 0.0)
    centre = x.sum(axis=-2) / np.maximum(used.sum(axis=-2), 1)
    centred = np.where(used, x - centre[..., None, :], 0.0)
    length = np.linalg.norm(centred, axis=-2)
    scale = moments.ratio(1.0, np.where(length > moments.FLAT * np.linalg.norm(x, axis=-2), length, 0.0))
    u, d, vt = np.linalg.svd(centred * scale[..., None, :], full_matrices=False)
    return _ScaledTerms(used, centre, scale, u, np.where(d > _RANK, d, 0.0), vt)


def _stacked(terms: FloatArray, values: FloatArray, cross_lags: bool) -> tuple[FloatArray, FloatArray]:
    if cross_lags:
        cycles, period = values.shape[:2]
        return terms.reshape(cycles, period, -1).swapaxes(0, 1)[:, None], values.swapaxes(0, 1)[:, None]
    return terms.transpose(1, 3, 0, 2), values.transpose(1, 2, 0)[..., None]


def _weights(slopes: FloatArray, sites: int, cross_lags: bool) -> FloatArray:
    if cross_lags:
        return np.ascontiguousarray(slopes.reshape(len(slopes), -1, sites, sites).swapaxes(2, 3))
    return np.ascontiguousarray(slopes[..., 0].swapaxes(1, 2))


def least_squares(
    terms: FloatArray, values: FloatArray, first_season: int, period: int, annual: bool, cross_lags: bool
) -> SeasonalRegressions:
    """Regress a record on its ``past_terms``, over the rows that have them all.

    A term that is constant in a season, as the flow of a dry month is, gets the weight 0.
    """
    x, y = _stacked(by_cycle(terms, first_season, period), by_cycle(values, first_season, period), cross_lags)
    design, sites = _design(x, y), values.shape[1]
    intercept, slopes = design.solve(y, moments.ratio(1.0, design.d))
    rank = np.count_nonzero(design.d, axis=-1)
    rows = np.broadcast_to(design.rows[..., 0], (period, sites)).astype(float)
    return SeasonalRegressions(
        Dynamics(intercept.reshape(period, sites), _weights(slopes, sites, cross_lags), annual),
        rows,
        rows - 1 - rank,
        design.unscaled(),
        bool((rank < np.count_nonzero(design.scale, axis=-1)).any()),
    )


def with_shrunk_cross_lags(
    own: SeasonalRegressions, terms: FloatArray, values: FloatArray, first_season: int
) -> SeasonalRegressions:
    """Add a ridge regression of the residuals on every site's past, for when least squares has too few rows.

    Each season takes the penalty with the least generalised cross-validation error, among those that use up at
    most half of the degrees of freedom.
    """
    period, sites = own.rows.shape
    errors = values - own.dynamics.fitted(terms, first_season)
    x, y = _stacked(by_cycle(terms, first_season, period), by_cycle(errors, first_season, period), True)
    design = _design(x, y)
    deviations = design.centred(y)[1][:, 0]
    scores = moments.ratio(deviations, np.linalg.norm(deviations, axis=1, keepdims=True))
    explained = ((design.u[:, 0].swapaxes(1, 2) @ scores) ** 2).sum(axis=2)
    penalties = x.shape[-1] * np.geomspace(1e-4, 1e4, 33)
    kept = design.d**2 / (design.d**2 + penalties[:, None])  # seasons by penalties by directions
    spent, spare = kept.sum(axis=2), np.minimum(design.rows[:, 0] - 1, own.df.min(axis=1, keepdims=True))
    left = (scores**2).sum(axis=(1, 2))[:, None] - (kept * (2 - kept) * explained[:, None]).sum(axis=2)
    error = np.where(2 * spent <= spare, moments.ratio(left, (spare - spent) ** 2), np.inf)
    best = len(penalties) - 1 - error[:, ::-1].argmin(axis=1)
    intercept, slopes = design.solve(y, design.d / (design.d**2 + penalties[best, None, None]))
    dynamics = Dynamics(
        own.dynamics.intercept + intercept[:, 0],
        own.dynamics.matrices() + _weights(slopes, sites, True),
        own.dynamics.annual,
    )
    rows = np.broadcast_to(design.rows[..., 0], (period, sites)).astype(float)
    return SeasonalRegressions(
        dynamics, rows, own.df - (own.rows - rows) - spent[np.arange(period), best, None], None
    )


def regress(
    terms: FloatArray, values: FloatArray, first_season: int, period: int, annual: bool, cross_lags: bool
) -> SeasonalRegressions:
    """Least squares, with shrinkage where the cross lags are too many for it. ``df`` under 1 means too few rows."""
    if cross_lags and terms.shape[1] and values.shape[1] > 1:
        whole = ~(np.isnan(terms).any(axis=(1, 2)) | np.isnan(values).any(axis=1))
        rows = np.bincount((first_season + np.flatnonzero(whole)) % period, minlength=period)
        if rows.min() < terms[0].size + 2:
            own = least_squares(terms, values, first_season, period, annual, False)
            return own if own.df.min() < 1 else with_shrunk_cross_lags(own, terms, values, first_season)
    return least_squares(terms, values, first_season, period, annual, cross_lags and terms.shape[1] > 0)


def residual_covariance(errors: FloatArray, df: FloatArray) -> FloatArray:
    """Seasons by sites by sites, from cycles by seasons by sites. Each pair uses the rows that it shares."""
    seen, filled = (~np.isnan(errors)).astype(float).swapaxes(0, 1), np.nan_to_num(errors).swapaxes(0, 1)
    squares = (filled**2).swapaxes(1, 2) @ seen
    correlation = moments.ratio(
        filled.swapaxes(1, 2) @ filled, np.sqrt(squares) * np.sqrt(squares.swapaxes(1, 2))
    )
    covariance = correlation * moments.outer(np.sqrt(moments.diagonal(squares) / df))
    return moments.square(moments.root(covariance))
