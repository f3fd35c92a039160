"""Stress tests: a record whose seasonal means and standard deviations are scaled."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray
from ...core.errors import InputError, listing, warn
from .. import moments
from ..dynamics import by_cycle
from ..sites import Sites

_MOMENTS = ("mean", "deviation")
_EXAMPLE = "stress={'mean': 0.9, 'deviation': 1.1}"
_LEAST, _MOST = 0.01, 100  # factors
_MISSED = 0.03  # the share by which a deviation may miss its target without a warning


def _by_season(name: str, given: Any, seasons: list[str]) -> FloatArray:
    """One factor, one for each season in order, or some of them by number or name."""
    what, period = f"The stress on the {name}", len(seasons)
    if isinstance(given, pd.Series) and not given.index.equals(pd.RangeIndex(period)):
        given = given.to_dict()
    if isinstance(given, Mapping):
        places = {key: k for k, season in enumerate(seasons) for key in (k + 1, season)}
        if unknown := [key for key in given if key not in places]:
            raise InputError(
                f"{what} names the season {listing(unknown)}. The seasons are 1 to {period}, or {listing(seasons)}."
            )
        factors = dict.fromkeys(range(period), 1.0) | {places[key]: each for key, each in given.items()}
        given = list(factors.values())
    elif not pd.api.types.is_list_like(given):
        given = [given] * period
    if len(given := list(given)) != period:
        raise InputError(
            f"{what} must be one factor, or one for each of the {period} seasons; got {len(given)}."
        )
    try:
        return np.array([checks.real_number(what, each, _LEAST, _MOST) for each in given])
    except InputError as error:
        raise InputError(f"{error} It is a factor: 0.9 means 10% less.") from None


def read_stress(stress: Any, seasons: list[str]) -> pd.DataFrame:
    """The factors on the ``mean`` and the ``deviation``, by season. Factors without a name apply to both."""
    if isinstance(stress, pd.DataFrame):
        stress = dict(stress.items())
    elif not isinstance(stress, Mapping):
        stress = dict.fromkeys(_MOMENTS, stress)
    if unknown := [key for key in stress if key not in _MOMENTS]:
        raise InputError(f"stress takes 'mean' and 'deviation', as in {_EXAMPLE}; got {listing(unknown)}.")
    factors = {name: _by_season(name, stress.get(name, 1.0), seasons) for name in _MOMENTS}
    return pd.DataFrame(factors, pd.RangeIndex(1, len(seasons) + 1, name="season"))


def stressed(sites: Sites, stress: pd.DataFrame) -> FloatArray:
    """The record, times by sites, with its seasons' means and standard deviations multiplied by the factors.

    The flows y of a season become ``c y^p``, so zeros stay, the others stay positive, and the years keep their ranks.
    At a site with negative flows they become ``a + b y``.
    """
    first = sites.clock.first_season
    on_mean, on_deviation = (stress[[name]].to_numpy() for name in _MOMENTS)
    table = by_cycle(sites.values, first, len(stress))
    mean, deviation = moments.mean(table), on_deviation * moments.deviation(table)
    ratios, wanted = np.abs(table), moments.ratio(deviation, on_mean * mean)
    count = moments.count(table)
    powers = moments.raised_to_deviation(ratios, wanted * np.sqrt((count - 1) / count), steps=40)
    linear = (table < 0).any(axis=(0, 1)) | (on_mean == on_deviation)
    found = np.where(linear, on_mean * mean + on_deviation * (table - mean), on_mean * mean * powers)
    found = np.where((table == 0) & (on_mean == on_deviation), 0.0, found)  # and not rounding error
    if (missed := np.abs(moments.deviation(found) - deviation) > _MISSED * deviation).any():
        warn(
            f"The stress cannot give {listing(list(sites.names[missed.any(axis=0)]))} both its mean and its deviation "
            f"in {missed.any(axis=1).sum()} of the seasons, whose flows are constant or mostly zero. The means have "
            "their factors, and the deviations are the nearest that such flows can have."
        )
    return found.reshape(-1, found.shape[2])[first : first + len(sites.values)]
