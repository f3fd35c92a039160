"""Let a small job finish without waiting for the compiler.

Compiling all the kernels of a job takes many times longer than running most of them as plain Python. After
``begin``, a kernel that is not in the cache is therefore interpreted, until it has cost about as much as
compiling it would. ``compile_in_background`` then fills the cache for the next run.

Only the command line does this. It runs one job and ends, while a program would pay both costs.
"""

import contextlib
import os
import subprocess
import time
import types
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from . import background
from .kernel_cache import Cache, NotCompiled

_ALLOWANCE = 0.02  # the seconds for which a kernel may be interpreted, for each line that it would compile
_PATIENCE = 20.0  # seconds to wait for another process to compile a kernel
_SMALL = 50_000  # the most values that an interpreted call may be given

_kernels: "list[_Kernel] | None" = None  # those defined since ``begin``


class _TooSlow(Exception):
    """Ends an interpreted call that has used up its allowance."""


class _Clock:
    """The processor time that one kernel has left. It stops while another kernel has its turn."""

    running: "_Clock | None" = None
    since = 0.0
    calls = 0

    def __init__(self, seconds: float) -> None:
        self.left = seconds

    @classmethod
    def switch(cls, to: "_Clock | None") -> "_Clock | None":
        now, before = time.process_time(), cls.running
        if before is not None:
            before.left -= now - cls.since
        cls.running, cls.since = to, now
        return before

    @classmethod
    def watching(cls, function: Callable[..., Any]) -> Callable[..., Any]:
        """An inner kernel that looks at the clock now and then, so that no long loop outruns it."""

        def watched(*arguments: Any) -> Any:
            cls.calls += 1
            if not cls.calls % 256 and (clock := cls.switch(cls.running)) and clock.left < 0:
                raise _TooSlow
            return function(*arguments)

        return watched


def _arrays(arguments: tuple[Any, ...]) -> Iterator[Any]:
    for each in arguments:
        if isinstance(each, tuple):
            yield from _arrays(each)
        elif getattr(each, "ndim", 0):
            yield each


def _kind(value: Any) -> Any:
    """What tells one signature from another, found far more quickly than numba's own types."""
    if isinstance(value, tuple):
        return tuple(map(_kind, value))
    if getattr(value, "ndim", 0):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    return type(value)


class _Kernel:
    """A kernel that runs compiled if it is in the cache, and otherwise interpreted while that is cheaper."""

    def __init__(self, compiled: Any, cache: Cache, inner: bool, busy: tuple[Any, ...]) -> None:
        self.compiled, self.cache, self.inner, self.busy = compiled, cache, inner, busy
        self.asked_ahead = False
        self.helper: subprocess.Popen[bytes] | None = None
        self.wanted: dict[Any, Any] = {}  # the signatures that the cache lacks, by the kind of arguments

    def __getattr__(self, name: str) -> Any:
        """The compiler takes this for the kernel itself, when it meets it inside another."""
        return getattr(self.compiled, name)

    def __call__(self, *arguments: Any) -> Any:
        caller = _Clock.switch(None)
        try:
            if self.clock.left > 0:
                with contextlib.suppress(_TooSlow):
                    return self._without_compiling(arguments)
            self._wait_for_helper()
            return self.compiled(*arguments)
        finally:
            _Clock.switch(caller)

    @cached_property
    def callees(self) -> dict[str, "_Kernel"]:
        """The kernels that this one calls, by name."""
        function = self.compiled.py_func
        named = {name: function.__globals__.get(name) for name in function.__code__.co_names}
        return {name: each for name, each in named.items() if isinstance(each, _Kernel)}

    @cached_property
    def lines(self) -> int:
        """The lines of code in it and in the kernels that it calls, which the time to compile it follows."""
        own = {line for *_, line in self.compiled.py_func.__code__.co_lines()}
        return len(own) + sum(each.lines for each in self.callees.values())

    @cached_property
    def clock(self) -> _Clock:
        return _Clock(0.0 if self.busy else _ALLOWANCE * self.lines)

    @cached_property
    def interpreted(self) -> Callable[..., Any]:
        """The Python function, with its calls to inner kernels interpreted too."""
        function = self.compiled.py_func
        inner = {name: _Clock.watching(each.interpreted) for name, each in self.callees.items() if each.inner}
        names = function.__globals__ | inner
        return types.FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)

    def compile_ahead(self) -> None:
        """Have a busy kernel compiled on another core, while this process interprets the others."""
        if not self.busy or self.asked_ahead or (os.cpu_count() or 1) < 2:
            return
        self.asked_ahead = True
        try:
            with self.cache.putting_off():
                self.compiled.compile(tuple(map(self.compiled.typeof_pyval, self.busy)))
        except NotCompiled as missing:
            self.helper = background.start([(self, missing.args[0])])

    def _wait_for_helper(self) -> None:
        if self.helper is not None:
            with contextlib.suppress(subprocess.TimeoutExpired), Cache.compiling():
                self.helper.wait(_PATIENCE)
            self.helper = None

    def _without_compiling(self, arguments: tuple[Any, ...]) -> Any:
        if (kind := _kind(arguments)) not in self.wanted:
            try:
                with self.cache.putting_off():
                    return self.compiled(*arguments)
            except NotCompiled as missing:
                self.wanted[kind] = missing.args[0]
            for each in _kernels or []:
                each.compile_ahead()
        return self._interpret(arguments)

    def _interpret(self, arguments: tuple[Any, ...]) -> Any:
        import numpy as np

        arrays = [*_arrays(arguments)]
        if sum(each.size for each in arrays) > _SMALL:
            raise _TooSlow
        saved = [(each, each.copy()) for each in arrays if each.flags.writeable]
        _Clock.switch(self.clock)
        try:
            with np.errstate(all="ignore"):
                return self.interpreted(*arguments)
        except Exception:  # also where Python raises and compiled code gives NaN, as for log(-1)
            for each, values in saved:
                each[...] = values
            self.clock.left = 0.0
            raise _TooSlow from None
        finally:
            _Clock.switch(None)


def begin() -> None:
    """Have the kernels that are defined from now on put their compilation off."""
    global _kernels
    _kernels = []


def wrap(compiled: Any, cache: Cache, inner: bool, busy: tuple[Any, ...]) -> Any:
    """What the decorator returns: numba's own object, unless ``begin`` was called."""
    if _kernels is None:
        return compiled
    _kernels.append(_Kernel(compiled, cache, inner, busy))
    return _kernels[-1]


def compile_in_background() -> bool:
    """Start a process that compiles what this one interpreted, and say whether there was anything."""
    wanted = [
        (each, signature)
        for each in _kernels or []
        for signature in each.wanted.values()
        if signature not in each.signatures
    ]
    return background.start(wanted) is not None
