"""List every public name with its signature. ``python -m tests.public_api`` rewrites ``public_api.txt``."""

import dataclasses
import importlib
import inspect
import pkgutil
from pathlib import Path

import pypartsm as pts
from pypartsm.core.summary import Summarised, Summary
from pypartsm.partsm.objects import RObject
from pypartsm.smoothing.simulation import Simulator

SNAPSHOT = Path(__file__).with_suffix(".txt")
RESULTS = (Summarised, Summary, Simulator, pts.Sample)


def signature(function):
    """Without annotations, whose text differs between versions of Python."""
    bare = [
        p.replace(annotation=p.empty)
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]
    return str(inspect.Signature(bare))


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for name in sorted({*dir(kind), *fields}):
        if not name.startswith("_"):
            member = getattr(kind, name, None)
            yield f"{kind.__name__}.{name}{signature(member) if inspect.isfunction(member) else ''}"


def descendants(kind):
    own = [each for each in kind.__subclasses__() if each.__module__.startswith("pypartsm.")]
    return {kind}.union(*map(descendants, own))


def names(module):
    for name in module.__all__:
        item, path = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(item):
            yield from names(item)
        elif inspect.isclass(item) and issubclass(item, Exception):
            yield f"{path}: {item.__base__.__name__}"
        elif inspect.isclass(item) and issubclass(item, RESULTS) and item is not pts.PeriodicProcess:
            yield path  # a result, which users receive and do not construct
        else:
            yield path + signature(item)
            if inspect.isclass(item):
                yield from members(item)


def commands():
    from typer.main import get_command

    from pypartsm.cli.commands import app

    for name, command in get_command(app).commands.items():
        yield from (f"pypartsm {name} {option}" for parameter in command.params for option in parameter.opts)


def listing():
    """What a user can reach by documented names."""
    exported = (getattr(pts, name) for name in pts.__all__)
    results = {kind for kind in exported if inspect.isclass(kind) and issubclass(kind, RESULTS)}
    lines = {*names(pts), *commands()}
    return sorted(lines.union(*map(members, results | descendants(RObject) - {RObject})))


def with_internal_classes():
    """The listing as the releases made it, with the members of every class of result, named or not."""
    for module in pkgutil.walk_packages(pts.__path__, "pypartsm."):
        if not module.name.endswith(("__main__", "dask", "sktime")):
            importlib.import_module(module.name)
    return set(listing()).union(*map(members, descendants(Summarised) | {RObject}))


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(listing()) + "\n", "utf-8")
