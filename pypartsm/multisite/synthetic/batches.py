"""Make paths in batches, here or on an executor, and hand them over in order."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ...core.arrays import FloatArray
from ...core.executors import map_on
from ..dynamics import TILE

_VALUES = 2_000_000  # in one batch
_MOST_STEPS_IN_A_THREAD = 6_000  # longer paths hold the lock, so threads gain nothing and only delay Ctrl-C
_IN_FLIGHT = 16  # batches that an executor holds at a time, which bounds the memory


def split(numbers: range, values_each: int) -> list[range]:
    """The numbers of the paths in each batch."""
    size = max(_VALUES // values_each, 1)
    size -= size % TILE if size > TILE else 0
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]


def made(
    make: Callable[[range], FloatArray], parts: list[range], steps: int, executor: Any
) -> Iterator[FloatArray]:
    """The paths of each part. Cores are threads, since NumPy releases the interpreter's lock for this work."""
    if executor is None or (isinstance(executor, int) and steps > _MOST_STEPS_IN_A_THREAD):
        yield from map(make, parts)
    elif isinstance(executor, int):
        cores = min(executor, os.cpu_count() or 1)
        with ThreadPoolExecutor(cores) as pool:
            yield from map_on(pool, make, parts, cores + 1)
    else:
        yield from map_on(executor, make, parts, _IN_FLIGHT)
