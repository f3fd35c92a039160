"""What a conditional mean must keep within, so that flows stay above their lower bound."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from .. import moments
from ..dynamics import Dynamics
from ..regression import least_squares
from .record import Record

MOST_EXPLAINED = 0.995  # the share of a variance that the conditional mean may take
_FIRST_LAG_DEPTH = 0.95  # the share of the depth that the first lag alone may use


class Floors(NamedTuple):
    """How far below each season's mean lie the lowest conditional mean allowed, and the bound of the flows.

    ``dry`` is the share of the factors that will be zero.
    """

    depth: FloatArray
    height: FloatArray
    dry: FloatArray


def most_explained(record: Record, floors: Floors | None) -> FloatArray:
    """The largest variance of each season and site's conditional mean. Zero factors make some by themselves."""
    most = MOST_EXPLAINED * record.deviation**2
    return most if floors is None else np.maximum((1 - floors.dry) * most - floors.dry * floors.height**2, 0)


def largest_step(depth: FloatArray, changes: FloatArray) -> FloatArray:
    """The factor, at most 1, that keeps every row of changes from going down by more than ``depth``."""
    return np.clip(moments.ratio(depth, -changes, 1.0), 0, 1).min(axis=0)


def first_lag_only(estimated: Dynamics, record: Record, floors: Floors) -> Dynamics:
    """The regression on each site's own last value alone, shrunk where it would fall below the floor."""
    weights = np.zeros(estimated.weights.shape[:3])
    if estimated.order:
        first = record.terms[:, :1]
        alone = least_squares(first, record.anomalies, record.first_season, record.period, False, False)
        weights[:, :1] = alone.dynamics.weights
        fitted = record.fitted_anomalies(replace(estimated, weights=weights))
        weights *= largest_step(_FIRST_LAG_DEPTH * floors.depth, fitted)[:, None]
    return replace(estimated, weights=weights)
