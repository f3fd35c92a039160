"""Scenarios and their check as one self-contained HTML page."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from ...core.page import render_page
from ...core.summary import Summary
from ...plots.canvas import data_url
from .check import ScenarioCheck

_PICTURED = 6  # sites
_LISTED = 40  # misses


def render(made: Summary, check: ScenarioCheck, plot: Callable[..., Any], sites: pd.Index) -> str:
    """The page. With many sites it pictures those that miss most often. The template escapes all text."""
    rows = check.to_frame()
    missed = rows[~rows["preserved"].fillna(True)].drop(columns="preserved")
    counts = pd.concat([missed["site"], missed["other site"]]).value_counts()
    worst = sorted(sites, key=lambda site: -counts.get(site, 0))[:_PICTURED]
    pictured = [site for site in sites if site in worst]
    listed = missed.groupby("statistic", sort=False).head(_LISTED // max(len(check.not_preserved), 1))
    listed = listed.set_index("statistic").dropna(axis=1, how="all").astype(object)
    height = 10.5 if "exceeded" in rows else 8
    blocks: tuple[Any, ...] = check.summary().blocks
    verdict, (_, table), *rest = blocks
    return render_page(
        __package__,
        "report.html.j2",
        title="Flow scenarios",
        facts=made.blocks[0],
        verdict=verdict,
        table=table,
        advice=check.advice,
        notes=rest[len(check.advice) :],
        listed=listed.where(listed.notna(), None),
        misses=len(missed),
        sites=len(sites),
        fan=data_url(partial(plot, sites=pictured), 1.2 + 1.8 * len(pictured), 8),
        pictures={str(site): data_url(partial(check.plot, site=site), height, 9.5) for site in pictured},
    )
