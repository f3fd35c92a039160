"""The decorator that compiles numerical kernels."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import first_run
from .kernel_cache import Cache

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(
    function: _Function | None = None,
    /,
    *,
    allocates: bool = True,
    inner: bool = False,
    busy: tuple[Any, ...] = (),
    **options: Any,
) -> Any:
    """Compile with numba, caching on disk where some cache folder can be written.

    Kernels release the GIL and follow NumPy's rules for division by zero. Use as ``@kernel``, or with
    numba's options as ``@kernel(inline="always")``. Two promises shorten compilation: ``allocates=False``,
    that neither the kernel nor any that it calls makes or returns an array, and ``inner=True``, that only
    other kernels call it (a call from Python would crash).

    A kernel must mean the same as plain Python, since a first small job runs it so: see ``first_run``.
    One with so much to do that compiling it always pays gives ``busy``, arguments of the types that it takes.
    """
    import numba

    def compile_(target: _Function) -> _Function:
        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        settings |= {"no_cpython_wrapper": inner} | ({} if allocates else {"_nrt": False})
        compiled: Any = numba.njit(**settings)(target)
        if compiled is target:  # NUMBA_DISABLE_JIT is set
            return target
        with contextlib.suppress(RuntimeError, OSError):  # numba found no folder that it can write to
            compiled.enable_caching()
        cache = vars(compiled)["_cache"] = Cache(vars(compiled)["_cache"], self_contained=not allocates)
        return cast(_Function, first_run.wrap(compiled, cache, inner, busy))

    return compile_ if function is None else compile_(function)
