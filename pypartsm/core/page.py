"""Self-contained HTML pages, on one template and style sheet."""

from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from .. import __version__
from .summary import html_table, number


def _table(table: pd.DataFrame) -> Markup:
    return Markup(f'<div class="scroll">{html_table(table)}</div>')  # html_table escapes every cell


def render_page(package: str, template: str, /, *, title: str, **context: Any) -> str:
    """Render the file ``template`` of ``package``, with all text escaped.

    The template begins with ``{% extends "page" %}`` and fills the block ``body``. It may add rules in the block
    ``style`` and a sentence to the footer in ``credit``. It has the filters ``table``, for a frame, and ``number``.
    """
    environment = jinja2.Environment(
        loader=jinja2.DictLoader({"page": (files(__package__) / "page.html.j2").read_text("utf-8")}),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {"table": _table, "number": number}
    page = environment.from_string((files(package) / template).read_text("utf-8"))
    return page.render(title=title, version=__version__, **context)
