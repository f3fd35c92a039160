"""R's ``.rds`` and ``.rda`` files, read and written without R. Nothing in a file is ever run."""

import gzip
from typing import Any

import numpy as np

from ...core.errors import InputError
from ..choices import choose, list_choices
from ..formats.detection import damaged
from .conversion import DEPTH, RValue, with_r_missing
from .serialization import unserialize


def read_objects(content: bytes) -> dict[str, RValue]:
    """The objects in an unpacked R file, by name. That of an ``.rds`` is named ``""``."""
    try:
        return unserialize(content)
    except InputError:
        raise
    except (EOFError, ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise damaged("R", error) from error


def _series_in(name: str, value: RValue, depth: int = 0) -> dict[str, RValue]:
    """The object if it can hold a series, or else those members of a list that can."""
    if "data.frame" in value.get("class") or (value.is_numeric and len(value.values) > 1):
        return {name: value}
    found: dict[str, RValue] = {}
    if value.is_list and depth < DEPTH and "POSIXlt" not in value.get("class"):
        members = value.get("names") or [""] * len(value.values)
        for number, (member, part) in enumerate(zip(members, value.values, strict=False), 1):
            member = member or str(number)
            found |= _series_in(f"{name}${member}" if name else member, part, depth + 1)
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
                f"The R file holds several objects: {list_choices(names)}. Choose one with sheet=."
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
