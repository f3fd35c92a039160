"""Compile the joined kernels, once for any processor and, on x86-64, once more for those with AVX2."""

import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Distribution, Extension
from setuptools.errors import BaseError, CCompilerError

from .join import joined_source

_MODULE = "_kernels"
# No fused multiply-add, so that every processor and the interpreter round alike.
_GCC = [
    "-O3",
    "-g0",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-fno-wrapv",
    "-fstrict-aliasing",
]
_MSVC = ["/O2", "/fp:precise"]


def instruction_sets() -> dict[str, list[str]]:
    """The compiler's flags for each build that suits the platform."""
    platform = sysconfig.get_platform()
    usual, avx2 = (_MSVC, "/arch:AVX2") if platform.startswith("win") else (_GCC, "-mavx2")
    return {"generic": usual} | ({"avx2": [*usual, avx2]} if platform.endswith(("x86_64", "amd64")) else {})


def _compile(source: str, flags: list[str], folder: Path) -> Path:
    extension = Extension(_MODULE, [source], extra_compile_args=flags)
    command = Distribution({"ext_modules": [extension]}).get_command_obj("build_ext")
    command.build_lib = command.build_temp = str(folder)
    command.ensure_finalized()
    command.run()
    return Path(command.get_ext_fullpath(_MODULE))


def build(root: Path, scratch: Path, only: str | None = None, checked: bool = False) -> dict[str, Path]:
    """The libraries, by their names in the package. There are none if the C compiler is missing or fails.

    ``checked`` tests every index against its array's bounds.
    """
    joined = scratch / f"{_MODULE}.pyx"
    joined.write_text(joined_source(root), "utf-8")
    (module,) = cythonize(
        Extension(_MODULE, [str(joined)]),
        compiler_directives={"boundscheck": checked, "show_performance_hints": False},
        quiet=True,
    )
    wanted = {name: flags for name, flags in instruction_sets().items() if only in (None, name)}
    with ThreadPoolExecutor() as pool:
        jobs = {
            name: pool.submit(_compile, module.sources[0], flags, scratch / name)
            for name, flags in wanted.items()
        }
    libraries = {}
    for name, job in jobs.items():
        try:
            libraries[f"{_MODULE}.{name}{sysconfig.get_config_var('EXT_SUFFIX')}"] = job.result()
        except (CCompilerError, BaseError, OSError) as error:
            print(f"pypartsm: the {name} kernels were not compiled: {error}", file=sys.stderr)
    return libraries


def put_in_checkout(root: Path, libraries: dict[str, Path]) -> None:
    """Replace the libraries of a developer's install. A running program keeps those that it has loaded."""
    for old in (root / "pypartsm").glob(f"{_MODULE}*{sysconfig.get_config_var('EXT_SUFFIX')}"):
        old.unlink()
    for name, path in libraries.items():
        (root / "pypartsm" / name).write_bytes(path.read_bytes())
