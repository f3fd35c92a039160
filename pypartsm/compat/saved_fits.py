"""Build a stored fit whose estimates may be those of an older release.

The estimates decide, and not the format's version: an old fit that is saved again keeps its old estimates.
"""

from typing import Any

from ..core.storable import stored_name


def _auto_forecast(model: Any, sample: Any, estimates: dict[str, Any]) -> Any:
    from ..automatic.cleaning import on_real_dates
    from .auto_forecast.adjusted import AdjustedFit
    from .auto_forecast.cycles import CyclesFit
    from .auto_forecast.smoothers import SmoothersFit

    if estimates.get("path") == "adjusted":
        return AdjustedFit(model, on_real_dates(sample, estimates["period"]), estimates)
    return (CyclesFit if estimates.get("path") == "cycles" else SmoothersFit)(model, sample, estimates)


def build(model: Any, sample: Any, estimates: dict[str, Any]) -> Any:
    """The fit that gives the forecasts which it gave when it was stored."""
    if stored_name(type(model)) == "AutoForecast" and "pipeline" not in estimates:
        return _auto_forecast(model, sample, estimates)
    return model.build(sample, estimates)
