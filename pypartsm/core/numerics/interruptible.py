"""Long jobs that cannot be cut into counted slices: answering Ctrl-C during them, and showing that they go on."""

import contextvars
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from ..progress import progress_bar

_Result = TypeVar("_Result")
_LONG = 3e8  # multiplications, which take some tenths of a second
_SECONDS_BETWEEN_LOOKS = 0.2


def interruptibly(work: float, function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call a function that releases the GIL and needs about ``work`` multiplications.

    A long call runs in a thread while this one waits and shows the time. After Ctrl-C the thread runs to the
    end of the call, and its result is dropped.
    """
    if work < _LONG:
        return function(*arguments)
    outcome: Future[_Result] = Future()

    def call() -> None:
        try:
            outcome.set_result(function(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=contextvars.copy_context().run, args=(call,), daemon=True).start()
    with progress_bar(1, "solving a large system", None) as bar:
        while not wait([outcome], timeout=_SECONDS_BETWEEN_LOOKS).done:
            bar.update(0)
    return outcome.result()


@contextmanager
def showing_time(work: float, description: str) -> Iterator[None]:
    """Show the time spent in a search of unknown length, if it may need ``work`` multiplications and that is long."""
    if work < _LONG:
        yield
        return
    done = threading.Event()

    def keep_time() -> None:
        while not done.wait(_SECONDS_BETWEEN_LOOKS):
            bar.update(0)

    with progress_bar(0, description, None) as bar:
        bar.bar_format = "{desc} [{elapsed}]"
        clock = threading.Thread(target=keep_time, daemon=True)
        clock.start()
        try:
            yield
        finally:
            done.set()
            clock.join()
