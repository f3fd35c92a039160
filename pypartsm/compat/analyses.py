"""Analyses that older releases pickled."""

from typing import Any

from ..analysis.candidates import SEASONAL, WITHOUT_UNIT_ROOT
from ..analysis.cleaning import Cleaned
from ..analysis.verdict import judge


def with_verdict(state: dict[str, Any]) -> dict[str, Any]:
    """An analysis of ec6cb53 gets a verdict, on the series as it is."""
    cleaned = Cleaned(state["fit"].sample)
    state["_found"].verdict = judge(cleaned)
    note = "These conclusions were saved without a verdict, and may differ from it. Run analyze again."
    state |= dict.fromkeys(("outliers", "rival_fit", "rival_forecast"))
    return state | {"_cleaned": cleaned, "depends_on_outliers": (), "notes": (*state["notes"], note)}


def with_differences(state: dict[str, Any]) -> dict[str, Any]:
    """A verdict of 938491d gets the differences of its model."""
    kind, model = state["kind"], state["model"]
    differences = int(kind not in WITHOUT_UNIT_ROOT and getattr(model, "root", 1) == 1)
    if kind == SEASONAL and hasattr(model, "seasonal_order"):
        differences += model.order[1]
    rows = tuple(row | {"near_unit_root": False} for row in state["_rows"])
    return state | {"differences": differences, "_rows": rows}
