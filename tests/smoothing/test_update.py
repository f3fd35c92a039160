from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal

import pypartsm as pts
from tests.smoothing.cases import FIXED, FREE, RULES, each, quarters

MODEL = FIXED["multiplicative"]


def assert_same(fit, other):
    assert_series_equal(fit.resid, other.resid, check_freq=False)
    assert_frame_equal(fit.forecast(6).to_frame(), other.forecast(6).to_frame(), check_freq=False)


@given(
    st.sampled_from(list(FIXED.values())),
    st.sampled_from(RULES[:-1]),
    st.sampled_from([None, "sqrt"]),
    st.integers(10, 46),
    st.booleans(),
)
def test_update_equals_smoothing_the_joined_series(model, initial, transform, cut, dated):
    y, model = quarters(seed=cut), replace(model, initial=initial, transform=transform)
    fit = model.fit(y[:cut])
    updated = fit.update(y[cut:-1] if dated else y[cut:-1].tolist()).update(y.iloc[-1])
    assert_same(updated, model.fit(y))
    assert len(fit.level) < len(updated.level)


@each(FREE)
def test_update_keeps_the_estimates(model):
    y = quarters()
    fit = replace(model, initial="estimated").fit(y[:30])
    same = replace(model, **fit.params, initial=fit.initial_state).fit(y)
    assert_series_equal(fit.update(y[30:]).params, fit.params)
    assert_allclose(fit.update(y[30:]).forecast(5).mean, same.forecast(5).mean)


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2000Q2", periods=48, freq="Q"),
        pd.date_range("2000-01-31", periods=48, freq="ME", tz="Europe/Paris"),
        pd.bdate_range("2024-01-03", periods=48),
        pd.RangeIndex(1950, 1998),
    ],
)
def test_labelled_values_go_to_their_dates(index):
    y = quarters().set_axis(index)
    y = y.drop(index[[30, 31]])
    with pytest.warns(pts.InputWarning, match=str(index[30])[:7]):
        updated = MODEL.fit(y.iloc[:30], 4).update(
            y.iloc[30:].iloc[::-1] if index.dtype.kind != "i" else y.iloc[30:]
        )
    with pytest.warns(pts.InputWarning):
        assert_same(updated, MODEL.fit(y, 4))


def test_a_missing_value_in_a_stream_keeps_the_seasons_aligned():
    y = quarters()
    y.iloc[41] = np.nan
    fit = MODEL.fit(y[:40]).update(y.iloc[40]).update(np.nan)
    with pytest.warns(pts.InputWarning, match="2010Q2"):
        fit = fit.update(y[42:].tolist())
    with pytest.warns(pts.InputWarning):
        assert_same(fit, MODEL.fit(y))


def test_other_containers():
    y = quarters()
    fit = MODEL.fit(y[:47])
    for new in (y[47:].to_frame(), y[47:].to_timestamp(), y[47:].to_timestamp().to_frame(), y[47:].to_dict()):
        assert_same(fit.update(new), MODEL.fit(y))
    assert_same(fit.update(y[47:].reset_index(drop=True)), MODEL.fit(y))


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (quarters()[-2:], "ends at 2011Q4, so 2011Q3, 2011Q4 cannot be new"),
        (pd.Series([1.0], pd.PeriodIndex(["2012-01"], freq="M")), "frequency M"),
        ([5, 0], "zero or negative at 2012Q2"),
        ([5, np.inf], "infinite"),
        (["x"], "not numbers"),
    ],
)
def test_refusals(new, message):
    with pytest.raises(pts.InputError, match=message):
        MODEL.fit(quarters()).update(new)
