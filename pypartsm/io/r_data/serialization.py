"""R's serialization format, as the manual "R Internals" describes it.

Vectors, lists and their attributes are kept. Functions, environments and the like are stepped over, and never run.
"""

import codecs
import io
import re
from collections.abc import Generator
from enum import IntEnum
from typing import Any

import numpy as np

from ..limits import check_shape
from .conversion import RValue

# A step yields the steps for its parts and is sent their results, so that no depth of nesting exhausts the stack.
Step = Generator[Any, Any, Any]


class Type(IntEnum):
    """The codes that begin an item."""

    SYMBOL, PAIRS, FUNCTION, ENVIRONMENT, PROMISE, CALL, SPECIAL, BUILTIN, STRING, LOGICAL = range(1, 11)
    INTEGER, REAL, COMPLEX, STRINGS, DOTS = range(13, 18)
    LIST, EXPRESSION, BYTECODE, POINTER, WEAK_REFERENCE, RAW, S4 = range(19, 26)
    COMPACT, PAIRS_WITH_ATTRIBUTES, CALL_WITH_ATTRIBUTES, BASE, EMPTY, REPEAT, FIRST_OF_REPEATS = range(
        238, 245
    )
    PERSISTENT, PACKAGE, NAMESPACE, BASE_NAMESPACE, MISSING, UNBOUND, GLOBAL, NULL, REFERENCE = range(
        247, 256
    )


_CHAINS = {Type.PAIRS, Type.FUNCTION, Type.PROMISE, Type.CALL, Type.DOTS}
_CONSTANTS = {Type.BASE, Type.EMPTY, Type.BASE_NAMESPACE, Type.MISSING, Type.UNBOUND, Type.GLOBAL, Type.NULL}
_ATTRIBUTED_CODE = {Type.PAIRS_WITH_ATTRIBUTES, Type.CALL_WITH_ATTRIBUTES}
_CODE = {Type.PAIRS, Type.CALL, Type.FIRST_OF_REPEATS, *_ATTRIBUTED_CODE}
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN_1 = 1 << 9, 1 << 10, 1 << 14
_INTEGER_NA = -(2**31)
_NOTHING = RValue(None)


class _Binary:
    def __init__(self, file: io.BytesIO, order: str) -> None:
        self.file, self.order = file, order

    def string(self, length: int) -> bytes:
        content = self.file.read(length)
        if len(content) != length:
            raise EOFError("it ends too soon")
        return content

    raw = string

    def integer(self) -> int:
        return int.from_bytes(self.string(4), "big" if self.order == ">" else "little", signed=True)

    def integers(self, count: int) -> np.ndarray:
        return np.frombuffer(self.string(4 * count), f"{self.order}i4").astype(float)

    def reals(self, count: int) -> np.ndarray:
        return np.frombuffer(self.string(8 * count), f"{self.order}f8").astype(float)


class _Ascii:
    def __init__(self, file: io.BytesIO) -> None:
        self.file = file

    def line(self) -> bytes:
        if not (line := self.file.readline()).endswith(b"\n"):
            raise EOFError("it ends too soon")
        return line.strip()

    def string(self, length: int) -> bytes:
        return codecs.decode(self.line().replace(b"\\?", b"?"), "unicode_escape").encode("latin-1")

    def raw(self, length: int) -> bytes:
        return bytes(int(self.line(), 16) for _ in range(length))

    def integer(self) -> int:
        return _INTEGER_NA if (line := self.line()) == b"NA" else int(line)

    def integers(self, count: int) -> np.ndarray:
        return np.array([self.integer() for _ in range(count)], float)

    def reals(self, count: int) -> np.ndarray:
        lines = (self.line().decode().replace("NA", "nan") for _ in range(count))
        return np.array([float.fromhex(line) if "x" in line else float(line) for line in lines], float)


def _by_name(pairs: RValue) -> dict[str, RValue]:
    return dict(zip(pairs.get("names"), pairs.values or [], strict=False))


