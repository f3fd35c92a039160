"""A way to answer Ctrl-C during one long call into LAPACK or a kernel, which cannot be cut into slices."""

import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from ..progress import progress_bar

_Result = TypeVar("_Result")
_LONG = 3e8  # multiplications, which take some tenths of a second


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
        while not wait([outcome], timeout=0.2).done:
            bar.update(0)
    return outcome.result()
