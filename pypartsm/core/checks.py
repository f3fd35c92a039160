"""Argument checks, and the size limits that every model enforces."""

import math
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np

from .arrays import Seed
from .errors import InputError

MAX_PERIOD = 10_000
MAX_STEPS = 1_000_000
MAX_CORES = 1_024
MAX_PATHS = 1_000_000
MAX_SIMULATED_VALUES = 50_000_000


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Real) and not isinstance(value, bool)


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """Return ``value`` as an int from ``low`` to ``high``. Whole floats, as R gives them, pass."""
    if not _is_number(value) or not (isinstance(value, int) or float(value).is_integer()):
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}; got {value!r}.")
    if value > high:
        raise InputError(f"{name} is {int(value):,}, above the limit of {high:,}. Ask for less.")
    if value < low:
        raise InputError(f"{name} must be at least {low:,}; got {int(value):,}.")
    return int(value)


def real_number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return ``value`` as a finite float from ``low`` to ``high``."""
    if not _is_number(value) or not math.isfinite(value) or not low <= value <= high:
        bounds = f" from {low:g} to {high:g}" if high < math.inf else f" of at least {low:g}"
        raise InputError(f"{name} must be a finite number{bounds if low > -math.inf else ''}; got {value!r}.")
    return float(value)


def probability(name: str, value: Any) -> float:
    """Return a confidence or significance level, strictly between 0 and 1."""
    if not _is_number(value) or not 0 < value < 1:
        hint = f" For {value:g}%, pass {value / 100:g}." if _is_number(value) and 1 < value < 100 else ""
        raise InputError(f"{name} must lie strictly between 0 and 1; got {value!r}.{hint}")
    return float(value)


def one_of(name: str, value: Any, choices: Collection[Any]) -> None:
    """Refuse a value that is not among ``choices``."""
    if not isinstance(value, str | Real | None) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def flag(name: str, value: Any) -> bool:
    """Return True or False. Text, which Python would take as true, is refused."""
    one_of(name, bool(value) if isinstance(value, np.bool_) else value, (True, False))
    return bool(value)


def draws(bootstrap: Any, optional: bool = False) -> int:
    """Return a number of bootstrap draws. With fewer than 19 a test could never reject at 5%."""
    if optional and _is_number(bootstrap) and bootstrap == 0:
        return 0
    return whole_number("bootstrap", bootstrap, 19, MAX_PATHS)


def enough_draws(bootstrap: int, tail: float, what: str) -> None:
    """Refuse so few draws that none is expected in a tail of this probability."""
    if (bootstrap + 1) * tail < 1 - 1e-9:
        raise InputError(
            f"{bootstrap:,} draws cannot show {what}. Pass bootstrap={round(1 / tail):,} or more, or a lower level."
        )


def horizon(steps: Any) -> int:
    """Return a number of steps ahead."""
    return whole_number("steps", steps, 1, MAX_STEPS)


def simulation_size(steps: Any, paths: Any) -> tuple[int, int]:
    """Return the steps and paths of a simulation that fits in memory."""
    steps, paths = horizon(steps), whole_number("paths", paths, 1, MAX_PATHS)
    if steps * paths > MAX_SIMULATED_VALUES:
        raise InputError(
            f"{steps:,} steps times {paths:,} paths is above the limit of {MAX_SIMULATED_VALUES:,} values. "
            "Simulate fewer paths at a time."
        )
    return steps, paths


def executor(value: Any) -> Any:
    """Return None, a number of cores, or an object that takes tasks."""
    if isinstance(value, Real):
        return whole_number("executor", value, 1, MAX_CORES)
    if value is not None and (isinstance(value, type) or not hasattr(value, "submit")):
        raise InputError(
            "executor must be a concurrent.futures executor, a Dask client, a number of cores or None; "
            f"got {value!r}."
        )
    return value


def generator(seed: Seed) -> np.random.Generator:
    """Return the random generator for a seed."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            f"seed must be a whole number from 0 up or a NumPy Generator; got {seed!r}."
        ) from None


def seeded(seed: Seed) -> tuple[int | None, np.random.Generator]:
    """Return the seed to report, and its generator. Without a seed one is drawn; a generator has none to report."""
    if seed is None:
        seed = int(np.random.default_rng().integers(2**32))
    return int(seed) if isinstance(seed, int | np.integer) else None, generator(seed)
