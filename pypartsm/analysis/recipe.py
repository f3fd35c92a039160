"""The Python and R lines that repeat an analysis. No name of the user's enters them."""

import textwrap
from typing import Any

import pandas as pd

from ..arima.model import SeasonalARIMA
from ..core.arrays import FloatArray
from ..core.model.sample import Sample
from ..core.series.timeseries import TimeSeries
from ..periodic.solvers.design import DETERMINISTIC
from .findings import Findings

_MOST_VALUES = 5_000  # a longer series is not written into the page


def _numbers(values: FloatArray, missing: str) -> str:
    text = ", ".join(
        repr(value).removesuffix(".0") if value == value else missing for value in values.tolist()
    )
    return "\n" + textwrap.fill(text, 96, initial_indent="    ", subsequent_indent="    ") + "\n"


def _transformed(name: str, transform: str | float, library: str, power: str) -> str:
    if isinstance(transform, str) or transform == 0:
        return f"{library}{transform or 'log'}({name})"
    return f"({name} {power} ({transform!r}) - 1) / {transform!r}"


def _start(series: TimeSeries) -> tuple[int, int]:
    first = series.labels(0, 1)
    dated = isinstance(first, pd.PeriodIndex | pd.DatetimeIndex) and series.period in (4, 12)
    return int(first[0].year) if dated else 1, series.first_season + 1


def _data(sample: Sample) -> tuple[TimeSeries, list[FloatArray], bool]:
    series, exog = sample.original, sample.exog
    columns = [] if exog is None else list(exog.values.T)
    return series, columns, len(series) * (1 + len(columns)) <= _MOST_VALUES


def _ask_for_data(series: TimeSeries, columns: list[FloatArray]) -> str:
    return f"# Put the {len(series):,} observations in values{', and the regressors in X' * bool(columns)}."


def _outlier_lines(analysis: Findings, exog: str) -> list[str]:
    """The lines that define ``adjusted``, to fit, and ``kept``, to test."""
    transform = "auto" if analysis.model.transform is None else analysis.model.transform
    lines = [
        f"outliers = pts.find_outliers(y, transform={transform!r}{exog})",
        "print(outliers)",
        "adjusted = outliers.adjusted",
        "kept = adjusted.mask(outliers.set_aside)",
    ]
    if (start := analysis._cleaned.unresolved) is not None:
        lines.append(f"kept.iloc[{start}:] = np.nan")
    return lines


def _forecast_lines(analysis: Findings) -> list[str]:
    lines = []
    for fit, forecast in ((analysis.fit, analysis.forecast), (analysis.rival_fit, analysis.rival_forecast)):
        if fit is not None and forecast is not None:
            model = f"pts.{fit.model!r}"
            model = f"pts.WithoutOutliers({model})" if analysis._cleaned.outliers else model
            lines.append(f"print({model}.fit(y).forecast({len(forecast.mean)}, level={forecast.level}))")
    return lines


