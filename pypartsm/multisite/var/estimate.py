"""Estimate a periodic vector autoregression, and compare its orders."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.errors import InputError, listing, warn
from ...core.model.base import Estimates
from ...core.series.timeseries import TimeSeries
from .. import moments
from ..dynamics import by_cycle, past_terms
from ..regression import SeasonalRegressions, least_squares, regress, residual_covariance
from .system import log_likelihood

CRITERIA = ("aic", "bic", "bic_season")
MAX_SITES = 1_000
_MOST_ENTRIES = 100_000_000  # in all the matrices of sites by sites, which is 800 MB
_USUAL_MAX_ORDER = 4


def require_size(sites: int, period: int, cross_terms: int) -> None:
    """Refuse more sites than memory allows. Each season has a matrix for the errors, and for each cross term."""
    most = min(MAX_SITES, math.isqrt(_MOST_ENTRIES // (period * (1 + cross_terms))))
    if sites > most:
        fewer = ", or use cross_lags=False or a lower order" * (cross_terms > 0 and sites <= MAX_SITES)
        raise InputError(
            f"There are {sites:,} sites, and the limit for this model and period is {most:,}. Split them into "
            f"groups, such as basins{fewer}. forecast_many takes any number of separate series."
        )


def require_annual_term(order: int, annual: bool, period: int) -> None:
    """Refuse an annual term that the lags make redundant."""
    if annual and period < 2:
        raise InputError(
            "annual=True needs a seasonal period of 2 or more. Pass period=, or give the frame dates."
        )
    if annual and order >= period:
        raise InputError(
            f"With annual=True the order must be below the period, {period}; got {order}. Lower it."
        )


def require_rows(found: SeasonalRegressions, names: Any, who: str) -> None:
    """Refuse a regression that leaves a season without a residual degree of freedom."""
    if (short := found.df.min(axis=0) < 1).any():
        raise InputError(
            f"The record of {listing([name for name, each in zip(names, short, strict=True) if each])} is too short "
            f"for {who}, or has too many gaps: each season needs {found.dynamics.weights.shape[1] + 2} values with "
            f"their past, and one has {found.rows[:, short].min():.0f}. Use more data or a lower order."
        )


def order_of(model: Any, values: FloatArray, clock: TimeSeries) -> int:
    """The model's order, or else the best by the seasons' BIC."""
    if model.order is not None:
        return model.order
    return int(compare_orders(values, clock, None, model.cross_lags, model.annual)[0]["bic_season"].idxmin())


def estimate(model: Any, values: FloatArray, clock: TimeSeries, names: Any) -> Estimates:
    """What a fit stores. ``values`` are times by sites, and have the seasons of ``clock``."""
    first_season, period, order = clock.first_season, clock.period, order_of(model, values, clock)
    require_annual_term(order, model.annual, period)
    require_size(values.shape[1], period, (order + model.annual) * model.cross_lags)
    terms = past_terms(values, order, period * model.annual)
    found = regress(terms, values, first_season, period, model.annual, model.cross_lags)
    require_rows(found, names, repr(model))
    if found.unscaled is None:
        warn(
            f"Each equation has {terms[0].size + 1:,} coefficients, and a season has as few as {found.rows.min():.0f} "
            "rows. The effects of one site on another were shrunk towards zero. cross_lags=False leaves them out."
        )
    elif found.collinear:
        warn(
            "Some lags are exact combinations of others, as when one site is a sum of others, so they share their "
            "effect. Forecasts stand, but single coefficients mean little. Drop such a site, or lower the order."
        )
    errors = by_cycle(values - found.dynamics.fitted(terms, first_season), first_season, period)
    exact = moments.mean(errors**2) <= moments.FLAT**2 * moments.mean(
        by_cycle(values, first_season, period) ** 2
    )
    return {
        "intercept": found.dynamics.intercept,
        "weights": found.dynamics.weights,
        "annual": model.annual,
        "covariance": residual_covariance(errors * ~exact, found.df),
        "rows": found.rows,
        "df": found.df,
        "unscaled": found.unscaled,
    }


def _highest_order(values: FloatArray, first_season: int, period: int, cross_lags: bool, annual: bool) -> int:
    """The highest order to compare when none is given: 4, or less where the lags would take over half the rows."""
    years, width = (
        moments.count(by_cycle(values, first_season, period)).min(),
        values.shape[1] if cross_lags else 1,
    )
    return int(
        np.clip(years // (2 * width) - annual, 1, min(_USUAL_MAX_ORDER, period - 1 if annual else math.inf))
    )


def compare_orders(
    values: FloatArray, clock: TimeSeries, max_order: int | None, cross_lags: bool, annual: bool
) -> tuple[pd.DataFrame, int]:
    """The criteria of each order on the rows of the largest, and the number of those rows.

    Without cross lags, or where the record is too short for them, the sites' own likelihoods are added up.
    """
    first_season, period = clock.first_season, clock.period
    require_annual_term(max_order or 0, annual, period)
    require_size(values.shape[1], period, 0)
    if max_order is None:
        max_order = _highest_order(values, first_season, period, cross_lags, annual)
    terms, sites = past_terms(values, max_order, period * annual), values.shape[1]
    seasons, unusable = (first_season + np.arange(len(values))) % period, np.isnan(terms).any(axis=1)
    whole = (unusable | np.isnan(values)).sum(axis=1) == 0
    joint = cross_lags and np.bincount(seasons[whole], minlength=period).min() > terms[0].size + sites
    record, values = values, np.where(~whole[:, None] if joint else unusable, np.nan, values)
    rows, nobs = {}, int((~np.isnan(values)).any(axis=1).sum())
    for order in range(max_order + 1):
        kept = np.delete(terms, slice(order, max_order), axis=1)
        found = least_squares(kept, values, first_season, period, annual, joint and kept.shape[1] > 0)
        if found.df.min() < 1:
            raise InputError(f"The record is too short to compare orders up to {max_order}. Lower max_order.")
        errors = values - found.dynamics.fitted(kept, first_season)
        covariance = residual_covariance(by_cycle(errors, first_season, period), found.rows)
        dry = moments.deviation(by_cycle(values, first_season, period)) == 0
        errors[dry[seasons]] = np.nan
        llf = log_likelihood(errors, seasons, covariance if joint else covariance * np.eye(sites))
        if math.isnan(llf) and joint:  # one site is a combination of others
            return compare_orders(record, clock, max_order, False, annual)
        count = (found.rows - found.df).sum() + period * sites * ((sites + 1) / 2 if joint else 1)
        rows[order] = [llf, *(-2 * llf + count * c for c in (2, math.log(nobs), math.log(nobs / period)))]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["llf", *CRITERIA]).rename_axis("order")
    if table.isna().any(axis=None):
        raise InputError("Some order fits a site exactly, so the orders cannot be compared. Give the order.")
    return table, nobs