class _Reader:
    def __init__(self, stream: _Binary | _Ascii) -> None:
        self.stream = stream
        self.seen: list[RValue] = []  # what a later item may refer to
        self.expanded = 0

    def length(self) -> int:
        if (length := self.stream.integer()) < 0:
            raise ValueError("a vector is too long")
        return length

    def string(self, flags: int) -> str | None:
        if (length := self.stream.integer()) == -1:
            return None
        content = self.stream.string(length)
        try:
            return content.decode("cp1252" if flags & _LATIN_1 else "utf-8")
        except UnicodeDecodeError:
            return content.decode("latin-1")

    def strings(self) -> list[str | None]:
        return [self.string(self.stream.integer()) for _ in range(self.length())]

    def skip(self, count: int) -> Step:
        for _ in range(count):
            yield self.item()

    def item(self, flags: int | None = None) -> Step:
        flags = self.stream.integer() if flags is None else flags
        kind = Type(flags & 255)
        if kind in _CONSTANTS:
            return _NOTHING
        if kind in _CHAINS:
            return (yield self.chain(flags))
        if kind == Type.REFERENCE:
            return self.seen[(flags >> 8 or self.stream.integer()) - 1]
        if kind == Type.COMPACT:
            return (yield self.compact())
        if kind == Type.SYMBOL:
            self.seen.append(RValue([self.string(self.stream.integer())]))
            return self.seen[-1]
        if kind in (Type.PERSISTENT, Type.PACKAGE, Type.NAMESPACE, Type.ENVIRONMENT):
            self.stream.integer()
            self.seen.append(_NOTHING)
            if kind == Type.ENVIRONMENT:
                yield self.skip(4)  # its parent, variables, hash table and attributes
            else:
                self.strings()
            return _NOTHING
        values = yield self.content(kind, flags)
        attributes = _by_name((yield self.item())) if flags & _HAS_ATTRIBUTES else {}
        return RValue(values, attributes, logical=kind == Type.LOGICAL)

    def content(self, kind: Type, flags: int) -> Step:
        """The values of a vector or a list, and None for anything else."""
        if kind in (Type.LOGICAL, Type.INTEGER):
            values = self.stream.integers(self.length())
            return np.where(values == _INTEGER_NA, np.nan, values)
        if kind == Type.REAL:
            return self.stream.reals(self.length())
        if kind == Type.STRINGS:
            return self.strings()
        if kind in (Type.LIST, Type.EXPRESSION):
            parts = []
            for _ in range(self.length()):
                parts.append((yield self.item()))
            return parts
        if kind in (Type.STRING, Type.SPECIAL, Type.BUILTIN):
            self.string(flags)
        elif kind == Type.COMPLEX:
            self.stream.reals(2 * self.length())
        elif kind == Type.RAW:
            self.stream.raw(self.length())
        elif kind in (Type.POINTER, Type.WEAK_REFERENCE):
            self.seen.append(_NOTHING)
            yield self.skip(2 if kind == Type.POINTER else 0)
        elif kind == Type.BYTECODE:
            self.stream.integer()
            yield self.bytecode()
        elif kind != Type.S4:
            raise ValueError(f"an item of type {kind.value} is out of place")
        return None

    def chain(self, flags: int) -> Step:
        """A pairlist as a named list. Calls and functions are chained in the same way."""
        kept = flags & 255 == Type.PAIRS
        names, parts = [], []
        while flags & 255 in _CHAINS:
            yield self.skip(bool(flags & _HAS_ATTRIBUTES))
            tag = (yield self.item()) if flags & _HAS_TAG else _NOTHING
            names.append(tag.values[0] if isinstance(tag.values, list) and tag.values else "")
            parts.append((yield self.item()))
            flags = self.stream.integer()
        yield self.item(flags)
        return RValue(parts, {"names": RValue(names)}) if kept else _NOTHING

    def compact(self) -> Step:
        """A vector that R stores as a recipe, such as 1:100."""
        recipe = (yield self.item()).values[0].values[0]
        state = (yield self.item()).values
        attributes = _by_name((yield self.item()))
        if recipe in ("compact_intseq", "compact_realseq"):
            count, first, step = state
            self.expanded += int(count)
            check_shape(self.expanded, 1)  # 1:1e9 takes a few bytes in the file
            return RValue(first + step * np.arange(count), attributes)
        if recipe == "deferred_string":
            return RValue(
                [None if np.isnan(each) else f"{each:.15g}" for each in state[0].values], attributes
            )
        if recipe.startswith("wrap_"):
            return RValue(state[0].values, attributes, state[0].logical)
        return RValue(None, attributes)

    def bytecode(self) -> Step:
        yield self.item()
        for _ in range(self.length()):
            kind = self.stream.integer()
            yield self.bytecode() if kind == Type.BYTECODE else self.code(kind)

    def code(self, kind: int) -> Step:
        """A constant of byte code, whose calls are stored in a way of their own."""
        while kind in _CODE:
            if kind == Type.FIRST_OF_REPEATS:
                _, kind = self.stream.integer(), self.stream.integer()
            yield self.skip(1 + (kind in _ATTRIBUTED_CODE))
            yield self.code(self.stream.integer())
            kind = self.stream.integer()
        if kind == Type.REPEAT:
            self.stream.integer()
        else:
            yield self.item()


def _run(step: Step) -> Any:
    waiting, result = [step], None
    while waiting:
        try:
            waiting.append(waiting[-1].send(result))
            result = None
        except StopIteration as done:
            waiting.pop()
            result = done.value
    return result


def unserialize(content: bytes) -> dict[str, RValue]:
    """The objects in an unpacked R file, by name. That of an ``.rds`` is named ``""``."""
    file = io.BytesIO(content)
    workspace = bool(re.match(rb"RD[XAB]", content) and file.readline())
    layout = file.readline().strip()
    stream = _Ascii(file) if layout == b"A" else _Binary(file, ">" if layout == b"X" else "<")
    version, _, _ = (stream.integer() for _ in range(3))
    if version == 3:
        stream.string(stream.integer())  # the encoding of the computer that wrote it
    root = _run(_Reader(stream).item())
    return _by_name(root) if workspace else {"": root}
