"""Where the names of older releases are now, so that their pickles open and their import paths work."""

import functools
import importlib
import importlib.util
import sys
from types import SimpleNamespace
from typing import Any, cast

_ROOT = __name__.partition(".")[0] + "."


class Values(tuple[Any, ...]):
    """Stands in for a named tuple that only old pickles hold."""

    def __new__(cls, *values: Any) -> "Values":
        return super().__new__(cls, values)


# A module and its new place, or one name and its new module (and name), or the class that stands in for it.
MOVED: dict[str, Any] = {
    "automatic.chosen": "automatic.fit",
    "automatic.doubt": "automatic.alternative",
    "automatic.cycles.fit": "compat.auto_forecast.cycles",
    "automatic.cycles.lag_model": "automatic.members.profiles",
    "automatic.effects.fit": "compat.auto_forecast.adjusted",
    "automatic.effects.shifted": "compat.auto_forecast.shifted",
    "automatic.pooling": "compat.auto_forecast.pooling",
    "automatic.smoothers": "compat.auto_forecast.smoothers",
    "core.autocorrelation": "core.numerics.autocorrelation",
    "core.diagnostics": "core.model.diagnostics",
    "core.distribution": "core.model.distribution",
    "core.durbin_watson": "core.model.durbin_watson",
    "core.exog": "core.series.exog",
    "core.fit": "core.model.fit",
    "core.forecast": "core.model.forecast",
    "core.hypothesis": "core.model.hypothesis",
    "core.indexes": "core.series.indexes",
    "core.lstsq": "core.numerics.lstsq",
    "core.model": "core.model.base",
    "core.regression": "core.model.regression",
    "core.seasonal": "core.numerics.seasonal",
    "core.series": "core.series.timeseries",
    "core.spacing": "core.series.spacing",
    "core.timeline": "core.series.timeline",
    "core.transform": "core.series.transform",
    "core.values": "core.series.values",
    "partsm._correlogram": "partsm.correlogram",
    "partsm._detcomp": "partsm.detcomp",
    "partsm._fits": "partsm.fits",
    "partsm._ftests": "partsm.ftests",
    "partsm._objects": "partsm.objects",
    "partsm._predict": "partsm.predict",
    "partsm._unit_root": "partsm.unit_root",
    "partsm._vector": "partsm.vector",
    "periodic.basis": "periodic.solvers.basis",
    "periodic.blocks": "periodic.solvers.blocks",
    "periodic.cointegration": "periodic.inference.cointegration",
    "periodic.correlogram": "periodic.describe.correlogram",
    "periodic.covariance": "periodic.solvers.covariance",
    "periodic.design": "periodic.solvers.design",
    "periodic.estimate": "periodic.solvers.estimate",
    "periodic.fit": "periodic.models.fit",
    "periodic.floquet": "periodic.solvers.floquet",
    "periodic.ftests": "periodic.inference.ftests",
    "periodic.integrated": "periodic.solvers.integrated",
    "periodic.johansen": "periodic.solvers.johansen",
    "periodic.models": "periodic.models.autoregressions",
    "periodic.nested": "periodic.inference.nested",
    "periodic.order": "periodic.inference.order",
    "periodic.portmanteau": "periodic.inference.portmanteau",
    "periodic.process": "periodic.models.process",
    "periodic.recursion": "periodic.solvers.recursion",
    "periodic.resampling": "periodic.solvers.resampling",
    "periodic.robust": "periodic.inference.robust",
    "periodic.search": "periodic.solvers.search",
    "periodic.seasonal_moments": "periodic.describe.seasonal_moments",
    "periodic.unit_root": "periodic.inference.unit_root",
    "periodic.vector": "periodic.models.vector",
    "r._comparison": "r.comparison",
    "smoothing.extend": "core.series.extend",
    "workflow.accuracy": "evaluation.accuracy",
    "workflow.analysis": "analysis.analysis",
    "workflow.auto": "automatic.auto",
    "workflow.auto_members": "automatic.members",
    "workflow.backtest": "evaluation.backtest",
    "workflow.backtest_result": "evaluation.backtest_result",
    "workflow.combination": "compat.auto_forecast.pooling",
    "workflow.comparison": "evaluation.comparison",
    "workflow.conclusions": "analysis.conclusions",
    "workflow.identification": "analysis.identification",
    "workflow.measures": "evaluation.measures",
    "workflow.pairing": "evaluation.pairing",
    "workflow.panel": "panel.many",
    "workflow.panel_dask": "panel.on_dask",
    "workflow.panel_input": "panel.frames",
    "workflow.panel_jobs": "panel.jobs",
    "workflow.panel_run": "panel.workers",
    "workflow.recipe": "analysis.recipe",
    "workflow.report": "analysis.report",
    "automatic.doubt:Doubt": "automatic.alternative:Alternative",
    "automatic.pooling:Averaged": "automatic.combination",
    "classical.decomposition:Decomposition": "classical.decomposition_forecast",
    "classical.decomposition:DecompositionFit": "classical.decomposition_forecast",
    "periodic.design:Design": SimpleNamespace,
    "periodic.design:Terms": Values,
    "periodic.estimate:Estimate": Values,
    "workflow.auto:_Member": Values,
    "workflow.combination:Averaged": "automatic.combination",
}


def find_moved(module: str, name: str) -> Any:
    """What this name in this module once meant."""
    old = module.removeprefix(_ROOT)
    place = MOVED.get(f"{old}:{name}", MOVED.get(old))
    if place is None or name.startswith("__") or (name.islower() and _is_submodule(module, name)):
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    if not isinstance(place, str):
        return place
    module, _, renamed = place.partition(":")
    return getattr(importlib.import_module(_ROOT + module), renamed or name)


def _is_submodule(module: str, name: str) -> bool:
    return (
        hasattr(sys.modules[module], "__path__") and importlib.util.find_spec(f"{module}.{name}") is not None
    )


class _Finder:
    """Makes the modules that no longer exist. It comes last, so a real module always wins."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        old = name.removeprefix(_ROOT)
        if old == name or not any(each == old or each.startswith(f"{old}.") for each in MOVED):
            return None
        return importlib.util.spec_from_loader(name, cast(Any, self), is_package=old not in MOVED)

    def create_module(self, spec: Any) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        module.__getattr__ = functools.partial(find_moved, module.__name__)


def install() -> None:
    """Let the old modules be imported."""
    sys.meta_path.append(_Finder())
