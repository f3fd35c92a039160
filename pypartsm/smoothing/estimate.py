"""From values and start rules to estimates: scaling, the choice of criterion, and estimated start values."""

import numpy as np

from ..core.arrays import FloatArray
from ..core.numerics.interruptible import showing_time
from . import starts
from .objective import SmoothingProblem, pass_work
from .recursions import PHI
from .search import USUAL_PASSES, Fixed, best_weights, lower_bounds, tidy
from .squared_errors import BROWN, MULTIPLICATIVE
from .stability import stable_weights
from .starts import Form, Start


def _units(values: FloatArray, state: FloatArray, form: int) -> tuple[float, float]:
    """The origin and the scale that bring the values to about unit size."""
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    if form == MULTIPLICATIVE:
        return 0.0, most
    # The range of a constant series is rounding error, which must not be magnified.
    return least, max(most - least, abs(state[0] - least), 1e-3 * abs(most)) or 1.0


def _rescale(state: FloatArray, form: int, shift: float, scale: float) -> FloatArray:
    state = state.copy()
    state[0] -= shift
    state[: 2 if form == MULTIPLICATIVE else None] /= scale
    return state


def estimate_weights(
    values: FloatArray, start: Start, form: int, fixed: Fixed, split: int, stable: bool
) -> FloatArray:
    """The weights with the least squared error: one step ahead, or in forecasts of the values from ``split``."""
    if None not in fixed and not stable:
        return np.array(fixed, float)
    origin, scale = _units(values, start.state, form)
    problem = SmoothingProblem(
        (values[start.first :] - origin) / scale,
        _rescale(start.state, form, origin, scale),
        form,
        start.warmup,
        split - start.first,
        start.warmup if split == len(values) else split - start.first,
    )
    with showing_time(USUAL_PASSES * pass_work(problem), "Fitting the smoother"):
        weights = best_weights(problem, fixed)
        return stable_weights(problem, fixed, weights) if stable else weights


def estimate_jointly(values: FloatArray, shape: Form, form: int, fixed: Fixed) -> tuple[FloatArray, Start]:
    """The weights and the state before the first value that together give the least squared error.

    Start values from the whole sample suit weights near zero, and those from its head suit the rest. Each
    leads to its own minimum, so both are tried.
    """
    from .joint import refine

    n, period = len(values), shape.period
    head = np.flatnonzero(~np.isnan(values))[: max(2 * period, 8)][-1] + 1
    states = [starts.regression(values[:stop], shape).state for stop in dict.fromkeys((n, head))]
    origin, scale = _units(values, states[0], form)
    scaled = (values - origin) / scale
    # The level can absorb a change common to all indices, so the last of them is held.
    free_states = [*range(4, 5 + shape.trended), *range(6, 5 + period)]
    problems = [
        SmoothingProblem(scaled, _rescale(state, form, origin, scale), form, 0, n, 0) for state in states
    ]
    low = lower_bounds(form >= BROWN)

    def minimum(fixed: Fixed) -> tuple[float, FloatArray, FloatArray]:
        free = [j for j, value in enumerate(fixed) if value is None] + free_states
        results = [refine(problem, best_weights(problem, fixed), free, low) for problem in problems]
        if fixed[PHI] is None:  # so that damping never fits worse
            _, weights, state = minimum((*fixed[:PHI], 1.0))
            results.append(refine(problems[0]._replace(state=state), weights, free, low))
        least = min(result[0] for result in results)
        return next(result for result in results if result[0] <= least * (1 + 1e-8))

    with showing_time(USUAL_PASSES * (pass_work(problems[0]) + n * period**2), "Fitting the smoother"):
        _, weights, state = minimum(fixed)
    mean = state[2:].mean()
    if form == MULTIPLICATIVE:
        state[:2] *= mean
        state[2:] /= mean
    else:
        state[0] += mean
        state[2:] -= mean
    return tidy(weights, fixed), Start(_rescale(state, form, -origin / scale, 1 / scale))
