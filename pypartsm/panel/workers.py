"""Share the series of an in-memory panel among processes."""

import multiprocessing
import os
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing
from typing import Any

from ..core.executors import map_on
from ..core.progress import progress_bar
from .frames import Panel
from .jobs import Job, Outcome, join

_MOST_SERIES = 250  # in one batch
_MOST_ROWS = 250_000
_START_SECONDS = 2.0  # about what a worker costs to start, so each must have that much work left
# Workers yield to this process, so that on a busy machine their start does not slow it down.
_LOW_PRIORITY = {"initializer": os.nice, "initargs": (15,)} if hasattr(os, "nice") else {}

Report = Callable[[int, Outcome], None]


def _batches(panel: Panel, cores: int) -> list[Panel]:
    """The first series, which pays for loading, and then many batches for each core."""
    longest = max(1, *map(len, panel.values))
    size = max(1, min(len(panel) // (16 * cores), _MOST_SERIES, _MOST_ROWS // longest))
    return [panel.part(0, 1), *(panel.part(start, start + size) for start in range(1, len(panel), size))]


def _on_cores(job: Job, batches: list[Panel], cores: int, eager: bool, report: Report) -> None:
    """Work through the batches here, joined by up to ``cores - 1`` worker processes once that would pay.

    This process never waits for a worker. It takes back whatever they have not finished, so a slow start, a
    dead worker or a model that cannot be pickled costs only time.
    """
    import loky  # its workers do not import the user's script, which therefore needs no __main__ guard

    waiting = deque(range(len(batches)))
    sent: dict[Future[Outcome], int] = {}
    pool, workers, usable = None, 0, not multiprocessing.current_process().daemon
    try:
        while waiting or sent:
            number = waiting.popleft() if waiting else sent.pop(next(reversed(sent)))
            began = time.perf_counter()
            report(number, job(batches[number]))
            left = (time.perf_counter() - began) * len(waiting) if number else 0.0
            for future in [future for future in sent if future.done()]:
                if future.exception() is None:
                    report(sent.pop(future), future.result())
                else:
                    waiting.append(sent.pop(future))
                    usable = False
            try:
                if usable and pool is None:
                    workers = min(cores - 1, len(waiting) - 1, cores if eager else int(left / _START_SECONDS))
                    pool = loky.ProcessPoolExecutor(workers, **_LOW_PRIORITY) if workers > 0 else None
                while usable and pool is not None and len(waiting) > 1 and len(sent) < 3 * workers:
                    future = pool.submit(job, batches[waiting[0]])
                    sent[future] = waiting.popleft()
            except (OSError, RuntimeError):  # the system allows no more processes, or the pool is broken
                usable = False
    finally:
        if pool is not None:
            pool.shutdown(kill_workers=True)


def run(job: Job, panel: Panel, executor: Any, progress: bool | None) -> Outcome:
    """The outcome for every series, in the panel's order."""
    import loky

    cores = executor if isinstance(executor, int) else loky.cpu_count()
    local = executor is None or isinstance(executor, int)
    batches = _batches(panel, cores if local else max(cores, 4))
    outcomes: dict[int, Outcome] = {}
    with progress_bar(len(panel), "Series", progress) as bar:

        def report(number: int, outcome: Outcome) -> None:
            outcomes[number] = outcome
            bar.update(len(batches[number]))

        if local:
            _on_cores(job, batches, cores, executor is not None, report)
        else:
            with closing(map_on(executor, job, batches)) as results:
                for number, outcome in enumerate(results):
                    report(number, outcome)
    return join([outcomes[number] for number in range(len(batches))])
