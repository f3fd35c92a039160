"""The decorator that compiles numerical kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(
    function: _Function | None = None, /, *, allocates: bool = True, inner: bool = False, **options: Any
) -> Any:
    """Compile with numba, caching on disk where some cache folder can be written.

    Kernels release the GIL and follow NumPy's rules for division by zero. Use as ``@kernel``, or with
    numba's options as ``@kernel(inline="always")``. Two promises shorten compilation: ``allocates=False``,
    that neither the kernel nor any that it calls makes or returns an array, and ``inner=True``, that only
    other kernels call it (a call from Python would crash).
    """
    import numba

    def compile_(target: _Function) -> _Function:
        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        settings |= {"no_cpython_wrapper": inner} | ({} if allocates else {"_nrt": False})
        try:
            return cast(_Function, numba.njit(cache=True, **settings)(target))
        except RuntimeError:  # numba found no folder that it can write to
            return cast(_Function, numba.njit(**settings)(target))

    return compile_ if function is None else compile_(function)
