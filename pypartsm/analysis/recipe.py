"""The Python and R lines that repeat an analysis. No name of the user's enters them."""

import textwrap
from dataclasses import replace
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


def _matrix(name: str, columns: list[FloatArray]) -> str:
    return (
        f"{name} = np.column_stack([" + ", ".join(f"[{_numbers(each, 'np.nan')}]" for each in columns) + "])"
    )


def _python_data(analysis: Findings) -> list[str]:
    """The lines that define ``y``, the regressors ``X`` and the calendar's columns ``C``."""
    (series, columns, small), calendar = _data(analysis._cleaned.given), analysis._cleaned.calendar_columns
    lines = ["import numpy as np", "import pypartsm as pts", ""]
    if small:
        lines += [f"values = [{_numbers(series.values, 'np.nan')}]", *[_matrix("X", columns)] * bool(columns)]
    else:
        lines.append(_ask_for_data(series, columns))
    if calendar is not None:
        lines += [
            f"# The calendar's regressors: {', '.join(calendar.names)}.",
            _matrix("C", list(calendar.values.T)),
        ]
    return [*lines, f"y = pts.as_series(values, period={series.period}, start={_start(series)})"]


def _cleaning_lines(analysis: Findings, has_exog: bool) -> list[str]:
    """The lines that define ``adjusted``, to fit, and ``kept``, to test."""
    cleaned, transform = analysis._cleaned, analysis.model.transform
    if not cleaned.outliers:
        return ["adjusted = kept = y"]
    exog = {(True, True): "np.c_[X, C]", (True, False): "X", (False, True): "C"}.get(
        (has_exog, bool(cleaned.calendar))
    )
    scale = "auto" if transform is None else transform
    lines = [
        f"outliers = pts.find_outliers(y, transform={scale!r}{f', exog={exog}' if exog else ''})",
        "print(outliers)",
        "adjusted = outliers.adjusted",
        "kept = adjusted.mask(outliers.set_aside)",
    ]
    if (start := cleaned.unresolved) is not None:
        lines.append(f"kept.iloc[{start}:] = np.nan")
    return lines


def _scaled(name: str, analysis: Findings) -> str:
    """The expression for a series on the model's scale, without the calendar effects."""
    transform = analysis.model.transform
    scaled = name if transform is None else _transformed(name, transform, "np.", "**")
    return scaled + " - C @ sizes" * bool(analysis.calendar)


def _forecast_lines(analysis: Findings) -> list[str]:
    lines = []
    for fit, forecast in ((analysis.fit, analysis.forecast), (analysis.rival_fit, analysis.rival_forecast)):
        if fit is not None and forecast is not None:
            model = f"pts.{fit.model!r}"
            model = f"pts.WithoutOutliers({model})" if analysis._cleaned.outliers else model
            lines.append(f"print({model}.fit(y).forecast({len(forecast.mean)}, level={forecast.level}))")
    return lines


def _backtest_lines(analysis: Findings, exog: str) -> list[str]:
    """None where a late shift moved the backtest to an earlier part of the series."""
    backtest, cleaned = analysis.backtest, analysis._cleaned
    if backtest is None:
        return []
    origins = cleaned.given.original.to_series().index.get_indexer(backtest.origins).tolist()
    if any(shift.start > origins[0] for shift in cleaned.shifts):
        return []
    lines = ["models = {", *(f"    {name!r}: pts.{each!r}," for name, each in backtest.models.items()), "}"]
    if cleaned.outliers:
        lines.append(f"kept.iloc[{origins[0]}:] = y.where(kept.notna()).iloc[{origins[0]}:]")
    lines += textwrap.wrap(f"origins = y.index[{origins}]", 100, subsequent_indent="    ")
    return [*lines, f"print(pts.backtest(kept, models, {backtest.steps}, origins=origins{exog}))"]


def python_lines(analysis: Findings) -> tuple[str, str]:
    """The lines that define the data, and those that analyse them."""
    found, model, has_exog = analysis._found, analysis.model, analysis._cleaned.given.exog is not None
    exog, lines = ", exog=X" * has_exog, _cleaning_lines(analysis, has_exog)
    if analysis.calendar:
        lines.append(f"sizes = [{_numbers(analysis._cleaned.calendar_sizes, 'np.nan')}]")
    lines.append(f"z = {_scaled('kept', analysis)}")
    for key in ("PAR", "seasonal_variance", "periodicity", "unit_root", "pari", "pari_minus", "trend", "AR"):
        if key in found.calls:
            name, options = found.calls[key]
            arguments = "z, " + ", ".join(f"{option}={value!r}" for option, value in options.items()) + exog
            if key == "seasonal_variance":
                arguments = f"pts.PAR({options['order']}, {found.deterministic!r}).fit(z{exog})"
            lines.append(f"print(pts.{name}({arguments}))")
    if analysis.calendar:
        lines.append(
            f"fit = pts.{replace(model, transform=None)!r}.fit({_scaled('adjusted', analysis)}{exog})"
        )
    else:
        lines.append(f"fit = pts.{model!r}.fit(adjusted{exog})")
    lines += ["print(fit.summary())", *["print(fit.diagnostics())"] * (analysis.diagnostics is not None)]
    if analysis.calendar:
        lines.append(
            "# The forecasts and the backtest put the calendar effects back: pts.analyze gives them."
        )
    else:
        lines += [*_forecast_lines(analysis) * (not has_exog), *_backtest_lines(analysis, exog)]
    return "\n".join(_python_data(analysis)), "\n".join(lines)


def r_lines(analysis: Findings) -> tuple[str, str]:
    """The same for R's partsm, as far as it goes."""
    (series, columns, small), found, model = _data(analysis.fit.sample), analysis._found, analysis.model
    data = ["library(partsm)", ""]
    if analysis._cleaned.outliers:
        data.append(
            "# The values are those of the series without its outliers: find_outliers(y).adjusted in Python."
        )
    if analysis.calendar:
        data.append("# The calendar effects have been taken out of the values.")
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
        regressors += ["contr.sum(frequency(z))[cycle(z), ]"] * rival.seasonal_means
        xreg = f", xreg = cbind({', '.join(regressors)})" * bool(regressors)
        lines.append(f"try(arima(z, c{rival.order}, c{rival.seasonal_order}{xreg}))")
    if not any(flags) and not columns:
        lines = ["# partsm cannot fit a model without deterministic terms."]
    return "\n".join(data), "\n".join(lines)
