import numpy as np
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from r_reference import answer
from r_reference.cases.classical import CASES, named, series
from tests.support import sources


@sources("forecast")
@pytest.mark.parametrize("case", named("dm"))
def test_it_is_dm_test_alone_and_in_a_backtest(case, source):
    _, name, steps, power, alternative, variance = CASES[case]
    expected, y, alternative = answer("classical", case, source), series(name), alternative.replace(".", "-")
    models, measure = [pts.Naive(), pts.Mean()], {1: "MAE", 2: "RMSE"}[power]
    result = pts.backtest(y, models, steps, origins=y.index[19:-steps], rank_by=measure)
    errors = [result.errors(model)[steps] for model in models]
    tests = [
        pts.diebold_mariano_test(*errors, steps, power=power, alternative=alternative, variance=variance)
    ]
    if variance == "acf":
        tests.append(result.compare(*models, steps, alternative=alternative))
    for test in tests:
        assert_allclose([test.statistic, test.pvalue], expected, rtol=1e-9)


def test_a_negative_variance_falls_back_on_bartlett_s_weights():
    first, second = np.tile([3.0, 0], 10), np.ones(20)
    with pytest.warns(pts.InputWarning, match="Bartlett"):
        test = pts.diebold_mariano_test(first, second, 2)
    assert test == pts.diebold_mariano_test(first, second, 2, variance="bartlett")


@pytest.mark.parametrize("scale", [1e-140, 1e140])
def test_the_unit_does_not_matter(scale):
    errors = np.random.default_rng(0).normal(size=(2, 30))
    assert pts.diebold_mariano_test(*(errors * scale)).pvalue == pytest.approx(
        pts.diebold_mariano_test(*errors).pvalue
    )


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        ([-1, 2, 4], {}, "losses are equal"),
        ([2, 2, 2], {"steps": 3}, "at least 4 pairs"),
        ([2, 2, 2], {"alternative": "smaller"}, "alternative must be one of"),
        ([2, 2, 2], {"power": 0}, "power must be"),
    ],
)
def test_refusals(second, options, message):
    with pytest.raises(pts.InputError, match=message):
        pts.diebold_mariano_test([1, 2, 4], second, **options)
