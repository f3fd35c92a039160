"""The random part of a scenario. Each kind draws paths by cycles by seasons by sites, with a generator a path."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import FloatArray, IntArray
from .. import moments

Generators = Sequence[np.random.Generator]

_SCORES = np.linspace(-7, 9, 161)  # nodes for expectations over a standard normal
_DENSITY = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_SIGMAS = np.geomspace(1e-3, 12, 80)
_BENDS = np.array([2, 2.2, 2.4, 2.6, 2.8, 3, 3.3, 3.6, 4, 4.5, 5, 6, 8, 12, 20, 50])
_HERMITE_TERMS = 10
_PROJECTIONS = 12  # turns at giving resampled factors their covariance, and at keeping them positive
_CEILING = 25  # times the median factor; a longer tail has a variance that no ensemble would show


@dataclass(frozen=True, eq=False)
class Normal:
    """Normal errors, in single precision for speed. ``root`` is the root of their covariance in each season."""

    root: FloatArray

    def draw(self, generators: Generators, cycles: int) -> FloatArray:
        period, sites = self.root.shape[:2]
        scores = np.empty((len(generators), cycles, period, sites), np.float32)
        for generator, path in zip(generators, scores, strict=True):
            generator.standard_normal(out=path, dtype=np.float32)
        # One product for each path and season, so that a path's digits do not depend on the batch that it is in.
        mixed = scores.transpose(2, 0, 1, 3) @ np.ascontiguousarray(
            self.root.swapaxes(1, 2)[:, None], np.float32
        )
        return np.ascontiguousarray(mixed.transpose(1, 2, 0, 3))


def _johnson_sb(scores: FloatArray, sigma: FloatArray, bend: FloatArray) -> FloatArray:
    """``exp(sigma z)`` well below the score ``bend``, half of that at it, and level far above it."""
    return 1 / (np.exp(-sigma * scores) + np.exp(-sigma * bend))


@dataclass(frozen=True, eq=False)
class Lognormal:
    """Lognormal factors whose upper tail bends to a ceiling (Johnson's SB distribution)."""

    scores: Normal
    sigma: FloatArray
    bend: FloatArray
    scale: FloatArray

    def draw(self, generators: Generators, cycles: int) -> FloatArray:
        sigma, bend, scale = (each.astype(np.float32) for each in (self.sigma, self.bend, self.scale))
        with np.errstate(over="ignore"):
            return scale * _johnson_sb(self.scores.draw(generators, cycles), sigma, bend)


@functools.cache
def _shapes() -> tuple[FloatArray, FloatArray]:
    """The log of the factors' standard deviation, and their skewness, bends by sigmas."""
    factors = _johnson_sb(_SCORES, _SIGMAS[:, None], _BENDS[:, None, None])
    centred = factors / (factors @ _DENSITY)[..., None] - 1
    squares = centred * centred
    variance = squares @ _DENSITY
    return np.log(variance) / 2, (squares * centred) @ _DENSITY / variance**1.5


def _shape(deviation: FloatArray, skewness: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The sigma and the bend that give this standard deviation, and the nearest skewness."""
    wanted, sigmas, misses = np.log(np.maximum(deviation, 1e-300)), [], []
    for deviations, skews in zip(*_shapes(), strict=True):
        sigmas.append(
            np.exp(np.interp(wanted, deviations, np.log(_SIGMAS)) + np.minimum(wanted - deviations[0], 0))
        )
        misses.append(np.abs(np.interp(wanted, deviations, skews, right=np.inf) - skewness))
    too_high = np.maximum(np.array(sigmas) * _BENDS[:, None, None] - np.log(_CEILING), 0)
    best = np.argmin(np.array(misses) + 1e6 * too_high, axis=0)
    return np.take_along_axis(np.array(sigmas), best[None], 0)[0], _BENDS[best]


def _score_correlations(factors: FloatArray, wanted: FloatArray) -> FloatArray:
    """The correlations of normal scores that give the factors, tabulated at the nodes, those that are wanted.

    By Mehler's formula the factors' correlation is a power series in that of the scores, whose coefficients are
    the products of their Hermite coefficients.
    """
    norms = np.sqrt(np.cumprod(np.arange(1.0, _HERMITE_TERMS + 1)))
    basis = np.polynomial.hermite_e.hermevander(_SCORES, _HERMITE_TERMS)[:, 1:] / norms
    centred = factors - 1
    terms = moments.ratio((centred * _DENSITY) @ basis, np.sqrt(centred**2 @ _DENSITY)[..., None])
    terms[..., -1] = np.sqrt(np.maximum(1 - (terms[..., :-1] ** 2).sum(axis=-1), 0))  # it stands for the rest
    series = moments.outer(np.moveaxis(terms, -1, 0))
    found, step = np.zeros_like(wanted), 0.5
    for _ in range(14):  # bisection
        reached = found * np.polynomial.polynomial.polyval(found, series, tensor=False)
        found, step = found + step * np.sign(wanted - reached), step / 2
    own = np.arange(found.shape[-1])
    found[:, own, own] = 1
    return found


def lognormal(
    mean: FloatArray, deviation: FloatArray, skewness: FloatArray, correlations: FloatArray
) -> Lognormal:
    """The factors with this mean and coefficient of variation, and as nearly the rest as their distribution allows."""
    sigma, bend = _shape(deviation, skewness)
    factors = _johnson_sb(_SCORES, sigma[..., None], bend[..., None])
    scale = 1 / (factors @ _DENSITY)
    scores = _score_correlations(factors * scale[..., None], correlations)
    return Lognormal(Normal(moments.root(scores)), sigma, bend, mean * scale)


@dataclass(frozen=True, eq=False)
class Resampled:
    """Rows drawn whole from each season's ``pool``, rows by seasons by sites, whose first ``rows`` are filled."""

    pool: FloatArray
    rows: IntArray

    def draw(self, generators: Generators, cycles: int) -> FloatArray:
        period = len(self.rows)
        picks = np.array([generator.random((cycles, period)) for generator in generators]) * self.rows
        return self.pool[picks.astype(np.int64), np.arange(period)]


def whole_rows(table: FloatArray) -> tuple[FloatArray, IntArray]:
    """Each season's rows that have every site, moved to the front with NaN after them, and their number."""
    broken = np.isnan(table).any(axis=2, keepdims=True)
    order = np.argsort(broken, axis=0, kind="stable")
    return np.take_along_axis(np.where(broken, np.nan, table), order, axis=0), (~broken).sum(axis=(0, 2))


def _standardised(pool: FloatArray) -> FloatArray:
    centred = pool - moments.mean(pool)
    return moments.ratio(centred, np.sqrt(moments.mean(centred**2))) + 0 * pool


def with_covariance(errors: FloatArray, covariance: FloatArray) -> FloatArray:
    """The pool nearest to these errors that has mean 0 and this covariance (Procrustes' problem).

    With fewer rows than sites, the variances are met and the correlations approached.
    """
    deviation = np.sqrt(np.maximum(moments.diagonal(covariance), 0))
    root = moments.root(moments.ratio(covariance, moments.outer(deviation)))
    u, d, vt = np.linalg.svd(np.nan_to_num(_standardised(errors)).swapaxes(0, 1) @ root, full_matrices=False)
    nearest = (u * (d > 1e-6 * d[:, :1])[:, None]) @ vt @ root.swapaxes(1, 2)
    return deviation * _standardised(nearest.swapaxes(0, 1) + 0 * errors)


def factors_with_covariance(ratios: FloatArray, covariance: FloatArray) -> FloatArray:
    """A pool of factors near these ratios, with mean 1 and as nearly this covariance as positive ones can have.

    The zeros stay, and no other factor falls far below the least of its season and site.
    """
    deviation = np.sqrt(np.maximum(moments.diagonal(covariance), 0))
    factors = moments.raised_to_deviation(ratios, deviation)
    least = np.where(factors > 0, factors, 1.0).min(axis=0) / 2
    for _ in range(_PROJECTIONS):
        factors = np.maximum(1 + with_covariance(factors, covariance), least) * (ratios > 0)
    return moments.raised_to_deviation(factors, deviation)


Noise = Normal | Lognormal | Resampled
