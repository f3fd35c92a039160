"""The default weights: those of greatest entropy that keep the record's persistence.

For the terms x (the lags and the annual mean of every site) with covariance V, and flows with covariance C, the
weights A of a season maximise ``log det(C - A V A')``, the entropy of the errors, on the condition that each site has
the record's covariances with its own terms. The total of the sites counts as one more site. As in covariance
selection (Dempster 1972), the solution is ``A = S D``, where S is the errors' covariance and D holds one Lagrange
multiplier for each condition. So a site draws on another's past as far as their errors are correlated, which keeps
the correlations between sites at no cost in persistence, and no covariance between one site and another's past is
estimated.

Given S, the conditions are linear in D. Given D, S solves ``S + S D V D' S = C``. V comes from the exact recursion of
the model's covariances. The three are updated in turn, cycle after cycle. After each cycle the covariances with the
annual mean are adjusted, towards the record's variance and lag-1 correlation of yearly totals.

The constants were set on the records of ``python -m benchmarks.scenarios basins``.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from .. import moments
from ..dynamics import Dynamics
from .limits import MOST_EXPLAINED, Floors, first_lag_only, largest_step, most_explained
from .record import Record, with_short_gaps_filled
from .state import StateCovariance

# Nested gauges make C nearly singular, and exact weights would then amplify the differences between sites. So the
# diagonal of S is raised by a share, which shrinks towards each site's own past, and each condition has a ridge.
_SHRINKAGE = 0.02
_FIRST_RIDGE, _LATER_RIDGE, _TOTAL_RIDGE = 1e-6, 0.1, 1e-3
_JITTER = 0.003  # added to the diagonal of the correlations, so that they have a Cholesky factor
_LARGEST_PARTIAL = 0.5  # partial correlation with a term after the first
_LARGEST_ADJUSTMENT = 0.4  # of that with the annual mean
_DAMPING = 0.5
_FEWEST_YEARS = 8  # in which every site was observed, for the total to count
_CANCELLED = (
    0.001  # times the sum of the deviations: a total that varies less is constant, as that of shares is
)
_MOST_CYCLES = 16
_CLOSE = 0.004  # times the cycles run: the change or miss in a correlation at which the recursion has settled
_FIRST_ROUNDS = 4  # of D and S in the first cycle; later ones start near the solution
_PROJECTIONS = 3


class FactoredWeights(NamedTuple):
    """Weights in the form ``own + S D``, with which a step takes one matrix product and not one for each term.

    They are the ``weights``, ``sources`` and ``loadings`` of ``kernels.recur``.
    """

    own: FloatArray
    sources: FloatArray
    loadings: FloatArray


def _with_total(record: Record) -> Record:
    """The record with the total of the sites as a last column, where it has one."""
    total = with_short_gaps_filled(record.table).sum(axis=2)
    if record.values.shape[1] == 1 or moments.count(total).min() < _FEWEST_YEARS:
        return record
    implied = np.sqrt(np.maximum(record.covariance.sum(axis=(1, 2)), 0))
    if (implied < _CANCELLED * record.deviation.sum(axis=1)).any():
        return record
    # With gaps the total rests on other years than the sites do, so it takes the deviation that they imply.
    scale = moments.ratio(implied, moments.deviation(total))
    column = ((total - moments.mean(total)) * scale).ravel()[record.first_season :][: len(record.values)]
    return replace(record, values=np.column_stack([record.values, column]))


def _nearest_covariance(wanted: FloatArray, unit: FloatArray) -> FloatArray:
    """A positive semidefinite matrix with the same diagonal, near ``wanted`` in these units.

    These are the first steps of dual ascent on the nearest correlation matrix problem (Malick 2004).
    """
    scaled = moments.ratio(wanted, moments.outer(unit))
    diagonal, shift = np.maximum(np.diag(scaled), 0), np.zeros(len(unit))
    for step in range(_PROJECTIONS):
        values, vectors = np.linalg.eigh(scaled + np.diag(shift))
        if not step and values[0] >= 0:
            return wanted
        root = vectors * np.sqrt(np.maximum(values, 0))
        reached = (root * root).sum(axis=1)
        shift += 2 * (diagonal - reached)
    return moments.square(root * (unit * np.sqrt(moments.ratio(diagonal, reached)))[:, None])


def _attainable(covariance: FloatArray, explained: FloatArray, height: FloatArray | None) -> FloatArray:
    """The flows' covariance nearest to this one that errors, or factors on these mean heights, can give."""
    if height is None:
        return explained + _nearest_covariance(covariance - explained, np.sqrt(np.diag(covariance)))
    products = moments.outer(height)
    of_flows, of_means = np.log1p(
        np.maximum(moments.ratio(np.array([covariance, explained]), products), -0.9)
    )
    of_factors = _nearest_covariance(of_flows - of_means, np.sqrt(np.diag(of_flows)))
    return explained + (products + explained) * np.expm1(of_factors)


