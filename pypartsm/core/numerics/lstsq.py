"""Dense least squares that names a redundant column."""

from collections.abc import Sequence

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError

# A column is redundant when the earlier ones leave less than this share of its length. R's 1e-7 would
# refuse a level of 1e8 with small changes.
COLLINEAR = 1e-12
ROUNDING = (
    COLLINEAR / 30
) ** 2  # squared residuals below this share of the squared values are rounding error


def redundant_column(name: str) -> InputError:
    """The error for a column that the earlier ones explain."""
    return InputError(
        f"The column {name!r} is redundant: it is an exact combination of the other terms, so its coefficient "
        "is undefined. Drop a regressor or a deterministic term, or lower the order. A constant series, an "
        "exact line or an exact seasonal pattern has this effect too; a smoother forecasts those. So can a "
        "sample so short that a season's values are all alike."
    )


def triangle(design: FloatArray, names: Sequence[str], response: FloatArray | None = None) -> FloatArray:
    """The R factor of the design, with the response as a last column if one is given."""
    width = design.shape[1]
    columns = design if response is None else np.column_stack([design, response])
    factor = np.zeros((columns.shape[1], columns.shape[1]))
    if columns.size:
        upper = np.linalg.qr(columns, mode="r")
        factor[: len(upper)] = upper
    weak = np.abs(np.diag(factor)[:width]) <= COLLINEAR * np.linalg.norm(design, axis=0)
    if weak.any():
        raise redundant_column(names[int(weak.argmax())])
    return factor


def least_squares(design: FloatArray, response: FloatArray, names: Sequence[str]) -> FloatArray:
    """The coefficients that minimise the sum of squares."""
    from scipy.linalg import solve_triangular

    factor = triangle(design, names, response)
    return (
        solve_triangular(factor[:-1, :-1], factor[:-1, -1], check_finite=False) if len(names) else np.empty(0)
    )


def inverse_root(design: FloatArray, names: Sequence[str]) -> FloatArray:
    """A matrix ``A`` with ``A A' = (X'X)^-1``, found without forming ``X'X``."""
    from scipy.linalg import solve_triangular

    identity = np.eye(len(names))
    return solve_triangular(triangle(design, names), identity, check_finite=False) if len(names) else identity


def is_exact_fit(ssr: float, values: FloatArray) -> bool:
    """Whether a sum of squared residuals is only the rounding error of these values."""
    return bool(ssr <= ROUNDING * np.nansum(values * values))
