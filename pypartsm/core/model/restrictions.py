"""Linear restrictions written with the parameters' names, and their Wald test."""

import difflib
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..arrays import FloatArray, IntArray
from ..errors import InputError, listing
from .hypothesis import HypothesisTest, f_test

_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_WORD = re.compile(r"[^\s=,;+\-*/()\[]*(\[[^\]]*\]?)?")
_OPERATOR = re.compile(r"==|[=,;+\-*/()]")
_EXAMPLE = "'a = b, 2*c + d = 1'"
_SINGULAR = 1e-14  # an eigenvalue of a correlation matrix this small, for each of its rows, is rounding error
_MAX_DEPTH = 50

_CONSTANT = -1
_Sum = dict[int, float]  # the weight of each parameter by its position, and the constant


def _plus(first: _Sum, second: _Sum, factor: float) -> _Sum:
    return first | {key: first.get(key, 0.0) + factor * value for key, value in second.items()}


def _without_spaces_in_brackets(text: str) -> str:
    return re.sub(r"\[[^\[\]]*\]", lambda found: re.sub(r"\s*([\[\],])\s*", r"\1", found[0]), text)


class _Parser:
    """Reads equations by recursive descent. A name may hold any character, so the longest one that fits is taken."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self.positions = {_without_spaces_in_brackets(name): i for i, name in enumerate(names)}
        self.positions |= {f"`{name}`": i for name, i in self.positions.items()}
        self.lengths = sorted({len(name) for name in self.positions if name}, reverse=True)
        self.text = ""
        self.tokens: list[str | _Sum] = []

    def equations(self, text: str) -> list[_Sum]:
        """Sums that the restrictions set to zero."""
        self.text, self.tokens, rest = text, [], _without_spaces_in_brackets(text).strip()
        while rest:
            token, length = self._token(rest)
            self.tokens.append(token)
            rest = rest[length:].lstrip()
        self.tokens.reverse()
        equations = []
        while self.tokens:
            sides = [self._sum(0)]
            while self._take("=", "=="):
                sides.append(self._sum(0))
            equations += [_plus(side, sides[-1], -1.0) for side in sides[:-1]] or sides
            if self.tokens and not self._take(",", ";"):
                raise self._unreadable("an operator or a comma is missing")
        return equations

    def _token(self, rest: str) -> tuple[str | _Sum, int]:
        number = _NUMBER.match(rest)
        for length in self.lengths:
            name, following = rest[:length], rest[length : length + 1]
            if len(name) == length and name in self.positions and not re.match(r"[\w\[.]", following):
                if number and number.end() == length:
                    raise self._unreadable(
                        f"{name} is a number and a name. Write `{name}`, or the number as {name}e0"
                    )
                if not number or number.end() < length:
                    return {self.positions[name]: 1.0}, length
        if number:
            return {_CONSTANT: float(number[0])}, number.end()
        if operator := _OPERATOR.match(rest):
            return operator[0], operator.end()
        if rest[0] in "<>!^" or not (word := _WORD.match(rest)) or re.search(r"[<>^]", word[0]):
            raise self._unreadable("only linear equalities can be tested")
        close = difflib.get_close_matches(word[0], self.names, 3)
        hint = f"The nearest names are {listing(close)}" if close else f"Its names are {listing(self.names)}"
        raise InputError(f"The fit has no parameter {word[0]!r}. {hint}; see params.")

    def _unreadable(self, cause: str) -> InputError:
        return InputError(
            f"Cannot read {listing([self.text])!r}: {cause}. Restrictions look like {_EXAMPLE}."
        )

    def _take(self, *operators: str) -> Any:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in operators else None

    def _sum(self, depth: int) -> _Sum:
        total = self._product(depth)
        while sign := self._take("+", "-"):
            total = _plus(total, self._product(depth), 1.0 if sign == "+" else -1.0)
        return total

    def _product(self, depth: int) -> _Sum:
        product = self._factor(depth)
        while operator := self._take("*", "/"):
            other = self._factor(depth)
            if operator == "*" and set(product) == {_CONSTANT}:
                product, other = other, product
            if set(other) != {_CONSTANT}:
                raise self._unreadable("a product or ratio of parameters is not linear")
            if operator == "/" and not other[_CONSTANT]:
                raise self._unreadable("it divides by zero")
            product = _plus({}, product, other[_CONSTANT] if operator == "*" else 1 / other[_CONSTANT])
        return product

    def _factor(self, depth: int) -> _Sum:
        if depth > _MAX_DEPTH:
            raise self._unreadable("it is nested too deeply")
        if sign := self._take("+", "-"):
            return _plus({}, self._factor(depth + 1), 1.0 if sign == "+" else -1.0)
        if self._take("("):
            inside = self._sum(depth + 1)
            if not self._take(")"):
                raise self._unreadable("a parenthesis is not closed")
            return inside
        if not self.tokens or not isinstance(token := self.tokens.pop(), dict):
            raise self._unreadable("a name or a number is missing")
        return token


def _linear_system(texts: Sequence[str], names: Sequence[str]) -> tuple[IntArray, FloatArray, FloatArray]:
    """The positions of the parameters that occur, and R and r in ``R b = r``."""
    parser = _Parser(names)
    equations = [equation for text in texts for equation in parser.equations(text)]
    used = sorted({key for equation in equations for key, value in equation.items() if value} - {_CONSTANT})
    if not used:
        raise InputError(f"The restrictions involve no parameter. They look like {_EXAMPLE}.")
    rows = np.array([[equation.get(key, 0.0) for key in (*used, _CONSTANT)] for equation in equations])
    if not np.isfinite(rows).all():
        raise InputError("A number in the restrictions overflows. Scale both sides down.")
    largest = np.abs(rows[:, :-1]).max(axis=1, keepdims=True)
    rows /= np.where(largest > 0, largest, 1.0)
    matrix, targets = rows[:, :-1], -rows[:, -1]
    solution = np.linalg.lstsq(matrix, targets, rcond=None)[0]
    if np.abs(matrix @ solution - targets).max() > 1e-8 * (np.abs(matrix) @ np.abs(solution)).max():
        raise InputError("The restrictions contradict one another, so no parameters satisfy them. Drop one.")
    kept = largest[:, 0] > 0
    return np.array(used), matrix[kept], targets[kept]


def wald_test(
    restrictions: Any,
    names: Sequence[str],
    values: FloatArray,
    covariance: Callable[[IntArray], FloatArray],
    df_resid: float,
) -> HypothesisTest:
    """``W = (R b - r)' (R V R')^+ (R b - r)``, as F on ``df_resid``, or as chi-squared where that is infinite.

    ``covariance(positions)`` is the block of V for the parameters at these positions. The degrees of freedom are
    the rank of ``R V R'``, so a restriction that follows from the others, or from the model, does not count.
    """
    from scipy.special import chdtrc

    texts = [restrictions] if isinstance(restrictions, str) else restrictions
    if not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"restrictions must be text such as {_EXAMPLE}, or a list of such texts.")
    used, matrix, targets = _linear_system(texts, names)
    block = covariance(used)
    scale = np.abs(matrix) @ np.sqrt(np.diag(block))
    if not np.isfinite(block).all() or not scale.all():
        raise InputError("A restriction involves only parameters that have no standard error. Drop it.")
    matrix, targets = matrix / scale[:, None], targets / scale
    variances, axes = np.linalg.eigh(matrix @ block @ matrix.T)
    free, distances = variances > _SINGULAR * len(variances), axes.T @ (matrix @ values[used] - targets)
    if not free.any():
        raise InputError(
            "The model fixes what these restrictions test, so there is nothing to test. Drop them."
        )
    # The model's own restrictions are curved, so a null that obeys them misses their tangent by a little.
    if np.linalg.norm(distances[~free]) > np.linalg.norm(distances[free]) + 1e-6:
        raise InputError(
            "The restrictions contradict one that the model imposes, such as that the alphas multiply to one. "
            "Drop one of them."
        )
    statistic, rank = float((distances[free] ** 2 / variances[free]).sum()), int(free.sum())
    null = ", ".join(" ".join(text.split()) for text in texts)
    null += "" if "=" in null else " (each is zero)" if len(matrix) > 1 else " = 0"
    hypotheses = null, "no restriction"
    if math.isfinite(df_resid):
        return f_test("Wald test", statistic / rank, (rank, df_resid), *hypotheses)
    return HypothesisTest(
        "Wald test", statistic, float(chdtrc(rank, statistic)), rank, *hypotheses, "chi-squared"
    )
