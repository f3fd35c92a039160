"""Run tasks on a user's executor or Dask client."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


def is_dask_client(executor: Any) -> bool:
    """Whether this is a ``distributed.Client``, judged without importing Dask."""
    return hasattr(executor, "get_executor") and hasattr(executor, "persist")


def map_on(
    executor: Any, job: Callable[[Task], Result], tasks: Iterable[Task], ahead: int | None = None
) -> Generator[Result, None, None]:
    """``job(task)`` for each task, in order. Tasks that have not run are cancelled on an error or on closing.

    The executor holds at most ``ahead`` tasks at a time, which bounds the memory, or all of them if that is None.
    """
    if is_dask_client(executor):
        executor = executor.get_executor(pure=False)
    futures: deque[Any] = deque()

    def oldest() -> Result:
        result: Result = futures[
            0
        ].result()  # it stays in the queue until then, so that Ctrl-C cancels it too
        futures.popleft()
        return result

    try:
        for task in tasks:
            futures.append(executor.submit(job, task))
            if len(futures) == ahead:
                yield oldest()
        while futures:
            yield oldest()
    finally:
        for future in futures:
            future.cancel()
