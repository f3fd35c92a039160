"""R's ``.rds`` and ``.rda`` files, read and written without R. Nothing in a file is ever run."""

import gzip
import warnings
from typing import Any

import numpy as np

from ..core.errors import InputError, listing
from .source import check_shape, choose, damaged
from .ts import DEPTH, RValue, with_r_missing


def _resolved(node: Any) -> Any:
    return node if node.referenced_object is None else node.referenced_object


def _string(node: Any) -> str | None:
    if node.value is None:
        return None
    try:
        return node.value.decode("cp1252" if node.info.gp & 4 else "utf-8")  # 4 is R's flag for Latin-1
    except UnicodeDecodeError:
        return node.value.decode("latin-1")


def _pairs(node: Any, depth: int) -> dict[str, RValue]:
    found = {}
    while node is not None and node.info.type.name == "LIST":
        if node.tag is not None:
            found[str(_string(_resolved(node.tag).value))] = _value(node.value[0], depth)
        node = node.value[1]
    return found


def _value(node: Any, depth: int) -> RValue:
    kind = node.info.type.name
    values: Any = None
    if depth > DEPTH:
        return RValue(None)
    if kind == "REAL":
        values = np.array(node.value, float)
    elif kind == "INT":
        values = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)
    elif kind == "STR":
        values = [_string(item) for item in node.value]
    elif kind == "VEC":
        values = [_value(item, depth + 1) for item in node.value]
    attributes = _pairs(node.attributes, depth + 1)
    if isinstance(values, np.ndarray) and "integer64" not in RValue(None, attributes).get("class"):
        values[np.isnan(values)] = np.nan  # R's NA is a signalling NaN
    return RValue(values, attributes)


def read_objects(content: bytes) -> dict[str, RValue]:
    """The objects in an unpacked R file, by name. That of an ``.rds`` is named ``""``."""
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    def sequence(name: bytes) -> Any:
        def expand(state: Any) -> Any:
            check_shape(int(state.value[0]), 1)  # 1:1e9 takes a few bytes in the file
            return DEFAULT_ALTREP_MAP[name](state)

        return expand

    compact = {name: sequence(name) for name in (b"compact_intseq", b"compact_realseq")}
    try:
        with warnings.catch_warnings(action="ignore"):  # about the file's extension
            root = parse_data(content, altrep_constructor_dict={**DEFAULT_ALTREP_MAP, **compact}).object
        return _pairs(root, 0) if content.startswith(b"RD") else {"": _value(root, 0)}
    except InputError:
        raise
    except Exception as error:
        raise damaged("R", error) from error


def _series_in(name: str, value: RValue) -> dict[str, RValue]:
    """The object if it can hold a series, or else those members of a list that can."""
    if "data.frame" in value.get("class") or (value.is_numeric and len(value.values) > 1):
        return {name: value}
    found: dict[str, RValue] = {}
    if isinstance(value.values, list) and value.values and isinstance(value.values[0], RValue):
        for member, part in zip(value.get("names"), value.values, strict=False):
            found |= _series_in(f"{name}${member}" if name else member, part)
    return found


def read_object(content: bytes, sheet: Any, column: Any) -> tuple[str, RValue]:
    """The name and value of the object that ``sheet`` or ``column`` names, or of the only one with a series."""
    found: dict[str, RValue] = {}
    for name, value in read_objects(content).items():
        if name != ".Random.seed":
            found |= _series_in(name, value)
    names = list(found)
    if not names:
        raise InputError(
            "The R file holds no ts, numeric vector, matrix or data frame. Save one with saveRDS."
        )
    if sheet is None and len(names) > 1:
        if column not in names:
            raise InputError(
                f"The R file holds several objects: {listing(list(map(repr, names)))}. Choose one with sheet=."
            )
        sheet = column
    name = names[0 if sheet is None else choose(names, sheet, "object", "sheet")]
    return name, found[name]


def rds_bytes(value: RValue) -> bytes:
    """The content of an ``.rds`` file."""
    from rdata.conversion import convert_python_to_r_data
    from rdata.conversion.to_r import build_r_object
    from rdata.unparser import unparse_data

    def construct(item: RValue, converter: Any) -> Any:
        values = item.values
        if isinstance(values, np.ndarray):
            values = with_r_missing(values)
        elif isinstance(values, list) and isinstance(values[0], str):
            values = np.array(values)
        bare = converter.convert_to_r_object(values)
        if not item.attributes:
            return bare
        attributes = converter.convert_to_r_attributes(item.attributes)
        return build_r_object(
            bare.info.type, value=bare.value, is_object="class" in item.attributes, attributes=attributes
        )

    data = convert_python_to_r_data(value, constructor_dict={RValue: construct})
    return gzip.compress(unparse_data(data, file_type="rds"), compresslevel=6, mtime=0)
