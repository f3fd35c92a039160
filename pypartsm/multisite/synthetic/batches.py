"""Make paths in batches, here or on an executor, and hand them over in order."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ...core.arrays import FloatArray
from ...core.executors import map_on

_VALUES = 2_000_000  # in one batch
_IN_FLIGHT = 16  # batches that an executor holds at a time, which bounds the memory


def split(numbers: range, values_each: int) -> list[range]:
    """The numbers of the paths in each batch."""
    size = max(_VALUES // values_each, 1)
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]


def made(make: Callable[[range], FloatArray], parts: list[range], executor: Any) -> Iterator[FloatArray]:
    """The paths of each part. Cores are threads, since NumPy and the kernels release the interpreter's lock."""
    if executor is None:
        yield from map(make, parts)
    elif isinstance(executor, int):
        cores = min(executor, os.cpu_count() or 1)
        with ThreadPoolExecutor(cores) as pool:
            yield from map_on(pool, make, parts, cores + 1)
    else:
        yield from map_on(executor, make, parts, _IN_FLIGHT)
