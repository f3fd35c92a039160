"""Least squares with each column's coefficients tied by a basis, at a cost that is linear in the period.

A season's own parameters meet no other season's rows. So each season is factored alone, own columns first,
and only what is left of the shared columns is pooled. In the whitened coordinates that this gives, the
regressors are orthonormal: each season has a few coordinates of its own, and the rest are shared.
"""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import FloatArray
from ...core.numerics.interruptible import interruptibly
from ...core.numerics.lstsq import COLLINEAR, redundant_column
from .basis import Basis, names_of


def _upper(rows: FloatArray) -> FloatArray:
    """The R factor of each matrix, square even where rows are few."""
    size = rows.shape[-1]
    upper = np.asarray(interruptibly(rows.size * size, np.linalg.qr, rows, "r"))
    return np.concatenate([upper, np.zeros((*upper.shape[:-2], size - upper.shape[-2], size))], axis=-2)


def _inverse(upper: FloatArray) -> FloatArray:
    return interruptibly(upper.size * upper.shape[-1], np.linalg.inv, upper)


class Factor:
    """The factored regression. ``rows`` is seasons by rows by columns, already weighted, with the response last."""

    def __init__(self, rows: FloatArray, bases: Sequence[Basis]) -> None:
        self.names = names_of(bases)
        self._arrange(bases, len(rows))
        own, count = len(self._own), len(self.names)
        free = self._places < count
        # A coefficient that is held at zero gets a row of its own in place of its column.
        chosen = rows[:, :, [*self._own, *self._shared, -1]]
        chosen[:, :, :own] *= free[:, None]
        held = np.eye(own, chosen.shape[2]) * ~free[:, :, None]
        upper = _upper(np.concatenate([chosen, held], axis=1))
        self._check(upper[:, :own, :own], np.linalg.norm(upper[:, :, :own], axis=1), self._places)
        self._own_root = _inverse(upper[:, :own, :own]) * free[:, None]
        self._coupling = upper[:, :own, own:-1]

        tied = np.concatenate([upper[:, :, own:-1] @ self._ties, upper[:, :, -1:]], axis=2)
        pooled = _upper(tied[:, own:].reshape(-1, tied.shape[2]))
        self._check(pooled[:-1, :-1], np.linalg.norm(tied[:, :, :-1], axis=(0, 1)), self._shared_places)
        shared_root = _inverse(pooled[:-1, :-1])
        self._mixing = interruptibly(self._ties.size * len(pooled), np.matmul, self._ties, shared_root)
        # How the parameters move with each shared coordinate. The spare last row takes those held at zero.
        self._loadings = np.zeros((count + 1, len(shared_root)))
        self._loadings[self._places] = -self._own_root @ self._coupling @ self._mixing
        self._loadings[self._shared_places] = shared_root
        self._response = upper[:, :own, -1:], pooled[:-1, -1:]

    def _arrange(self, bases: Sequence[Basis], period: int) -> None:
        """Sort the columns into own and shared ones, and find where their parameters stand among all."""
        self._own = [basis.column for basis in bases if basis.matrix is None]
        self._shared = [basis.column for basis in bases if basis.matrix is not None]
        self._places = np.full((period, len(self._own)), len(self.names))
        shared_places: list[int] = []
        ties, start = [], 0
        for basis in bases:
            places = range(start, start + len(basis.names))
            if basis.matrix is None:
                self._places[basis.seasons, self._own.index(basis.column)] = places
            else:
                ties.append((slice(len(shared_places), len(shared_places) + len(places)), basis.matrix))
                shared_places += places
            start = places.stop
        self._shared_places = np.array(shared_places, np.int64)
        self._ties = np.zeros((period, len(ties), len(shared_places)))
        for column, (parameters, matrix) in enumerate(ties):
            self._ties[:, column, parameters] = matrix

    def _check(self, upper: FloatArray, lengths: FloatArray, places: np.ndarray) -> None:
        weak = np.abs(np.diagonal(upper, axis1=-2, axis2=-1)) <= COLLINEAR * lengths
        if weak.any():
            raise redundant_column(self.names[places[weak].min()])

    def whiten(self, rows: FloatArray, seasons: slice = slice(None)) -> tuple[FloatArray, FloatArray]:
        """The own and the shared coordinates of some rows of each of these seasons."""
        own = rows[:, :, self._own] @ self._own_root[seasons]
        return own, (rows[:, :, self._shared] - own @ self._coupling[seasons]) @ self._mixing[seasons]

    def parameters(self, own: FloatArray, shared: FloatArray) -> FloatArray:
        """The parameters for each vector of coordinates. The vectors run along the last axis."""
        result = self._loadings @ shared
        result[self._places] += self._own_root @ own
        return result[:-1]

    def influence(self, own: FloatArray, shared: FloatArray, seasons: slice) -> FloatArray:
        """How the parameters move with the response in each whitened row: parameters by all those rows."""
        count, rows = own.shape[:2]
        result = self._loadings @ np.concatenate(shared).T
        columns = np.arange(count * rows).reshape(count, 1, rows)
        result[self._places[seasons, :, None], columns] += self._own_root[seasons] @ own.transpose(0, 2, 1)
        return result[:-1]

    def solution(self) -> FloatArray:
        """The least-squares parameters."""
        return self.parameters(*self._response)[:, 0]
