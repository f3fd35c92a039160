"""The search for the least-squares PAR model that has a unit root, in slices that leave time for Ctrl-C."""

import math

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.numerics.interruptible import interruptibly
from ...core.progress import progress_bar
from .descent import MAX_STEPS, try_starts
from .objective import Common, Problem, UnitRootMinimum

_WORK_PER_CALL = 20_000_000  # about a tenth of a second


def search(
    problem: Problem,
    common: Common,
    starts: FloatArray,
    counts: IntArray,
    seasonal: bool,
    worth_a_start: float = math.inf,
) -> UnitRootMinimum:
    """The best of the minima to which the starts lead.

    With ``seasonal``, each season is weighted by its precision after every step, which maximises the
    likelihood with a variance for each season. A start is followed up only if its sum of squares is less than
    ``worth_a_start`` times the best so far.
    """
    (period, order), count = problem.phi.shape, common.resid.shape[1]
    best = np.zeros((3, period))
    best[2] = math.inf
    setting = *problem, *common, counts, seasonal, starts, worth_a_start, best
    step_work = (period + count) * (order + count + 2) ** 2
    # With hundreds of regressors even one descent is long.
    steps, work, total = 1 + _WORK_PER_CALL // step_work, MAX_STEPS * step_work, len(starts) + period
    done, *found = interruptibly(work, try_starts, *setting, 0, steps)
    if done < total:
        with progress_bar(total, "unit root search", None) as bar:
            bar.update(done)
            while done < total:
                before = done
                done, *found = interruptibly(work, try_starts, *setting, done, steps)
                bar.update(done - before)
    return UnitRootMinimum(best[0], *found)
