"""The plots draw the numbers that they stand for, on the axes that they are given."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import pypartsm as pts
from tests.support import dataset

Y = np.log(dataset("uk_gas")).rename(r"$\undefined$")
FIT = pts.PIAR(2).fit(Y)
PLOTS = {
    "fit": (FIT.plot, lambda ax: ax.lines[1].get_ydata()[2:], FIT.fittedvalues),
    "residuals": (FIT.plot_residuals, lambda ax: ax.lines[0].get_ydata()[2:], FIT.resid),
    "differences": (FIT.plot_differences, lambda ax: ax.lines[0].get_ydata(), FIT.periodic_differences),
    "forecast": (FIT.forecast(8).plot, lambda ax: ax.lines[1].get_ydata(), FIT.forecast(8).mean),
    "one step": (FIT.forecast(1).plot, lambda ax: ax.lines[1].get_xdata(), [1987]),
    "impact": (FIT.vector_form().plot, lambda ax: ax.images[0].get_array(), FIT.vector_form().impact),
    "acf": (pts.acf(Y).plot, lambda ax: ax.lines[-1].get_ydata(), pts.acf(Y).values),
    "periodic acf": (
        pts.periodic_acf(Y).plot,
        lambda ax: ax.images[0].get_array(),
        pts.periodic_acf(Y).values,
    ),
    "boxes": (
        pts.seasonal_statistics(Y).plot,
        lambda ax: ax.lines[-1].get_ydata(),
        Y.groupby(Y.index.quarter).mean(),
    ),
    "paths": (pts.seasonal_statistics(Y).plot_paths, lambda ax: ax.lines[2].get_ydata(), Y[2::4]),
}


@pytest.mark.parametrize("name", PLOTS)
def test_plots(name):
    plot, drawn, expected = PLOTS[name]
    assert_allclose(drawn(plot().axes[0]), expected)
    figure = Figure()
    assert plot(ax=figure.add_subplot()) is figure
    figure.draw_without_rendering()  # fails if the name is read as mathematics


@pytest.mark.parametrize(
    "y", [Y.to_timestamp().tz_localize("UTC"), pts.as_series(Y.to_numpy(), 4)], ids=["dates", "rows"]
)
def test_every_kind_of_index_plots_the_forecast_after_the_past(y):
    past, future = pts.PAR(1).fit(y).forecast(4).plot(levels=(0.5, 0.9)).axes[0].lines
    assert past.get_xdata()[-1] < future.get_xdata()[0]


def test_seasonal_plots_keep_every_real_week():
    weeks = pd.date_range("2015-01-04", periods=420, freq="W")  # with the 53rd Sunday of 2017
    y = pd.Series(np.random.default_rng(0).normal(size=420).cumsum(), weeks)
    paths = pts.seasonal_statistics(y).plot_paths().axes[0].lines
    assert_allclose(np.sort(np.concatenate([line.get_ydata() for line in paths])), np.sort(y))
    assert len(pts.PIAR(1).fit(y).plot_differences().axes[0].lines[0].get_ydata()) == len(y) - 1
