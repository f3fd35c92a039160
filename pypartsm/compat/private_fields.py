"""Build a fit from the attributes that a pickle of release ec6cb53 holds.

Those pickles store each fit's private fields. The moved classes are found through ``moves.py``.
"""

from typing import Any

import numpy as np

from ..core.errors import collecting
from ..core.model.base import Estimates
from ..core.model.sample import Sample
from .saved_fits import build

_PERIODIC = ("coef", "rss", "counts", "triangles", "seasonal_variance", "pooled", "alpha")


def restore(blank: Any, state: dict[str, Any]) -> None:
    """Make the object that pickle has created into the fit with the same model, sample and estimates."""
    model, skipped = state["model"], state.get("_skipped")
    sample = Sample(
        state["_original"],
        state["_exog"],
        model.transform,
        skipped=np.empty((skipped, 0)) if skipped else None,
    )
    with collecting():
        fit = build(model, sample, _estimates(state, sample))
    vars(blank).update(vars(fit))
    if isinstance(fit, type(blank)):  # the model may build a subclass now
        object.__setattr__(blank, "__class__", type(fit))


def _estimates(state: dict[str, Any], sample: Sample) -> Estimates:
    if "_estimate" in state:
        found, design = dict(zip(_PERIODIC, state["_estimate"], strict=True)), state["_design"]
        order = int(np.max(state["model"].order))
        reach = order + design.reach - design.order
        return found | {"reach": reach, "ssr": float(found["rss"].sum()), "nobs": int(found["counts"].sum())}
    if "_weights" in state:
        start = dict(zip(("state", "first", "warmup"), state["_start"], strict=True))
        return {"weights": state["_weights"], "split": state["_split"]} | start
    if "_rho" in state:
        shocks = state["_shocks"][~np.isnan(state["_shocks"])]
        found = {name: state[f"_{name}"] for name in ("names", "beta", "rho", "root")}
        return found | {"ssr": float(shocks @ shocks), "nobs": len(shocks)}
    if "_members" in state:
        members = {name: fit for name, (fit, *_) in state["_members"].items()}
        return {
            "members": members,
            "weights": np.full(len(members), 1 / len(members)),
            "spent": {name: fit.nobs - df for name, (fit, _, df, *_) in state["_members"].items()},
            "candidates": state["_candidates"],
            "reasons": state["reasons"],
        }
    # The baselines and the decomposition, whose estimates are closed forms.
    return state["model"].estimate(sample)
