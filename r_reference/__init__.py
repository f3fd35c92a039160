"""Answers recorded from R, and the recorder that asks for them.

Each module in ``cases/`` is a suite with three names:

- ``PACKAGES``, the R packages that it calls;
- ``CASES``, a dict from a case's name to its description;
- ``ask(case)``, which puts one case to R through rpy2 and returns plain numbers, strings, lists and dicts.

``python -m r_reference SUITE`` writes ``answers/SUITE.jsonl``. Tests call ``answer(suite, name, source)``.
"""

import functools
import importlib
import json
from pathlib import Path

ANSWERS = Path(__file__).parent / "answers"


def suite_module(suite):
    return importlib.import_module(f"{__name__}.cases.{suite}")


@functools.cache
def recorded(suite):
    """The recorded answers by case. The first line of the file, the versions, is left out."""
    _, *lines = (ANSWERS / f"{suite}.jsonl").read_text("utf-8").splitlines()
    return dict(json.loads(line) for line in lines)


@functools.cache
def live(suite, name):
    """R's answer now. An R error becomes ``{"error": message}``."""
    from .session import catching_errors

    module = suite_module(suite)
    return json.loads(json.dumps(catching_errors(module.ask, module.CASES[name])))


def answer(suite, name, source="recorded"):
    """R's answer to one case, ``"recorded"`` or ``"live"``."""
    return recorded(suite)[name] if source == "recorded" else live(suite, name)
