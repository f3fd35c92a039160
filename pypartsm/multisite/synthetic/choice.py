"""Check a record of flows, choose its model, and make its generator."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.errors import InputError, listing, warn
from ...core.series.indexes import is_dated
from ...core.series.timeseries import TimeSeries
from .. import moments
from ..dynamics import by_cycle
from ..regression import regress
from ..sites import Sites, naming
from ..var.estimate import order_of, require_annual_term, require_rows, require_size
from ..var.model import PeriodicVAR
from .generator import Generator, Method, Scale, calibrate, calibrate_scores
from .normal_scores import to_scores
from .record import Record

_FEWEST_YEARS = 4
_FEW_YEARS = 20
_LARGEST_STATE = 50_000_000  # covariances between the values of one cycle
_LASTING = 0.85  # a correlation between successive years that points to a trend
_CODE = re.compile(r"-9{2,}\.9*0*")  # such as -99, -999.9 or -999999


class ScenarioChoices(NamedTuple):
    """The arguments of ``scenarios`` that decide the generator. The default model is None."""

    model: PeriodicVAR | None
    marginal: str

    @property
    def scale(self) -> Scale:
        """That on which the model is linear."""
        if self.marginal == "empirical":
            return "scores"
        logs = self.marginal == "log" or (self.model is not None and self.model.transform is not None)
        return "logs" if logs else "flows"


def on_scale(values: FloatArray, flows: FloatArray, clock: TimeSeries, scale: Scale) -> FloatArray:
    """Times by sites on the model's scale. Normal scores are those among the ``flows``."""
    if scale == "scores":
        return to_scores(values, by_cycle(flows, clock.first_season, clock.period), clock.first_season)
    return np.log(values) if scale == "logs" else values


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
            f"The dates imply a cycle of {clock.period} observations, which is not a year. Pass daily, weekly or "
            "monthly means, such as frame.resample('D').mean()."
        )


def require_flows(sites: Sites) -> None:
    """Refuse a site that never flows or that has a code for missing values, and name those with negative flows."""
    signed = []
    for series in (sample.original for sample in sites.samples):
        with naming(series.name):
            if not np.nan_to_num(series.values).any():
                raise InputError("The flow is always zero. Leave the site out.")
            negative = np.unique(series.values[series.values < 0])
            # A code lies apart: any true negative flows are much nearer to zero.
            if (
                len(negative)
                and _CODE.fullmatch(f"{negative[0]:f}")
                and (negative[1:] > negative[0] / 2).all()
            ):
                raise InputError(
                    f"The flow is negative at {series.describe(series.values == negative[0])}, where "
                    f"{negative[0]:g} looks like a code for a missing value. Mark it as missing, or if it is a true "
                    "flow change its last digit."
                )
            signed += [series.name] * bool(len(negative))
    if signed:
        warn(negative_flows_note(signed))


def negative_flows_note(names: list[Any]) -> str:
    """What becomes of the sites with negative flows."""
    return (
        f"The record of {listing(names)} has negative flows, so its lower bound is below zero, and its paths may be "
        "negative too. Any other site stays positive."
    )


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


def checked_model(model: Any) -> PeriodicVAR | None:
    """Refuse a model that cannot drive scenarios."""
    if model is None:
        return None
    if not isinstance(model, PeriodicVAR):
        raise InputError(
            "model must be a PeriodicVAR that is not yet fitted, such as PeriodicVAR(2, cross_lags=False, "
            f"annual=True), which is a PAR at each site; got a {type(model).__name__}."
        )
    if model.transform not in (None, "log", 0):
        raise InputError(f"Scenarios model the flows or their logs, and not transform={model.transform!r}.")
    return model


def _warn_of_trends(record: Record, names: pd.Index) -> None:
    if (lasting := np.nan_to_num(record.persistence) > _LASTING).any():
        warn(
            f"The record of {listing(list(names[lasting]))} hardly returns to its mean, as with a trend or a "
            "lasting change. Scenarios vary around that mean. Use the years that describe today's river."
        )


def make_generator(
    sites: Sites, flows: FloatArray, choices: ScenarioChoices
) -> tuple[PeriodicVAR, Record, Generator]:
    """The model that was used, the record on its scale, and the generator of stationary paths.

    ``flows`` are the values of ``sites``, after any stress.
    """
    model, scale, resample = choices.model, choices.scale, choices.marginal == "bootstrap"
    for series in (sample.original for sample in sites.samples if scale == "logs"):
        with naming(series.name):
            series.require_positive(
                "The log scale", "Use marginal='positive', which takes dry months and negative flows."
            )
    years, clock = _years(sites), sites.clock
    values, first, period = on_scale(flows, flows, clock, scale), clock.first_season, clock.period
    count = values.shape[1]
    require_size(count, period, 0)
    for used in _usual_models(years, period, count) if model is None else [model]:
        order = order_of(used, values, clock)
        require_annual_term(order, used.annual, period)
        if (max(order, period * used.annual) * count) ** 2 > _LARGEST_STATE:
            raise InputError(
                f"{used!r} looks too far back for {count:,} sites. Use a low order, with annual=False."
            )
        record = Record(values, first, period, order, used.annual)
        found = regress(record.terms, record.anomalies, first, period, used.annual, used.cross_lags)
        if model is None and found.df.min() < 1:
            continue
        require_rows(found, sites.names, repr(used))
        methods: list[Method] = ["unmixed"]
        if model is None:
            methods.insert(0, "maximum entropy")
        elif found.dynamics.cross_lags and 1 < count <= years:  # else correlations are mostly chance
            methods.insert(0, "mixed")
        for method in methods:
            if scale == "scores":
                generator = calibrate_scores(record, record.by_cycle(flows), found.dynamics, method)
            else:
                generator = calibrate(record, found.dynamics, scale=scale, resample=resample, method=method)
            if generator:
                _warn_of_trends(record, sites.names)
                return used, record, generator
    raise InputError(
        f"Under {used!r} the flows never return to their means, so they have no stationary distribution. "
        "Use a lower order, cross_lags=False, or the years that have no trend."
    )
