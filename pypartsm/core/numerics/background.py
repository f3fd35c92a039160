"""Compile kernels into the cache in another process, which may outlive this one."""

import contextlib
import importlib
import os
import pickle
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

_started: list[subprocess.Popen[bytes]] = []  # kept, since dropping a running one is a ResourceWarning


def start(wanted: Sequence[tuple[Any, Any]]) -> subprocess.Popen[bytes] | None:
    """The process that compiles these pairs of a kernel and a signature, or None if there is none to be had."""
    named = [
        (kernel.py_func.__module__, kernel.py_func.__name__, signature)
        for kernel, signature in wanted
        if kernel.stats.cache_path
    ]
    if not named:
        return None
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__} as module; module.serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
        )
        assert process.stdin is not None
        with process.stdin:
            pickle.dump(named, process.stdin)
    except OSError:
        return None
    _started.append(process)
    return process


def serve() -> None:
    """Compile the kernels that standard input lists, after any other process that is doing the same."""
    named = pickle.loads(sys.stdin.buffer.read())
    wanted = [(getattr(importlib.import_module(module), name), rest) for module, name, rest in named]
    folder = Path(wanted[0][0].stats.cache_path)
    with contextlib.suppress(ImportError, OSError):  # Windows has no such lock
        import fcntl

        fcntl.flock(os.open(folder, os.O_RDONLY), fcntl.LOCK_EX)
    for kernel, signature in wanted:
        if folder.exists():  # or the cache was a temporary one
            kernel.compile(signature)
    os._exit(0)  # someone may be waiting, and an orderly exit from numba is slow
