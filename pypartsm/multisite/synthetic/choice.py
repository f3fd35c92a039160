"""Check a record of flows, choose its model, and make its generator."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError, listing, warn
from ...core.series.indexes import is_dated
from .. import moments
from ..dynamics import by_cycle
from ..regression import regress
from ..sites import Sites, naming
from ..var.estimate import order_of, require_room, require_rows
from ..var.model import PeriodicVAR
from .generator import Generator, calibrate
from .record import Record

_FEWEST_YEARS = 4
_FEW_YEARS = 20
_LARGEST_STATE = 50_000_000  # covariances between the values of one cycle
_LASTING = 0.85  # a correlation between successive years that points to a trend


def require_yearly_cycle(sites: Sites) -> None:
    """Refuse a period that the dates imply, unless it is a year."""
    clock = sites.clock
    ends = clock.labels(0, clock.period + 1)[[0, -1]]
    if not is_dated(ends):
        if clock.period == 1 and not 1000 < ends[0] < 3000:
            raise InputError("The record has no dates. Pass period=12 for months, or give it a date index.")
        return
    ends = ends.to_timestamp() if isinstance(ends, pd.PeriodIndex) else ends
    if not 350 < (ends[1] - ends[0]).days < 380:
        raise InputError(
            f"The dates imply a cycle of {clock.period} observations, which is not a year. Take monthly means "
            "first, or pass period=, such as 365 for days."
        )


def _require_flows(sites: Sites, logs: bool) -> None:
    for series in (sample.original for sample in sites.samples):
        with naming(series.name):
            if (series.values < 0).any():
                raise InputError(
                    f"The flow is negative at {series.describe(series.values < 0)}, and scenarios are positive. "
                    "Mark codes such as -999 as missing. For values of either sign, simulate a PeriodicVAR."
                )
            if not (series.values > 0).any():
                raise InputError("The flow is always zero. Leave the site out.")
            if logs:
                series.require_positive("The log scale", "Use marginal='positive', which takes dry months.")


def _years(sites: Sites) -> int:
    """The fewest values that a season of a site has."""
    counts = moments.count(by_cycle(sites.values, sites.clock.first_season, sites.clock.period)).min(axis=0)
    if counts.min() < _FEWEST_YEARS:
        raise InputError(
            f"The record of {listing(list(sites.names[counts < _FEWEST_YEARS]))} is too short: each season needs "
            f"{_FEWEST_YEARS} values, and one has {counts.min()}. Use more years, and mark dry months as 0."
        )
    if counts.min() < _FEW_YEARS:
        warn(
            f"The record of {listing(list(sites.names[counts < _FEW_YEARS]))} has as few as {counts.min()} years. "
            "Scenarios take its means, deviations and persistence as the truth, so they understate the risk."
        )
    return int(counts.min())


def _usual_models(years: int, period: int, sites: int) -> list[PeriodicVAR]:
    """Those that the record's length allows, the richest first."""
    models = [PeriodicVAR(1, False), PeriodicVAR(0, False)]
    annual = period > 1 and (period * sites) ** 2 <= _LARGEST_STATE
    if years >= 8 and annual:
        models.insert(0, PeriodicVAR(1, False, True))
    if years >= _FEW_YEARS and period > 2:
        models.insert(0, PeriodicVAR(2, False, annual))
    return models


def checked_model(model: Any) -> bool:
    """Refuse a model that cannot drive scenarios, and say whether it asks for logs."""
    if model is None:
        return False
    if not isinstance(model, PeriodicVAR):
        raise InputError(
            "model must be a PeriodicVAR that is not yet fitted, such as PeriodicVAR(2, cross_lags=False, "
            f"annual=True), which is a PAR at each site; got a {type(model).__name__}."
        )
    if model.transform not in (None, "log", 0):
        raise InputError(f"Scenarios model the flows or their logs, and not transform={model.transform!r}.")
    return model.transform is not None


def _warn_of_trends(record: Record, names: pd.Index) -> None:
    if (lasting := np.nan_to_num(record.persistence) > _LASTING).any():
        warn(
            f"The record of {listing(list(names[lasting]))} hardly returns to its mean, as with a trend or a "
            "lasting change. Scenarios swing around that mean. Use the years that describe today's river."
        )


def make_generator(
    sites: Sites, model: PeriodicVAR | None, logs: bool, resample: bool
) -> tuple[PeriodicVAR, Record, Generator]:
    """The model that was used, the record on its scale, and the generator of stationary paths."""
    _require_flows(sites, logs)
    years, clock = _years(sites), sites.clock
    values, first, period = np.log(sites.values) if logs else sites.values, clock.first_season, clock.period
    count = values.shape[1]
    for used in _usual_models(years, period, count) if model is None else [model]:
        order = order_of(used, values, clock)
        require_room(order, used.annual, period)
        if (max(order, period * used.annual) * count) ** 2 > _LARGEST_STATE:
            raise InputError(
                f"{used!r} looks too far back for {count:,} sites. Use a low order, with annual=False."
            )
        record = Record(values, first, period, order, used.annual)
        found = regress(record.terms, record.anomalies, first, period, used.annual, used.cross_lags)
        if model is None and found.df.min() < 1:
            continue
        require_rows(found, sites.names, repr(used))
        # With more sites than years the correlations are largely chance, and blending for them ruins the persistence.
        may_blend = 1 < count <= years and (model is None or found.dynamics.cross_lags)
        for mix in (True, False) if may_blend else (False,):
            if generator := calibrate(record, found.dynamics, logs=logs, resample=resample, mix=mix):
                _warn_of_trends(record, sites.names)
                return used, record, generator
    raise InputError(
        f"Under {used!r} the flows never return to their means, so they have no stationary law. Use a lower order, "
        "cross_lags=False, or the years that have no trend."
    )
