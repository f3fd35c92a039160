"""The linear recursion of a periodic vector autoregression, on arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import FloatArray

_TILE = 16  # columns in one matrix product


def _product(matrix: FloatArray, columns: FloatArray) -> FloatArray:
    """``matrix @ columns`` in tiles of one width, so that a column's digits do not depend on how many there are."""
    sites, count = columns.shape
    padded = np.zeros((sites, count + -count % _TILE))
    padded[:, :count] = columns
    tiles = matrix @ padded.reshape(sites, -1, _TILE).swapaxes(0, 1)
    return tiles.swapaxes(0, 1).reshape(sites, -1)[:, :count]


def weighted(weights: FloatArray, terms: Sequence[FloatArray]) -> FloatArray:
    """The sum of one season's weights times the terms, of which there is at least one."""
    parts = (w[:, None] * x if w.ndim == 1 else _product(w, x) for w, x in zip(weights, terms, strict=True))
    total = next(parts)
    for part in parts:
        total += part
    return total


@dataclass(frozen=True, eq=False)
class Dynamics:
    """``m[t] = intercept[s] + sum of weights[s, i] x[i]``, where x are the lags and then the last cycle's mean.

    ``intercept`` is seasons by sites. ``weights`` is seasons by terms by sites where each site has only its own
    past, and otherwise seasons by terms by equations by sites. ``mixing``, if given, is a matrix for each
    season that the weighted sums then pass through. Paths are times by sites by columns.
    """

    intercept: FloatArray
    weights: FloatArray
    annual: bool
    mixing: FloatArray | None = None

    @property
    def period(self) -> int:
        return len(self.intercept)

    @property
    def sites(self) -> int:
        return self.intercept.shape[1]

    @property
    def order(self) -> int:
        return self.weights.shape[1] - self.annual

    @property
    def reach(self) -> int:
        """How many past values a step needs."""
        return max(self.order, self.period * self.annual)

    @property
    def cross_lags(self) -> bool:
        return self.weights.ndim == 4 or self.mixing is not None

    def matrices(self) -> FloatArray:
        """The weights as seasons by terms by equations by sites, with zeros where a site has no say."""
        matrices = self.weights if self.weights.ndim == 4 else self.weights[..., None] * np.eye(self.sites)
        return matrices if self.mixing is None else self.mixing[:, None] @ matrices

    def coefficients(self) -> FloatArray:
        """Seasons by equations by regressors: the intercept, and then each term, site by site."""
        slopes = (self.matrices() if self.cross_lags else self.weights).swapaxes(1, 2)
        return np.concatenate(
            [self.intercept[..., None], slopes.reshape(self.period, self.sites, -1)], axis=2
        )

    def regressors(self, sites: Iterable[object]) -> list[str]:
        """The names of the ``coefficients`` in an equation."""
        terms = [f"lag {lag}" for lag in range(1, self.order + 1)] + ["annual"] * self.annual
        if self.cross_lags:
            terms = [f"{site} {term}" for term in terms for site in sites]
        return ["intercept", *terms]

    def centred(self) -> "Dynamics":
        """The recursion that the differences between two paths follow."""
        return replace(self, intercept=np.zeros_like(self.intercept))

    def mean(self, season: int, terms: Sequence[FloatArray]) -> FloatArray:
        """The conditional mean, from the terms, which are sites by columns."""
        if not terms:
            return self.intercept[season, :, None]
        total = weighted(self.weights[season], terms)
        if self.mixing is not None:
            total = _product(self.mixing[season], total)
        total += self.intercept[season, :, None]
        return total

    def fitted(self, terms: FloatArray, first_season: int) -> FloatArray:
        """The conditional mean at each time of a record, times by sites, from its ``past_terms``."""
        means = np.empty((len(terms), self.sites))
        for season in range(self.period):
            rows = slice((season - first_season) % self.period, None, self.period)
            means[rows] = np.transpose(self.mean(season, list(terms[rows].transpose(1, 2, 0))))
        return means

    def run(self, past: FloatArray, season: int, draws: FloatArray) -> FloatArray:
        """The paths that follow the last ``reach`` values. The draws are the errors."""
        reach, order, period = self.reach, self.order, self.period
        paths = np.empty((reach + len(draws), *draws.shape[1:]))
        paths[:reach] = past
        annual = (
            sum(paths[reach - period + 1 : reach], paths[reach - period]) / period if self.annual else None
        )
        with np.errstate(over="ignore", invalid="ignore"):
            for t, draw in enumerate(draws, reach):
                terms = [paths[t - lag] for lag in range(1, order + 1)]
                mean = self.mean(season, terms if annual is None else [*terms, annual])
                paths[t] = mean + draw
                if annual is not None:
                    annual += (paths[t] - paths[t - period]) / period
                season = (season + 1) % period
        return paths[reach:]

    def responses(self, season: int, impact: FloatArray, steps: int) -> FloatArray:
        """The effects, from step 0, of shocks in one season. ``impact`` is sites by shocks."""
        shocks = np.zeros((steps, *impact.shape))
        shocks[0] = impact
        return self.centred().run(np.zeros((self.reach, *impact.shape)), season, shocks)

    def eigenvalues(self) -> np.ndarray:
        """Those of the matrix that carries the last values one cycle on: a row for each site, or one for all."""
        reach, group = self.reach, self.sites if self.cross_lags else 1
        size = reach * group
        if not size:
            return np.zeros((1, 0))
        start = np.broadcast_to(np.eye(size).reshape(reach, group, size), (reach, self.sites, size))
        later = self.centred().run(start, 0, np.broadcast_to(0.0, (self.period, self.sites, size)))
        end = np.concatenate([start, later])[-reach:]
        return np.linalg.eigvals(end.reshape(1, size, size) if self.cross_lags else end.transpose(1, 0, 2))


def past_terms(values: FloatArray, order: int, window: int) -> FloatArray:
    """The lags of a record, and the mean of its last ``window`` values if that is not 0: times by terms by sites."""
    terms = np.full((len(values), order + bool(window), values.shape[1]), np.nan)
    for lag in range(1, order + 1):
        terms[lag:, lag - 1] = values[:-lag]
    if 0 < window < len(values):
        windows = np.lib.stride_tricks.sliding_window_view(values[:-1], window, axis=0)
        terms[window:, -1] = windows.mean(axis=-1)
    return terms


def by_cycle(values: FloatArray, first_season: int, period: int) -> FloatArray:
    """Times as cycles by seasons, with NaN before the first time and after the last."""
    cycles = -(-(first_season + len(values)) // period)
    table = np.full((cycles * period, *values.shape[1:]), np.nan)
    table[first_season : first_season + len(values)] = values
    return table.reshape(cycles, period, *values.shape[1:])
