"""numba's cache of compiled kernels, made harmless and quick to read."""

import contextlib
import sys
import time
from collections.abc import Iterator
from typing import Any

_LONG = 2.0  # seconds of compilation, after which it is announced


class NotCompiled(Exception):
    """Raised in place of a compilation that the caller has put off. Its argument is numba's signature."""


class _WithoutRefresh:
    """numba's target context, which loads compiled code without first importing the whole compiler."""

    def __init__(self, context: Any) -> None:
        self.context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self.context, name)

    def refresh(self) -> None:
        pass


class Cache:
    """The cache of one kernel. A damaged file or a full disk costs only the time to compile.

    A miss and the save that follows it frame the compilation, so this is where a long one is announced, or
    put off. A ``self_contained`` kernel makes no arrays, and so needs neither numba's runtime nor its NumPy.
    """

    spent = 0.0  # seconds of compilation in this process
    depth = 0  # a kernel is compiled inside those that call it
    since = 0.0

    def __init__(self, cache: Any, self_contained: bool) -> None:
        self.cache, self.self_contained = cache, self_contained
        self.puts_off = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self.cache, name)

    @contextlib.contextmanager
    def putting_off(self) -> Iterator[None]:
        """Within this, a kernel that is not in the cache raises ``NotCompiled``."""
        self.puts_off = True
        try:
            yield
        finally:
            self.puts_off = False

    @classmethod
    @contextlib.contextmanager
    def compiling(cls) -> Iterator[None]:
        """Count the time within this as compilation."""
        cls._clock(1)
        try:
            yield
        finally:
            cls._clock(-1)

    def load_overload(self, signature: Any, context: Any) -> Any:
        found = None
        try:
            found = self.cache.load_overload(
                signature, _WithoutRefresh(context) if self.self_contained else context
            )
        except Exception:
            with contextlib.suppress(Exception):
                self.cache.flush()  # an empty index, so that the save can mend it
        if found is None:
            if self.puts_off:
                raise NotCompiled(signature)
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
