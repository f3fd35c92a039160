"""Find the compiled kernels that were built from exactly the source files that are running.

They lie in the package's folder. A clone that shadows an installed copy uses that copy's, if the sources agree.
"""

import functools
import hashlib
import importlib.util
import os
import sys
from collections.abc import Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any, NamedTuple

PACKAGE = Path(__file__).parents[2]
_MISSING = (
    "they were not compiled for this Python when it was installed. Install a C compiler (gcc, clang or Microsoft's "
    "build tools), and then run `pip install --force-reinstall --no-deps --no-cache-dir .` in pypartsm's source"
)


class Kernels(NamedTuple):
    """The compiled ``library`` and its instruction set, or else None and the ``reason``."""

    library: Any
    kind: str = "interpreted"
    reason: str = ""

    def __str__(self) -> str:
        if not self.library:
            return f"interpreted kernels, as {self.reason}"
        for path in PACKAGE.rglob("*.py"):  # a new file of kernels runs interpreted beside the compiled ones
            name = path.relative_to(PACKAGE).as_posix()
            if name not in self.library.SOURCES and b"\n@kernel" in path.read_bytes():
                return f"partly {stale(name)}"
        return f"compiled kernels, {self.kind}"


def _load(path: Path) -> Any:
    spec = importlib.util.spec_from_file_location(f"{PACKAGE.name}._kernels", path)
    assert spec is not None
    assert spec.loader is not None
    library = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(library)
    return library


def _digest(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    except OSError:
        return None


def _checked(folder: Path, kind: str) -> Kernels | None:
    """The build for this instruction set, or why it cannot be used. None if the folder has none."""
    # The dot hides the file from tools that import every module.
    path = folder / f"_kernels.{kind}{EXTENSION_SUFFIXES[0]}"
    if not os.path.isfile(path):
        return None
    try:
        library = _load(path)
    except ImportError as error:
        return Kernels(None, reason=f"the compiled ones do not load ({error}). Install pypartsm again")
    for name, digest in library.SOURCES.items():
        if _digest(PACKAGE / name) != digest:
            return stale(name)
    return Kernels(library, kind)


def stale(name: str) -> Kernels:
    """The answer where this source file is not the one that was compiled."""
    remedy = "Install pypartsm again, or in a checkout run `python -m building`"
    return Kernels(None, reason=f"{name} has changed since they were compiled. {remedy}")


def _builds(wanted: str) -> Iterator[Kernels]:
    for folder in dict.fromkeys([PACKAGE, *(Path(entry, PACKAGE.name).absolute() for entry in sys.path)]):
        generic = _checked(folder, "generic")
        if generic and generic.library and generic.library.PROCESSOR_HAS_AVX2 and wanted != "generic":
            yield from filter(None, [_checked(folder, "avx2")])
        if generic:
            yield generic


@functools.cache
def kernels() -> Kernels:
    """The fastest valid build. ``PYPARTSM_KERNELS`` may ask for ``interpreted`` or ``generic``."""
    wanted, refused = os.environ.get("PYPARTSM_KERNELS", ""), []
    if wanted == "interpreted":
        return Kernels(None, reason="PYPARTSM_KERNELS asks for them")
    for build in _builds(wanted):
        if build.library:
            return build
        refused.append(build)
    return refused[0] if refused else Kernels(None, reason=_MISSING)
