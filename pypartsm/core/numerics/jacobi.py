"""A kernel for the eigenvalues of a small symmetric matrix, by Jacobi's rotations."""

from .kernel import MutableMatrix, inner, sqrt

_SWEEPS = 30  # convergence is quadratic, so a finite matrix needs under ten


@inner
def _rotate_rows(matrix: MutableMatrix, i: int, j: int, cosine: float, sine: float) -> None:
    for k in range(matrix.shape[1]):
        upper, lower = matrix[i, k], matrix[j, k]
        matrix[i, k], matrix[j, k] = cosine * upper - sine * lower, sine * upper + cosine * lower


@inner
def diagonalise(matrix: MutableMatrix, vectors: MutableMatrix) -> None:
    """Overwrite A by the diagonal ``V A V'``. The rows of V, the eigenvectors, go to ``vectors``."""
    size = len(matrix)
    for i in range(size):
        for j in range(size):
            vectors[i, j] = 1.0 if i == j else 0.0
    for _ in range(_SWEEPS):
        rotated = False
        for j in range(size):
            for i in range(j):
                first, second, between = matrix[i, i], matrix[j, j], matrix[i, j]
                if not between * between > 1e-30 * abs(first * second):
                    continue
                ratio, rotated = (second - first) / (2.0 * between), True
                tangent = (1.0 if ratio >= 0.0 else -1.0) / (abs(ratio) + sqrt(ratio * ratio + 1.0))
                cosine = 1.0 / sqrt(tangent * tangent + 1.0)
                _rotate_rows(vectors, i, j, cosine, tangent * cosine)
                _rotate_rows(matrix, i, j, cosine, tangent * cosine)
                matrix[i, i], matrix[j, j] = first - tangent * between, second + tangent * between
                matrix[i, j] = matrix[j, i] = 0.0
                for k in range(size):
                    matrix[k, i], matrix[k, j] = matrix[i, k], matrix[j, k]
        if not rotated:
            break
