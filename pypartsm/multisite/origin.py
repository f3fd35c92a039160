"""The last values of a record, from which paths go on, where some of them are missing."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from . import moments
from .dynamics import Dynamics, by_cycle

_SINGULAR = 1e-5  # sites whose standardised errors differ by less say the same thing


class Origin(NamedTuple):
    """The last values, times by sites, and the ``loadings`` of their errors on independent standard normals."""

    values: FloatArray
    loadings: FloatArray


def _first_needed(missing: np.ndarray, reach: int, period: int) -> int:
    """Where the filling begins: after the last complete stretch, or well before any site's last value."""
    last_seen = len(missing) - missing[::-1].argmin(axis=0).max()
    earliest = max(last_seen - 3 * reach - period, reach)
    gaps = missing.sum(axis=1)
    return next((t for t in range(len(missing), earliest, -1) if not gaps[t - reach : t].any()), earliest)


def _compact(loadings: FloatArray) -> FloatArray:
    """Loadings with the same covariance and no more columns than there are uncertain values."""
    flat = loadings.reshape(-1, loadings.shape[2])
    rows = flat.any(axis=1)
    factor = np.linalg.qr(flat[rows].T).R.T if rows.any() else np.zeros((0, 0))
    compact = np.zeros((len(flat), factor.shape[1]))
    compact[rows] = factor
    return compact.reshape(*loadings.shape[:2], -1)


def _shocks(covariance: FloatArray, known: BoolArray, rows: float) -> FloatArray:
    """A root of the errors' covariance. Known sites inform the others only if the ``rows`` are twice as many."""
    if 2 * known.sum() > rows:
        covariance = np.where(np.outer(~known, ~known) | np.eye(len(known), dtype=bool), covariance, 0.0)
    return moments.root(covariance)


def _advance(
    origin: Origin, dynamics: Dynamics, season: int, shocks: FloatArray, observed: FloatArray
) -> Origin:
    """One step of the Kalman filter: forecast every site, and learn from those that were observed."""
    reach, sites, _ = origin.loadings.shape
    loadings = np.concatenate([origin.loadings, np.zeros((reach, sites, sites))], axis=2)
    fresh = np.zeros((1, *loadings.shape[1:]))
    fresh[0, :, -sites:] = shocks
    forecast = dynamics.run(origin.values[..., None], season, np.zeros((1, sites, 1)))[..., 0]
    values = np.vstack([origin.values[1:], forecast])
    loadings = np.concatenate([loadings[1:], dynamics.centred().run(loadings, season, fresh)])

    known = ~np.isnan(observed)
    scale = moments.ratio(1.0, np.linalg.norm(loadings[-1, known], axis=1))
    seen = loadings[-1, known] * scale[:, None]
    gain = loadings @ np.linalg.pinv(seen, _SINGULAR)
    values += gain @ ((observed - values[-1])[known] * scale)
    loadings -= gain @ seen
    values[-1, known], loadings[-1, known] = observed[known], 0.0
    return Origin(values, _compact(loadings))


def find_origin(
    dynamics: Dynamics, values: FloatArray, first_season: int, covariance: FloatArray, rows: float
) -> Origin:
    """The distribution of the last values, given those observed. The ``covariance`` rests on ``rows`` of errors."""
    reach, period, missing = dynamics.reach, dynamics.period, np.isnan(values)
    if not missing[len(values) - reach :].any():
        return Origin(values[len(values) - reach :], np.zeros((reach, dynamics.sites, 0)))
    start, table = _first_needed(missing, reach, period), by_cycle(values, first_season, period)
    seasons = (first_season + np.arange(start - reach, start)) % period
    unknown = missing[start - reach : start]
    usual = np.where(moments.count(table) > 0, moments.mean(table), moments.mean(values))
    deviation = np.where(moments.count(table) > 2, moments.deviation(table), moments.deviation(values))
    past = np.where(unknown, usual[seasons], values[start - reach : start])
    loadings = np.zeros((*past.shape, unknown.sum()))
    loadings[unknown] = np.diag(deviation[seasons][unknown])
    origin = Origin(past, loadings)
    for t in range(start, len(values)):
        season = (first_season + t) % period
        origin = _advance(origin, dynamics, season, _shocks(covariance[season], ~missing[t], rows), values[t])
    return origin
