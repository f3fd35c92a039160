"""Array types, and the decorator that compiles numerical kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
Seed = int | np.random.Generator | None

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function | None = None, /, **options: Any) -> Any:
    """Compile with numba, caching on disk where some cache folder can be written.

    Kernels release the GIL and follow NumPy's rules for division by zero. Use as ``@kernel`` or
    ``@kernel(inline="always")``.
    """
    import numba

    def compile_(target: _Function) -> _Function:
        settings = {"nogil": True, "error_model": "numpy", **options}
        try:
            return cast(_Function, numba.njit(cache=True, **settings)(target))
        except RuntimeError:  # numba found no folder that it can write to
            return cast(_Function, numba.njit(**settings)(target))

    return compile_ if function is None else compile_(function)
