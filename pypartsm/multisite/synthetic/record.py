"""The observed flows, and the moments that scenarios are to keep."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import FloatArray
from .. import moments
from ..dynamics import Dynamics, by_cycle, past_terms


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
    def deviation(self) -> FloatArray:
        return moments.deviation(self.table)

    @cached_property
    def correlations(self) -> FloatArray:
        """Those between sites, seasons by sites by sites. A constant has none with the others."""
        found = np.nan_to_num(moments.correlations(self.table))
        return moments.square(moments.root(np.where(np.eye(found.shape[1], dtype=bool), 1.0, found)))

    @cached_property
    def covariance(self) -> FloatArray:
        return self.correlations * moments.outer(self.deviation)

    @cached_property
    def persistence(self) -> FloatArray:
        """The correlation between the means of successive whole cycles."""
        yearly = self.table.mean(axis=1)
        return moments.correlation(yearly[:-1], yearly[1:])

    @cached_property
    def anomalies(self) -> FloatArray:
        return self.values - self.mean[(self.first_season + np.arange(len(self.values))) % self.period]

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

    def swings(self, dynamics: Dynamics) -> FloatArray:
        """How far the conditional mean lies from the season's mean, cycles by seasons by sites."""
        rule = "stij,cstj->csi" if dynamics.weights.ndim == 4 else "sti,csti->csi"
        swings = np.einsum(rule, dynamics.weights, self.terms_by_cycle)
        return swings if dynamics.mixing is None else np.einsum("sij,csj->csi", dynamics.mixing, swings)
