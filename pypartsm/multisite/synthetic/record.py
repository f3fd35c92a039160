"""The observed flows, and the moments that scenarios are to keep."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from .. import moments
from ..dynamics import Dynamics, by_cycle, past_terms

_MOST_FILLED = 0.25  # the share of a year that may be filled in


def typical_flow(table: FloatArray) -> FloatArray:
    """Each site's mean absolute flow, from cycles by seasons by sites."""
    return moments.mean(np.abs(table)).mean(axis=0)


def with_short_gaps_filled(table: FloatArray) -> FloatArray:
    """Cycles by seasons by sites, in which a missing value is as wet or dry as the rest of its year.

    It serves the statistics of whole years, of which a few scattered gaps would leave hardly any. Nothing is added
    before a site's first value or after its last.
    """
    missing, mean, deviation = np.isnan(table), moments.mean(table), moments.deviation(table)
    wetness = moments.ratio(np.nansum(table - mean, axis=1), (deviation * ~missing).sum(axis=1))
    guess = np.maximum(mean + wetness[:, None] * deviation, np.nanmin(table, axis=0))
    seen = (~missing).reshape(-1, table.shape[2]).cumsum(axis=0).reshape(table.shape)
    inside = (seen > 0) & (seen < seen[-1, -1])
    return np.where(missing & inside & (missing.mean(axis=1, keepdims=True) <= _MOST_FILLED), guess, table)


@dataclass(frozen=True, eq=False)
class Record:
    """A record, times by sites, with the terms of the model that is fitted to it. Moments are seasons by sites."""

    values: FloatArray
    first_season: int
    period: int
    order: int
    annual: bool

    def by_cycle(self, values: FloatArray) -> FloatArray:
        return by_cycle(values, self.first_season, self.period)

    @cached_property
    def table(self) -> FloatArray:
        return self.by_cycle(self.values)

    @cached_property
    def mean(self) -> FloatArray:
        return moments.mean(self.table)

    @cached_property
    def signed(self) -> BoolArray:
        """Whether each site has negative values."""
        return (self.values < 0).sum(axis=0) > 0

    @cached_property
    def deviation(self) -> FloatArray:
        return moments.deviation(self.table)

    @cached_property
    def correlations(self) -> FloatArray:
        """Those between sites, seasons by sites by sites. A constant has none with the others.

        Two sites with no years in common get the correlation that the best link through a third implies.
        """
        found = moments.correlations(self.table)
        known = np.where(np.eye(found.shape[1], dtype=bool), 1.0, np.nan_to_num(found))
        for season, site in zip(*np.nonzero(np.isnan(found).any(axis=2)), strict=True):
            unknown = np.isnan(found[season, site])
            found[season, site, unknown] = (known[season, site] * known[season, unknown]).max(axis=1)
        return moments.square(moments.root(found))

    @cached_property
    def covariance(self) -> FloatArray:
        return self.correlations * moments.outer(self.deviation)

    @cached_property
    def persistence(self) -> FloatArray:
        """The correlation between the means of successive whole cycles."""
        yearly = with_short_gaps_filled(self.table).mean(axis=1)
        return moments.correlation(yearly[:-1], yearly[1:])

    @property
    def means_by_time(self) -> FloatArray:
        return self.mean[(self.first_season + np.arange(len(self.values))) % self.period]

    @cached_property
    def anomalies(self) -> FloatArray:
        return self.values - self.means_by_time

    @cached_property
    def terms(self) -> FloatArray:
        """The past terms of the anomalies. One gap would cost a cycle of annual terms, so up to half count as 0."""
        terms = past_terms(self.anomalies, self.order, self.period * self.annual)
        if self.annual and (gaps := np.isnan(self.values)).any():
            filled, share = (
                past_terms(x, 0, self.period)[:, 0] for x in (np.nan_to_num(self.anomalies), gaps)
            )
            terms[:, -1] = np.where(share <= 0.5, filled, np.nan)
        return terms

    @cached_property
    def terms_by_cycle(self) -> FloatArray:
        return self.by_cycle(self.terms)

    def fitted_anomalies(self, dynamics: Dynamics) -> FloatArray:
        """How far the conditional mean lies from the season's mean, cycles by seasons by sites."""
        rule = "stij,cstj->csi" if dynamics.weights.ndim == 4 else "sti,csti->csi"
        fitted = np.einsum(rule, dynamics.weights, self.terms_by_cycle)
        return fitted if dynamics.mixing is None else np.einsum("sij,csj->csi", dynamics.mixing, fitted)