def python_lines(analysis: Findings) -> tuple[str, str]:
    """The lines that define the data, and those that analyse them."""
    (series, columns, small), found, model = _data(analysis._cleaned.given), analysis._found, analysis.model
    data = ["import numpy as np", "import pypartsm as pts", ""]
    if small:
        data.append(f"values = [{_numbers(series.values, 'np.nan')}]")
        if columns:
            data.append(
                "X = np.column_stack([" + ", ".join(f"[{_numbers(c, 'np.nan')}]" for c in columns) + "])"
            )
    else:
        data.append(_ask_for_data(series, columns))
    data.append(f"y = pts.as_series(values, period={series.period}, start={_start(series)})")

    exog, cleaned = ", exog=X" * bool(columns), bool(analysis._cleaned.outliers)
    lines = _outlier_lines(analysis, exog) if cleaned else []
    adjusted, kept = ("adjusted", "kept") if cleaned else ("y", "y")
    z = kept if model.transform is None else "z"
    if model.transform is not None:
        lines.append(f"z = {_transformed(kept, model.transform, 'np.', '**')}")
    for key in ("PAR", "seasonal_variance", "periodicity", "unit_root", "pari", "pari_minus", "trend", "AR"):
        if key in found.calls:
            name, options = found.calls[key]
            arguments = (
                f"{z}, " + ", ".join(f"{option}={value!r}" for option, value in options.items()) + exog
            )
            if key == "seasonal_variance":
                arguments = f"pts.PAR({options['order']}, {found.deterministic!r}).fit({z}{exog})"
            lines.append(f"print(pts.{name}({arguments}))")
    lines += [f"fit = pts.{model!r}.fit({adjusted}{exog})", "print(fit.summary())"]
    if analysis.diagnostics is not None:
        lines.append("print(fit.diagnostics())")
    if not columns:
        lines += _forecast_lines(analysis)
    if (backtest := analysis.backtest) is not None:
        lines += [
            "models = {",
            *(f"    {name!r}: pts.{each!r}," for name, each in backtest.models.items()),
            "}",
        ]
        lines.append(
            f"print(pts.backtest({kept}, models, {backtest.steps}, origins={len(backtest.origins)}{exog}))"
        )
    return "\n".join(data), "\n".join(lines)


def r_lines(analysis: Findings) -> tuple[str, str]:
    """The same for R's partsm, as far as it goes."""
    (series, columns, small), found, model = _data(analysis.fit.sample), analysis._found, analysis.model
    data = ["library(partsm)", ""]
    if analysis._cleaned.outliers:
        data.append(
            "# The values are those of the series without its outliers: find_outliers(y).adjusted in Python."
        )
    if small:
        data.append(f"values <- c({_numbers(series.values, 'NA')})")
        if columns:
            data.append("X <- cbind(" + ", ".join(f"c({_numbers(column, 'NA')})" for column in columns) + ")")
    else:
        data.append(_ask_for_data(series, columns))
    data.append(f"y <- ts(values, start = c{_start(series)}, frequency = {series.period})")

    flags: list[Any] = [int(flag) for flag in DETERMINISTIC[found.deterministic]]
    order, kind = found.calls["periodicity"][1]["order"], type(model).__name__
    lines = [
        "z <- y" if model.transform is None else f"z <- {_transformed('y', model.transform, '', '^')}",
        "detcomp <- list(regular = c({}, {}, 0), seasonal = c({}, {}), regvar = {})".format(
            *flags, "X" if columns else 0
        ),
        f'par <- fit.ar.par(z, "PAR", detcomp, p = {found.calls["seasonal_variance"][1]["order"]})',
        f"Fsh.test(residuals(par@lm.par), s = {series.period})",
        f"Fpar.test(z, detcomp, p = {order})",
    ]
    nonlinear = [f"LRurpar.test(z, detcomp, p = {order})"]
    nonlinear += [
        f'Fpari.piar.test(z, detcomp, p = {order}, type = "{name}")'
        for key, name in (("pari", "PARI1"), ("pari_minus", "PARI-1"))
        if key in found.calls
    ]
    if kind == "PIAR" and model.deterministic == found.deterministic and model.trend is None:
        nonlinear.append(f"fit.piar(z, detcomp, p = {order})")
    elif kind in ("AR", "PAR") and model.order:
        lines.append(f'fit.ar.par(z, "{kind}", detcomp, p = {model.order})')
    if order <= 2:
        lines += [
            "# try() is there because partsm's nls does not always converge.",
            *(f"try({c})" for c in nonlinear),
        ]
    else:
        lines.append("# partsm fits and tests unit roots only up to order 2.")
    if isinstance(rival := analysis.rival_fit and analysis.rival_fit.model, SeasonalARIMA):
        regressors = ["seq_along(z)"] * rival.drift + ["X"] * bool(columns)
        xreg = f", xreg = cbind({', '.join(regressors)})" * bool(regressors)
        lines.append(f"try(arima(z, c{rival.order}, c{rival.seasonal_order}{xreg}))")
    if not any(flags) and not columns:
        lines = ["# partsm cannot fit a model without deterministic terms."]
    return "\n".join(data), "\n".join(lines)
