"""Scenarios and their check as one self-contained HTML page."""

from collections.abc import Callable
from functools import partial
from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from ... import __version__
from ...core.summary import Summary, html_table
from ...plots.canvas import data_url
from .check import ScenarioCheck

_PICTURED = 6  # sites
_LISTED = 40  # misses


def _table(table: pd.DataFrame) -> Markup:
    return Markup(f'<div class="scroll">{html_table(table)}</div>')  # html_table escapes every cell


def render(made: Summary, check: ScenarioCheck, plot: Callable[..., Any], sites: pd.Index) -> str:
    """The page. With many sites it pictures those that miss most often. The template escapes all text."""
    rows = check.to_frame()
    missed = rows[~rows["preserved"].fillna(True)].drop(columns="preserved")
    counts = pd.concat([missed["site"], missed["other site"]]).value_counts()
    worst = sorted(sites, key=lambda site: -counts.get(site, 0))[:_PICTURED]
    pictured = [site for site in sites if site in worst]
    listed = missed.groupby("statistic", sort=False).head(_LISTED // max(len(check.not_preserved), 1))
    listed = listed.set_index("statistic").dropna(axis=1, how="all").astype(object)
    blocks: tuple[Any, ...] = check.summary().blocks
    verdict, (_, table), *notes = blocks
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["table"] = _table
    return environment.from_string((files(__package__) / "report.html.j2").read_text("utf-8")).render(
        facts=made.blocks[0],
        verdict=verdict,
        table=table,
        notes=notes,
        listed=listed.where(listed.notna(), None),
        misses=len(missed),
        sites=len(sites),
        fan=data_url(partial(plot, sites=pictured), 1.2 + 1.8 * len(pictured), 8),
        pictures={str(site): data_url(partial(check.plot, site=site), 8, 9.5) for site in pictured},
        version=__version__,
    )
