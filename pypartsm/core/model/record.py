"""A fit as plain data: its model, its sample and its estimates. Files and pickles both hold this record."""

import dataclasses
import functools
import hashlib
import json
import os
import sys
from pathlib import Path
from typing import Any

from ..errors import InputError, collecting, warn
from ..files import write_whole
from ..older_releases import compat
from ..series.timeseries import TimeSeries
from ..storable import Storable, find_class, is_built_in, stored_name
from . import plain

FORMAT = "pypartsm fit"
VERSION = 2  # 2 has the pipeline of AutoForecast. compat/saved_fits.py builds the fits of 1
_FIT = ("model", "sample", "estimates")


class Recorded:
    """What marks a fit for the writer. It has the attributes in ``_FIT``, from which its model builds it again."""


class _Writer:
    """Turns our own objects into names and fields. For a file it does the same with arrays and dates."""

    def __init__(self, portable: bool) -> None:
        self.portable = portable
        self.series: list[Any] = []  # each once, since the members of a combination share theirs
        self.places: dict[int, int] = {}

    def write(self, value: Any) -> Any:
        if isinstance(value, Recorded):
            return {"type": "fit"} | {name: self.write(getattr(value, name)) for name in _FIT}
        if isinstance(value, TimeSeries):
            if id(value) not in self.places:
                self.series.append(self.fields(value))
                self.places[id(value)] = len(self.series) - 1
            return {"type": "series", "place": self.places[id(value)]}
        if isinstance(value, Storable) and (self.portable or is_built_in(type(value))):
            return self.fields(value)
        if type(value) is dict and all(isinstance(key, str) for key in value):
            items = {key: self.write(item) for key, item in value.items()}
            return {"type": "dict", "items": items, "order": list(items)}
        if type(value) is tuple:
            return {"type": "tuple", "items": [self.write(item) for item in value]}
        if type(value) is list:
            return [self.write(item) for item in value]
        return plain.write(value) if self.portable else {"type": "object", "object": value}

    def fields(self, value: Any) -> dict[str, Any]:
        kind, declared = type(value), {item.name: item.init for item in dataclasses.fields(value)}
        for name in vars(value).keys() - declared:
            if not isinstance(getattr(kind, name, None), functools.cached_property):
                raise InputError(
                    f"{kind.__name__} cannot be saved, because its attribute {name!r} is no field. Declare its "
                    "arguments as the fields of a frozen dataclass."
                )
        fields = {name: getattr(value, name) for name, given in declared.items() if given}
        if self.portable and "name" in fields and is_built_in(kind):
            fields["name"] = plain.label(fields["name"])
        written = {name: self.write(item) for name, item in fields.items()}
        return {"type": "class", "name": stored_name(kind), "fields": written}


def _read(node: Any, series: list[TimeSeries]) -> Any:
    if isinstance(node, list):
        return [_read(item, series) for item in node]
    if not isinstance(node, dict):
        return node
    match node["type"]:
        case "fit":
            model, sample, estimates = (_read(node[name], series) for name in _FIT)
            return compat("saved_fits").build(model, sample, estimates)
        case "series":
            return series[node["place"]]
        case "class":
            if (kind := find_class(node["name"])) is None:
                raise _UnknownClassError(node["name"])
            return kind(**{name: _read(item, series) for name, item in node["fields"].items()})
        case "dict":
            keys: Any = node.get("order", node["items"])
            return {key: _read(node["items"][key], series) for key in keys}
        case "tuple":
            return tuple(_read(node["items"], series))
        case "object":
            return node["object"]
    return plain.read(node)


class _UnknownClassError(InputError):
    def __init__(self, name: str) -> None:
        remedy = "Import the module that defines it first." if "." in name else "Upgrade pypartsm."
        super().__init__(f"The saved fit needs the class {name!r}, which is not known here. {remedy}")


def to_record(value: Any, portable: bool = False) -> dict[str, Any]:
    """The record of a fit or a model. A ``portable`` one holds only what JSON can."""
    writer = _Writer(portable)
    content = writer.write(value)
    release = sys.modules[__name__.partition(".")[0]].__version__
    return {
        "format": FORMAT,
        "format_version": VERSION,
        "release": release,
        "content": content,
        "series": writer.series,
    }


def _require_known_version(record: dict[str, Any], what: str) -> None:
    if record["format_version"] > VERSION:
        raise InputError(
            f"{what} was saved by a newer pypartsm, in format version {record['format_version']}, and this one "
            f"reads up to version {VERSION}. Upgrade pypartsm."
        )


def from_record(record: dict[str, Any]) -> Any:
    """The inverse of ``to_record``. Pickles name this function, so a move needs a row in the table of moves."""
    _require_known_version(record, "The fit")
    with collecting():  # the warnings were given when the fit was made
        return _read(record["content"], _read(record["series"], []))


def _checksum(record: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps([record["content"], record["series"]]).encode()).hexdigest()


def _canonical_checksum(record: dict[str, Any]) -> str:
    """A checksum that survives tools which sort the keys, or write 1.0 as 1."""

    def number(text: str) -> float:
        return int(value) if (value := float(text)).is_integer() else value

    parts = json.loads(json.dumps([record["content"], record["series"]]), parse_float=number)
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _is_intact(record: dict[str, Any], path: Any) -> bool:
    if record.get("sha256") == _checksum(record):
        return True
    if "canonical_sha256" in record:
        return bool(record["canonical_sha256"] == _canonical_checksum(record))
    if reordered := "sha256" in record and list(record) == sorted(record):  # save never sorts them
        warn(f"The keys of {path} were sorted, so its checksum cannot be verified. Save the fit again.")
    return reordered


def save(fit: Recorded, path: str | os.PathLike[str]) -> None:
    """Write the record as JSON, whole or not at all."""
    record = to_record(fit, portable=True)
    checksums = {"sha256": _checksum(record), "canonical_sha256": _canonical_checksum(record)}
    text = json.dumps(record | checksums, allow_nan=False)
    write_whole(_checked_path(path), text.encode() + b"\n")


def _checked_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file; got a {type(path).__name__}.")
    return Path(path).expanduser()


def load(path: str | os.PathLike[str]) -> Any:
    """The fit in a file that ``save`` wrote."""
    try:
        content = _checked_path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from error
    damaged = f"{path} is damaged: {{}}. Restore it from a copy, or fit the model again."
    try:
        record = json.loads(content)
    except (ValueError, RecursionError):
        if FORMAT.encode() in content[:200] or not content.strip():
            raise InputError(damaged.format("it is cut short, or is no longer JSON")) from None
        record = None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError(f"{path} is not a saved fit. Pass a file that fit.save or forecast --save wrote.")
    if not isinstance(record.get("format_version"), int) or record["format_version"] < 1:
        raise InputError(damaged.format("it has no format version"))
    _require_known_version(record, str(path))
    if not {"content", "series"} <= record.keys() or not _is_intact(record, path):
        raise InputError(damaged.format("its contents have changed since it was saved"))
    try:
        fit = from_record(record)
    except _UnknownClassError as error:
        raise InputError(str(error)) from None
    except Exception as error:  # the checksum holds, so the fields are those of another release or class
        raise InputError(
            f"{path} does not describe a fit that this pypartsm can build ({error}). If a newer one saved it, "
            "upgrade; otherwise fit the model again."
        ) from error
    if not isinstance(fit, Recorded):
        raise InputError(damaged.format("it holds no fit"))
    return fit
