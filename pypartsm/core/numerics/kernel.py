"""The decorator that compiles numerical kernels."""

import contextlib
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])
_LONG = 2.0  # seconds


class _Cache:
    """numba's cache of one kernel, made harmless: a damaged file or a full disk costs only the time to compile.

    A miss and the save that follows it also frame the compilation, so this is where a long one is announced.
    """

    spent = 0.0  # seconds of compilation in this process
    depth = 0  # a kernel is compiled inside those that call it
    since = 0.0

    def __init__(self, cache: Any) -> None:
        self.cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self.cache, name)

    def load_overload(self, *arguments: Any) -> Any:
        found = None
        try:
            found = self.cache.load_overload(*arguments)
        except Exception:
            with contextlib.suppress(Exception):
                self.cache.flush()  # an empty index, so that the save can mend it
        if found is None:
            self._clock(1)
        return found

    def save_overload(self, *arguments: Any) -> None:
        self._clock(-1)
        with contextlib.suppress(Exception):
            self.cache.save_overload(*arguments)

    @classmethod
    def _clock(cls, change: int) -> None:
        now, before = time.monotonic(), cls.spent
        cls.spent += now - cls.since if cls.depth else 0.0
        cls.depth, cls.since = cls.depth + change, now
        if before < _LONG <= cls.spent and sys.__stderr__ is not None:
            with contextlib.suppress(OSError, ValueError):
                print(
                    "note: pypartsm is compiling its numerical code, as it does on first use.",
                    file=sys.__stderr__,
                )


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
        compiled: Any = numba.njit(**settings)(target)
        if compiled is not target:  # as it is when NUMBA_DISABLE_JIT is set
            with contextlib.suppress(RuntimeError, OSError):  # numba found no folder that it can write to
                compiled.enable_caching()
            vars(compiled)["_cache"] = _Cache(vars(compiled)["_cache"])
        return cast(_Function, compiled)

    return compile_ if function is None else compile_(function)
