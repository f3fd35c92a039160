"""A compiled solver for the symmetric systems that a cycle of seasons gives: a band, and a few full rows."""

from ...core.arrays import FloatArray
from ...core.numerics.kernel import kernel


@kernel(allocates=False, inner=True)
def solve_banded(matrix: FloatArray, x: FloatArray, band: int, full: int) -> bool:
    """Replace ``x`` by ``matrix^-1 x``, or return False if the matrix is not positive definite.

    Only the lower triangle is read. Rows before ``full`` reach ``band`` to the left of the diagonal, and the
    rest all the way. It is overwritten by L and ``1 / D``, where ``matrix = L D L'``.
    """
    for i in range(len(x)):
        first = i - band if band < i < full else 0
        for j in range(first, i):
            value = matrix[i, j]
            for k in range(j - band if first + band < j < full else first, j):
                value -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = value
        pivot, left = matrix[i, i], x[i]
        for j in range(first, i):
            factor = matrix[i, j] * matrix[j, j]
            pivot -= factor * matrix[i, j]
            left -= factor * x[j]
            matrix[i, j] = factor
        if not pivot > 0.0:
            return False
        matrix[i, i], x[i] = 1.0 / pivot, left
    for i in range(len(x)):
        x[i] *= matrix[i, i]
    for i in range(len(x) - 1, 0, -1):
        for j in range(i - band if band < i < full else 0, i):
            x[j] -= matrix[i, j] * x[i]
    return True
