"""The smoother against generalised least squares with dense matrices."""

import numpy as np
import pytest
from scipy.linalg import null_space, toeplitz
from scipy.signal import lfilter

from pypartsm.outliers import null_model
from pypartsm.outliers.events import Event
from pypartsm.outliers.null_model import NullModel

N, POINT = 41, (6, 5)
TIMES = np.arange(N)


def step(start, period, season=None):
    return 1.0 * (start <= TIMES) * (season is None or TIMES % period == season)


def precision(period, free=()):
    """The inverse covariance of the airline model, once its start and the columns ``free`` are unknown."""
    lag = np.r_[np.zeros(period), 1.0]
    one = np.r_[1.0, np.zeros(period)]
    ma = np.convolve([1, null_model._LEVEL[POINT[0]] - 1], one + (null_model._SEASONAL[POINT[1]] - 1) * lag)
    weights = np.tril(toeplitz(lfilter(ma, np.convolve([1, -1], one - lag), TIMES == 0)))
    unknown = [TIMES, *(step(0, period, season) for season in range(period)), *free]
    contrasts = null_space(np.array(unknown, float))
    return contrasts @ np.linalg.inv(contrasts.T @ weights @ weights.T @ contrasts) @ contrasts.T


def saving(q, y, columns):
    x = np.array(columns, float).reshape(-1, N).T
    return y @ q @ x @ np.linalg.pinv(x.T @ q @ x, 1e-9) @ x.T @ q @ y


@pytest.fixture
def y():
    return np.random.default_rng(0).normal(size=N).cumsum() / 5


@pytest.mark.parametrize("period", [1, 2, 4, 7])
def test_every_saving_is_that_of_least_squares_given_gaps_events_and_regressors(y, period):
    events, gappy = [Event("level shift", 12, 13), Event("episode", 30, 33)], np.where(TIMES == 5, np.nan, y)
    fit = NullModel(gappy, period, events, point=POINT)
    q = precision(period, [step(12, period), *(t == TIMES for t in (5, 30, 31, 32))])
    assert fit.ssr == pytest.approx(y @ q @ y, rel=1e-5)
    for t in (9, 20, 27):
        shapes = [
            t == TIMES,
            step(t, period) * fit.decay ** (TIMES - t),
            step(t, period),
            [step(t, period, season) for season in range(period)],
        ]
        assert fit.scores[:, t] ** 2 == pytest.approx(
            [saving(q, y, each) for each in shapes], rel=1e-3, abs=1e-7
        )
    runs = np.cumsum(fit.run_savings(range(18, 21), 4), axis=1)
    assert runs[1, 2] == pytest.approx(saving(q, y, [t == TIMES for t in (19, 20, 21)]), rel=1e-4)
    x = np.sin(TIMES**2.0)
    with_x = NullModel(gappy, period, events, x[:, None], POINT)
    assert with_x.ssr == pytest.approx(y @ q @ y - saving(q, y, x), rel=1e-5)


def test_sizes_and_stand_ins_are_those_of_least_squares(y):
    events = [Event("spike", 7, 8), Event("fading shock", 12, 13), Event("seasonal shift", 24, 25)]
    fit, q = NullModel(y, 4, events, point=POINT), precision(4)
    x = np.array([TIMES == 7, step(12, 4) * fit.decay ** (TIMES - 12), *(step(24, 4, s) for s in range(4))]).T
    sizes = np.linalg.solve(x.T @ q @ x, x.T @ q @ y)
    ours = [y[7] - fit.expected()[7], fit.jump(events[1])[0], *fit.jump(events[2])]
    assert ours == pytest.approx(sizes, abs=1e-5)
