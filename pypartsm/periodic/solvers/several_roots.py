"""The least-squares periodic autoregression with k unit roots. ``subspace_descent`` has the equations."""

import itertools
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.numerics.interruptible import interruptibly
from .blocks import refit_first
from .design import Design
from .differences import alphas_of, cyclic_filter, seasonal_difference
from .estimate import Estimate
from .integrated import impose_unit_root
from .monodromy import trace, transition
from .objective import common_of, common_units, problem_of
from .subspace_descent import descend

MAX_UNKNOWNS = 400  # entries of V
_STARTS = 32  # of each kind, and in each round
_IDLE_RESTARTS = 6
_STEPS = 30  # in a usual descent


class Subspace(NamedTuple):
    """Where a search ended."""

    minimum: float
    v: FloatArray  # seasons by roots
    rss: FloatArray  # by season
    z: FloatArray
    phi: FloatArray


class SubspaceSearch:
    """Descents for one free estimate."""

    def __init__(self, design: Design, free: Estimate, roots: int) -> None:
        problem = problem_of(design, free)
        common = common_of(design, free, problem)
        self._phi, self._roots = problem.phi, roots
        self._arguments = (
            problem.phi,
            problem.root,
            problem.floor,
            common.phi_slope,
            common.resid,
            common.resid_slope,
        )
        self._likelihood = free.counts, free.seasonal_variance
        self._work = _STEPS * design.period * (roots * (design.order + 1) + len(common.resid.T)) ** 2

    def lowest(self, starts: FloatArray) -> Subspace:
        """The lowest of the minima to which these values of V lead."""
        work = self._work * len(starts)
        minima, *best = interruptibly(work, descend, *self._arguments, *self._likelihood, starts)
        return Subspace(np.fmin.reduce(minima), *best)

    def _nearest(self) -> FloatArray:
        """The vectors that come closest to obeying the free estimate, the closest first: seasons by seasons."""
        return np.linalg.svd(cyclic_filter(self._phi))[2][::-1].T

    def near(self, v: FloatArray) -> Subspace:
        """The minimum for a series that was drawn from a model with the unit roots of V."""
        return self.lowest(np.array([v, self._nearest()[:, : self._roots]]))

    def _eigenvector_starts(self) -> FloatArray:
        """Sets of the yearly transition's eigenvectors, each carried through a year from some first seasons.

        Those obey the free estimate in every season but the few after the year's end.
        """
        (period, order), roots = self._phi.shape, self._roots
        matrix, log_scale = transition(self._phi)
        values, vectors = np.linalg.eig(matrix)
        vectors = np.where(values.imag < 0, vectors.imag, vectors.real)
        vectors = vectors[:, np.argsort(np.abs(values * np.exp(min(log_scale, 700)) - 1), kind="stable")]
        years = trace(self._phi, vectors.T)[1:].reshape(order, period, period)
        chosen = itertools.combinations(range(min(order, roots + 2)), roots)
        firsts = range(0, period, -(-period // 12))
        pairs = itertools.islice(itertools.product(chosen, firsts), 2 * _STARTS)
        return np.array([years[list(subset), first].T for subset, first in pairs])

    def _improved(self, best: Subspace, rng: np.random.Generator) -> Subspace:
        """Descend from changed copies of the best V, for as long as that gains anything."""
        while _is_lower(found := self.lowest(_changed(best.v, rng)), best):
            best = found
        return best

    def overall(self) -> Subspace:
        """The lowest minimum from the free estimate's vectors, and from random ones until those gain nothing."""
        period, roots, rng = len(self._phi), self._roots, np.random.default_rng(0)
        if roots == period:
            return self.lowest(np.eye(period)[None])
        nearest, scatter = self._nearest()[None, :, :roots], rng.standard_normal((_STARTS, period, roots))
        scatter[:, :, 0] = nearest[:, :, 0]
        best = self._improved(
            self.lowest(np.concatenate([nearest, self._eigenvector_starts(), scatter])), rng
        )
        idle = 0
        while idle < min(period - 1, _IDLE_RESTARTS):
            found = self._improved(self.lowest(rng.standard_normal((_STARTS // 2, period, roots))), rng)
            best, idle = (found, 0) if _is_lower(found, best) else (best, idle + 1)
        return best


def _is_lower(found: Subspace, best: Subspace) -> bool:
    """Whether it is another minimum, and a lower one."""
    return found.minimum < best.minimum - 1e-9 * abs(found.minimum)


def _changed(v: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Copies of V with one direction of its span changed in a run of seasons: its sign, or else all of it.

    The minima are parted by ridges where the lagged V loses rank, and a descent seldom crosses those.
    """
    period, roots = v.shape
    starts = np.linalg.qr(v)[0] @ np.linalg.qr(rng.standard_normal((_STARTS, roots, roots)))[0]
    first, length = rng.integers(period, size=(2, _STARTS, 1))
    run = (np.arange(period) - first) % period <= length * rng.random((_STARTS, 1))
    other = -starts[:, :, 0]
    other[::2] = rng.standard_normal(other[::2].shape) / np.sqrt(period)
    starts[:, :, 0] = np.where(run, other, starts[:, :, 0])
    return starts


def impose_unit_roots(design: Design, free: Estimate, roots: int, near: FloatArray | None = None) -> Estimate:
    """The best estimate with this many unit roots, or the best one ``near`` a V.

    Under several roots its alphas are seasons by roots.
    """
    if roots == 1:
        return impose_unit_root(design, free)[0]
    search = SubspaceSearch(design, free, roots)
    found = search.overall() if near is None else search.near(near)
    if not np.isfinite(found.minimum):
        raise InputError(f"No model with {roots} unit roots fits this series. Ask for fewer.")
    coef = free.coef.copy()
    coef[:, design.lags] = found.phi
    if len(found.z):
        coef[:, design.lags.stop :] += common_units(design, free) @ found.z
    refit_first(free.triangles, design.terms.own, coef)
    alpha = seasonal_difference(roots) if roots == design.period else alphas_of(found.v)
    return Estimate(coef, found.rss, free.counts, free.triangles, free.seasonal_variance, None, alpha)
