"""An analysis as one self-contained HTML page."""

from contextlib import suppress
from functools import partial
from typing import Any

from ..core.errors import InputError, collecting
from ..core.model.forecast import Forecast
from ..core.page import render_page
from ..plots.canvas import data_url, line, literal, panels, title
from ..plots.seasonal import plot_paths
from .conclusions import short_name
from .findings import LEADING, Findings
from .recipe import python_lines, r_lines
from .verdict import HOW_TO_READ

_MOST_SEASONS = 400  # the impact matrix has a cell for each pair of seasons


def _fan(forecast: Forecast, name: str, ax: Any) -> None:
    forecast.plot(ax, levels=sorted({0.5, 0.8, forecast.level}))
    title(ax, f"Forecast of {name}")


def _pictures(analysis: Findings) -> dict[str, str]:
    fit, series, outliers = analysis.fit, analysis._cleaned.given.original, analysis.outliers
    scaled, seasons = analysis._cleaned.given.series.to_series(), series.on_dates(series.seasons())

    def whole(ax: Any) -> None:
        panels(ax)
        line(ax, series.to_series())
        ax.set_ylabel(literal(series.name))
        title(ax, "The series")

    pictures = {
        "series": data_url(outliers.plot, 4) if outliers else data_url(whole),
        "paths": data_url(lambda ax: plot_paths(scaled, seasons, series.season_names(), ax)),
        "residuals": data_url((analysis.rival_fit or fit).plot_residuals, 5.6),
    }
    if fit.period <= _MOST_SEASONS:
        pictures["impact"] = data_url(fit.vector_form().plot, 3.6 if fit.period < 8 else 5.4)
    if analysis.backtest is not None:
        pictures["backtest"] = data_url(analysis.backtest.plot, 6.2)
    if analysis.forecast is not None:
        pictures["forecast"] = data_url(partial(_fan, analysis.forecast, short_name(analysis.model)), 4)
    if analysis.rival_forecast is not None:
        pictures["rival"] = data_url(
            partial(_fan, analysis.rival_forecast, f"the {analysis.verdict.name}"), 4
        )
    return pictures


def render(analysis: Findings) -> str:
    """The page. The template escapes all text."""
    backtest, rival, calendar = analysis.backtest, analysis.rival_fit, analysis._cleaned.calendar
    diagnostics = analysis.diagnostics
    if rival is not None and diagnostics is not None:
        diagnostics = None
        with suppress(InputError), collecting():
            diagnostics = rival.diagnostics()
    return render_page(
        __package__,
        "report.html.j2",
        title=analysis._title,
        analysis=analysis,
        facts=analysis._facts(),
        how_to_read=HOW_TO_READ,
        name=short_name(analysis.model),
        best_name="the " * (rival is not None) + analysis._best_name,
        first_forecast=analysis._conclusions("Forecast"),
        leading=analysis._conclusions(*LEADING),
        classical=analysis._classical,
        outliers=analysis.outliers.notes() if analysis.outliers else [],
        calendar=calendar.table.replace({"kept": {True: "yes", False: "no"}}) if calendar.tests else None,
        selections=analysis._found.selections,
        diagnostics=diagnostics,
        ranking=None
        if backtest is None
        else backtest.table[["rank", "MAE", "RMSE", "coverage", "pvalue", "failures"]],
        pictures=_pictures(analysis),
        recipes={"Python": python_lines(analysis), "R": r_lines(analysis)},
    )
