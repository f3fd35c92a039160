"""What kernels are written with: the recursions that NumPy cannot vectorise, in Python that Cython also compiles.

A file of kernels runs as it is, slowly. When the package is built, ``building/`` compiles all such files into one
library, and ``@kernel`` then gives the compiled function in place of the one below it.
docs/development.md has the rules.
"""

import functools
import logging
import math
import sys
from collections.abc import Callable
from contextlib import nullcontext as nogil
from typing import Any, TypeVar, cast

import numpy as np
from numpy import exp, floor, isfinite, isnan, log, sqrt, tanh
from numpy.typing import NDArray

from .compiled import kernels, stale

__all__ = ["exp", "floor", "isfinite", "isnan", "log", "nogil", "sqrt", "tanh"]

# Arrays in C order. A kernel converts those that it only reads, and refuses a mutable one of another type or order.
Vector = NDArray[Any]
Matrix = NDArray[Any]
Cube = NDArray[Any]
Integers = NDArray[Any]
IntegerMatrix = NDArray[Any]
Flags = NDArray[Any]
MutableVector = NDArray[Any]
MutableMatrix = NDArray[Any]
MutableCube = NDArray[Any]
MutableIntegers = NDArray[Any]
MutableIntegerMatrix = NDArray[Any]
MutableFlags = NDArray[Any]

INF, NAN = math.inf, math.nan
COMPILED = kernels().library is not None

_Definition = TypeVar("_Definition", bound=Callable[..., Any])


def require(condition: Any) -> None:
    """Compiled code does not check its indices, so each kernel first checks the sizes that they rest on."""
    if not condition:
        raise ValueError("The arguments of a kernel do not fit together.")


def local_array(size: int) -> MutableVector:
    """Scratch space of a constant size. The C compiler knows that it overlaps nothing, and can vectorise."""
    return np.empty(size)


def lgamma(x: float) -> float:
    """The logarithm of the gamma function. As in C, it is infinite at the poles."""
    return INF if x <= 0 and x == floor(x) else math.lgamma(x)


def inner(definition: _Definition) -> _Definition:
    """Mark a function or a class that only kernels use. Compiled, it is C that runs without the GIL."""
    return definition


def kernel(function: _Definition) -> _Definition:
    """Mark a function that Python calls. It checks and allocates, and does its work under ``with nogil():``."""
    path = function.__module__.split(".")[1:]
    found, file = kernels(), "/".join(path) + ".py"
    if found.library and file in found.library.SOURCES:
        return cast(_Definition, getattr(found.library, "_".join([*path, function.__name__])))
    _say_once(stale(file).reason if found.library else found.reason)

    @functools.wraps(function)
    def interpreted(*arguments: Any) -> Any:
        # NumPy's numbers overflow and divide by zero as C's do, where Python's raise.
        numbers = (np.float64(each) if isinstance(each, float) else each for each in arguments)
        with np.errstate(all="ignore"):
            return function(*numbers)

    return cast(_Definition, interpreted)


@functools.cache
def _say_once(reason: str) -> None:
    """Through logging, which no filter of warnings hides or turns into an error. Workers leave it to their parent."""
    multiprocessing = sys.modules.get("multiprocessing")
    if not (multiprocessing and multiprocessing.parent_process()):
        message = "pypartsm is slow here: its numerical kernels are interpreted, as %s."
        logging.getLogger("pypartsm").warning(message, reason)