class _Season:
    """One season's conditions and their solution. A *series* is a site or the total.

    ``series`` is series by sites, and adds up the sites. ``wanted`` is series by terms: the covariances of each
    standardised series with its own terms.
    """

    def __init__(self, series: FloatArray, deviation: FloatArray, correlations: FloatArray) -> None:
        sites = len(correlations)
        self.series, self.deviation = series, deviation[:sites]
        self.standardised = series * self.deviation * moments.ratio(1.0, deviation)[:, None]
        self.errors = correlations + _JITTER * np.eye(sites)  # S, for standardised flows
        self.root = np.linalg.cholesky(self.errors)
        self.annual_unit: FloatArray = np.zeros(len(series))

    def conditions(
        self, of_terms: FloatArray, wanted: FloatArray, most: FloatArray, adjustment: FloatArray | None
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The conditions, restated for terms that are orthonormal within each series.

        These are the matrices that make such terms, their covariances, and the correlations wanted with them. Each
        term gets only the variance that those before it leave of ``most``, so the first lag has priority.
        """
        (count, terms), series = wanted.shape, self.series
        among = series @ (of_terms.reshape(-1, series.shape[1]) @ series.T).reshape(terms, -1, terms * count)
        among = among.reshape(terms, count, terms, count)
        own = np.einsum("kili->ikl", among)
        scale = moments.ratio(1.0, np.sqrt(np.maximum(moments.diagonal(own), 0)))
        root = np.linalg.cholesky(own * moments.outer(scale) + 1e-6 * np.eye(terms))
        basis = np.linalg.inv(root) * scale[:, None] * (moments.diagonal(root) > 3e-3)[..., None]
        correlations, left = np.einsum("ikl,il->ki", basis, wanted), most
        for term, row in enumerate(correlations):
            limit = np.sqrt(left)
            if adjustment is not None and term == terms - 1:
                self.annual_unit = moments.ratio(limit, basis[:, -1, -1])
                row += adjustment * limit * (self.annual_unit > 0)
            limit = limit * _LARGEST_PARTIAL if term else limit
            np.clip(row, -limit, limit, out=row)
            left = np.maximum(left - row * row, 0)
        for _ in range(2):  # the rows, and then the columns
            rotated = basis @ among.reshape(terms, count, -1).swapaxes(0, 1)
            among = rotated.reshape(count, terms, terms, count).transpose(2, 3, 1, 0)
        among = np.ascontiguousarray(among)
        return basis, among, correlations

    def weights(
        self, basis: FloatArray, among: FloatArray, correlations: FloatArray, rounds: int
    ) -> tuple[FloatArray, FloatArray]:
        """D as terms by series, and S as sites by series, after these many turns at each."""
        (terms, count), sites, standardised = correlations.shape, len(self.errors), self.standardised
        ridge = np.full((terms, count), 1 + _LATER_RIDGE)
        ridge[0] = 1 + _FIRST_RIDGE
        ridge[:, sites:] += _TOTAL_RIDGE
        for _ in range(rounds):
            loadings = (self.errors + np.diag(_SHRINKAGE * np.diag(self.errors))) @ standardised.T
            system = (among * (standardised @ loadings)[:, None]).reshape(terms * count, -1)
            diagonal = system.diagonal() * ridge.ravel()
            np.fill_diagonal(system, np.where(diagonal > 0, diagonal, np.inf))
            multipliers = np.linalg.solve(system, correlations.ravel()).reshape(terms, count)
            inner = np.einsum("ilj,lj->ij", np.einsum("ki,kilj->ilj", multipliers, among), multipliers)
            rotated = standardised @ self.root
            values, vectors = np.linalg.eigh(rotated.T @ inner @ rotated)
            axes = self.root @ vectors
            self.errors = axes * (2 / (1 + np.sqrt(1 + 4 * np.maximum(values, 0)))) @ axes.T
        return np.einsum("ki,ikl->li", multipliers, basis), self.deviation[:, None] * loadings


class _YearlyTotals:
    """Two adjustments for each series of its partial correlations with the annual mean.

    Late in the year that mean is mostly this year's flow, and its weight sets the variance of the yearly totals.
    Early in the year it is last year's, and its weight sets their lag-1 correlation.
    """

    def __init__(self, record: Record, corrections: FloatArray) -> None:
        totals = with_short_gaps_filled(record.table).sum(axis=1)
        self.variance = np.where(moments.count(totals) > 2, moments.deviation(totals) ** 2, np.nan)
        corrections = np.column_stack([corrections, corrections.mean(axis=1)])[:, : totals.shape[1]]
        self.variance *= np.exp(corrections[0])
        self.correlation, self.deviation = record.persistence + corrections[1], record.deviation
        late = np.linspace(0, 1, record.period)
        self.shapes = np.array([late, 1 - late])
        self.amounts = np.zeros((2, totals.shape[1]))

    def adjustments(self) -> FloatArray:
        """Seasons by series."""
        return self.shapes.T @ self.amounts

    def update(self, variance: FloatArray, lagged: FloatArray, units: FloatArray) -> float:
        """Take a damped Newton step, and return the largest miss that another may mend.

        ``units`` is what an adjustment of 1 adds to the covariance of the standardised flow with the annual mean.
        """
        misses = np.nan_to_num([(self.variance - variance) / 2, self.correlation * variance - lagged])
        # Last year's total also holds months from before the annual mean, which follow those within it.
        effects = np.array([[1, 0], [0.3, 1.5]]) @ self.shapes
        jacobian = np.einsum("as,bs,si->iab", effects, self.shapes, units * self.deviation * len(units))
        # In a persistent river a change comes back amplified, so the step for the correlation is shorter.
        wanted = misses * [np.ones_like(variance), 1 - np.clip(np.nan_to_num(self.correlation), 0, 1)]
        step = (np.linalg.pinv(jacobian, 1e-6) @ wanted.T[..., None])[..., 0].T
        self.amounts = np.clip(self.amounts + _DAMPING * step, -_LARGEST_ADJUSTMENT, _LARGEST_ADJUSTMENT)
        free = (np.abs(self.amounts) < _LARGEST_ADJUSTMENT).all(axis=0)
        return float(np.abs(moments.ratio(misses, variance) * free).max())


def _own_covariances(record: Record) -> FloatArray:
    """Seasons by series by terms: those of each standardised series with its own terms."""
    deviations = moments.deviation(record.terms_by_cycle)
    for lag in range(1, record.order + 1):
        deviations[:, lag - 1] = np.roll(record.deviation, lag, axis=0)
    correlations = np.nan_to_num(moments.correlation(record.terms_by_cycle, record.table[:, :, None]))
    return (correlations * deviations).swapaxes(1, 2)


def _dense(on_terms: FloatArray, loadings: FloatArray) -> FloatArray:
    """``S D`` as sites by (terms and sites). A weight on the total is one on every site."""
    products, sites = loadings * on_terms[:, None], len(loadings)
    return np.hstack(products[..., :sites] + products[..., sites:].sum(axis=2, keepdims=True))


def calibrated(
    estimated: Dynamics, record: Record, floors: Floors | None, corrections: FloatArray
) -> tuple[Dynamics, FactoredWeights | None, FloatArray, FloatArray]:
    """The weights on the terms of ``estimated``, also factored, and the covariances of the flows and the errors.

    No conditional mean of the record falls below the floor: a site's weights move towards those of its first lag
    alone until none does. ``corrections`` has two rows, which are added to each site's targets: the log of the variance
    of its yearly totals, and their lag-1 correlation.
    """
    (period, terms, sites), covariance = estimated.weights.shape, record.covariance
    if not terms:
        return estimated, None, covariance, covariance
    extended = _with_total(record)
    series = np.vstack([np.eye(sites), np.ones(sites)])[: extended.values.shape[1]]
    seasons = [_Season(series, *each) for each in zip(extended.deviation, record.correlations, strict=True)]
    wanted, yearly = _own_covariances(extended), _YearlyTotals(extended, corrections)
    most, shares = most_explained(record, floors), np.full(extended.mean.shape, MOST_EXPLAINED)
    shares[:, :sites] = moments.ratio(most, record.deviation**2)
    state = StateCovariance(estimated, covariance)
    if estimated.annual:
        anomalies = np.nan_to_num(record.table - record.mean)
        state.start_from(anomalies * moments.ratio(record.deviation, np.sqrt((anomalies**2).mean(axis=0))))
    first: FloatArray = np.zeros((period, terms, sites))
    if floors is not None:
        first = first_lag_only(estimated, record, floors).weights
        past = np.nan_to_num(record.terms_by_cycle).reshape(-1, period, terms * sites).swapaxes(0, 1)
        safe = replace(estimated, weights=first).matrices().swapaxes(1, 2).reshape(period, sites, -1)
        depths = np.maximum(floors.depth[:, None] + past @ safe.swapaxes(1, 2), 0)

    weights, explained, reached = np.empty((period, sites, terms * sites)), 0 * covariance, covariance.copy()
    factored = FactoredWeights(
        0 * first, np.zeros((period, terms, sites + 1)), np.zeros((period, sites + 1, sites))
    )
    units = moments.outer(moments.ratio(1.0, record.deviation))
    for cycle in range(_MOST_CYCLES):
        before, adjustments = explained.copy(), yearly.adjustments()
        for s, season in enumerate(seasons):
            with_state, of_terms = state.of_terms()
            adjustment = adjustments[s] if estimated.annual else None
            conditions = season.conditions(of_terms, wanted[s], shares[s], adjustment)
            on_terms, loadings = season.weights(*conditions, 1 if cycle else _FIRST_ROUNDS)
            found = _dense(on_terms, loadings)
            step: FloatArray = np.ones(sites)
            if floors is not None:
                change = found - safe[s]
                step = largest_step(depths[s], past[s] @ change.T)
                found = safe[s] + change * step[:, None]
            own = found @ of_terms @ found.T
            scale = np.sqrt(np.minimum(moments.ratio(most[s], own.diagonal(), 1.0), 1))
            weights[s], explained[s] = found * scale[:, None], own * moments.outer(scale)
            factored.own[s], factored.sources[s, :, : len(series)] = first[s] * scale * (1 - step), on_terms
            factored.loadings[s, : len(series)] = loadings.T * scale * step
            reached[s] = _attainable(
                covariance[s], explained[s], None if floors is None else floors.height[s]
            )
            state.advance(weights[s] @ with_state, reached[s])
        change = np.abs((explained - before) * units).max()
        if estimated.annual:
            variance, lagged = ((series @ each * series).sum(axis=1) for each in state.close_cycle())
            change = max(change, yearly.update(variance, lagged, np.array([s.annual_unit for s in seasons])))
        if change < _CLOSE * (cycle + 1):
            break
    matrices = np.ascontiguousarray(weights.reshape(period, sites, terms, sites).swapaxes(1, 2))
    if sites == 1:
        return replace(estimated, weights=matrices[..., 0]), None, reached, reached - explained
    return replace(estimated, weights=matrices), factored, reached, reached - explained
