"""Kernels that solve symmetric systems by Cholesky's method without roots: ``matrix = L D L'``.

Only the lower triangle of the leading ``size`` rows is used. A cycle of seasons gives a band and a few full rows:
those before ``full`` reach ``band`` to the left of the diagonal, and the rest all the way. With ``full`` 0 all do.
"""

from .kernel import Matrix, MutableMatrix, MutableVector, inner


@inner
def factor(matrix: MutableMatrix, size: int, least_pivot: float, band: int, full: int) -> bool:
    """Overwrite the matrix by L and ``1 / D``, and return whether every pivot is above the least.

    A row whose pivot is not, or is infinite, drops out: its unknown comes out as zero.
    """
    positive = True
    for i in range(size):
        first = i - band if band < i < full else 0
        for j in range(first, i):
            value = matrix[i, j]
            for k in range(j - band if first + band < j < full else first, j):
                value -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = value
        pivot = matrix[i, i]
        for j in range(first, i):
            multiplier = matrix[i, j] * matrix[j, j]
            pivot -= multiplier * matrix[i, j]
            matrix[i, j] = multiplier
        matrix[i, i] = 1.0 / pivot if pivot > least_pivot else 0.0
        positive = positive and pivot > least_pivot
    return positive


@inner
def forward_substitute(factored: Matrix, x: MutableVector, size: int, band: int, full: int) -> None:
    """Replace x by ``L^-1 x``."""
    for i in range(size):
        value = x[i]
        for j in range(i - band if band < i < full else 0, i):
            value -= factored[i, j] * x[j]
        x[i] = value


@inner
def substitute(factored: Matrix, x: MutableVector, size: int, band: int, full: int) -> None:
    """Replace x by ``matrix^-1 x``, given the factor."""
    forward_substitute(factored, x, size, band, full)
    for i in range(size):
        x[i] *= factored[i, i]
    for i in range(size - 1, 0, -1):
        for j in range(i - band if band < i < full else 0, i):
            x[j] -= factored[i, j] * x[i]
