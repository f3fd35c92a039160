"""Summaries that print as text, HTML and LaTeX. Names and other user text are escaped in each."""

import html
import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from . import latex

# A paragraph, a list of named facts, or a table with its heading.
Block = str | Mapping[str, Any] | tuple[str, pd.DataFrame]

_WIDTH = 100
FOOT = "foot"  # in a table's ``attrs``: how many of its last rows stand below a rule


def number(value: Any) -> str:
    """Format one cell: four decimals where that shows the value well, and an exponent elsewhere."""
    if isinstance(value, complex | np.complexfloating):
        imaginary = f"{'+' if value.imag > 0 else '-'}{number(abs(value.imag))}i" if value.imag else ""
        return number(value.real) + imaginary
    if isinstance(value, tuple):
        return ", ".join(map(number, value))
    if not isinstance(value, float | np.floating):
        return "" if value is None or value is pd.NA else str(value)
    value = float(value)
    if math.isnan(value):
        return "n/a"
    if value == 0 or 1e-3 <= abs(value) < 1e4:
        return f"{value + 0.0:.4f}"
    return f"{value:.1f}" if 1e4 <= abs(value) < 1e12 else f"{value:.3e}"


def p_text(pvalue: float) -> str:
    """A p-value as it stands in a sentence."""
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"


def _cells(table: pd.DataFrame) -> list[list[str]]:
    """The header and the rows of a table, as text."""
    header = [
        ", ".join(str(name) for name in table.index.names if name is not None),
        *map(number, table.columns),
    ]
    labels = table.index if isinstance(table.index, pd.MultiIndex) else table.index.astype(str)
    rows = table.itertuples(index=False, name=None)
    return [header, *([number(label), *map(number, row)] for label, row in zip(labels, rows, strict=True))]


def text_table(rows: list[list[str]]) -> str:
    """Lay out cells in columns, the first flush left and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in rows)
    return "\n".join("  ".join(line).rstrip() for line in lines)


def html_table(table: pd.DataFrame) -> str:
    """A table as HTML, with every cell escaped."""
    header, *rows = ([html.escape(cell) for cell in row] for row in _cells(table))
    head = "".join(f"<th>{cell}</th>" for cell in header)
    body = "".join(f"<tr><th>{row[0]}</th>{''.join(f'<td>{c}</td>' for c in row[1:])}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """A title and its paragraphs, facts and tables. ``print`` shows it, and notebooks render it."""

    title: str
    blocks: tuple[Block, ...]

    def as_text(self) -> str:
        """Plain text."""
        parts = [f"{self.title}\n{'=' * min(len(self.title), _WIDTH)}"]
        for block in self.blocks:
            if isinstance(block, str):
                parts.append(textwrap.fill(block, _WIDTH, break_on_hyphens=False))
            elif isinstance(block, tuple):
                lines = text_table(_cells(block[1])).split("\n")
                if foot := block[1].attrs.get(FOOT):
                    lines.insert(len(lines) - foot, "-" * max(map(len, lines)))
                parts.append("\n".join([block[0], *lines]).lstrip("\n"))
            else:
                width = max(map(len, block)) + 1
                parts.append(
                    "\n".join(f"{key + ':':<{width}} {number(value)}" for key, value in block.items())
                )
        return "\n\n".join(parts)

    def as_html(self) -> str:
        """An HTML fragment."""
        parts = [f"<h4>{html.escape(self.title)}</h4>"]
        for block in self.blocks:
            if isinstance(block, str):
                parts.append(f"<p>{html.escape(block)}</p>")
            elif isinstance(block, tuple):
                parts.append(f"<p><b>{html.escape(block[0])}</b></p>{html_table(block[1])}")
            else:
                cells = ((html.escape(key), html.escape(number(value))) for key, value in block.items())
                parts.append(
                    f"<table>{''.join(f'<tr><th>{k}</th><td>{v}</td></tr>' for k, v in cells)}</table>"
                )
        return f"<div>{''.join(parts)}</div>"

    def as_latex(self) -> str:
        r"""A LaTeX fragment, with the parameters in Greek letters. The preamble needs ``\usepackage{booktabs}``."""
        parts = [
            rf"\par\addvspace{{\bigskipamount}}\noindent\textbf{{{latex.escape(self.title)}}}\par\nopagebreak\medskip"
        ]
        for block in self.blocks:
            if isinstance(block, str):
                parts.append(rf"\noindent {latex.sentence(block)}\par\medskip")
            elif isinstance(block, tuple):
                header, *rows = _cells(block[1])
                parts.append(latex.table(block[0], header, rows, block[1].attrs.get(FOOT, 0)))
            elif block:
                parts.append(latex.table("", None, [[key, number(value)] for key, value in block.items()]))
        return "\n\n".join(parts) + "\n"

    __repr__ = as_text
    _repr_html_ = as_html


class Summarised(ABC):
    """A result that shows its summary when printed, in a terminal or a notebook."""

    @abstractmethod
    def summary(self) -> Summary:
        """The result as text, HTML or LaTeX."""

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()
