import json

import numpy as np
import pandas as pd
import pytest

import pypartsm as pts

GAS = pts.datasets.load("uk_gas")


@pytest.mark.parametrize("model", [pts.HoltWinters(), pts.PIAR(2), pts.SeasonalARIMA()], ids=repr)
def test_a_fit_whose_keys_were_sorted_opens_and_is_still_checked(model, tmp_path):
    fit, path = model.fit(GAS), tmp_path / "fit.json"
    fit.save(path)
    record = json.loads(path.read_text())
    path.write_text(json.dumps(record, sort_keys=True, indent=1))
    loaded = pts.load_fit(path)
    pd.testing.assert_series_equal(loaded.params, fit.params)
    pd.testing.assert_frame_equal(loaded.forecast(8).to_frame(), fit.forecast(8).to_frame())
    path.write_text(path.read_text().replace("160.1", "160.2"))
    with pytest.raises(pts.InputError, match="damaged"):
        pts.load_fit(path)
    del record["canonical_sha256"]  # as an older release saved it
    path.write_text(json.dumps(record, sort_keys=True))
    with pytest.warns(pts.InputWarning, match="cannot be verified"):
        pd.testing.assert_series_equal(pts.load_fit(path).params, fit.params)


@pytest.mark.parametrize(
    "freq",
    [
        pd.DateOffset(months=3),
        pd.offsets.CDay(weekmask="Sat Sun"),
        pd.offsets.CDay(holidays=["2015-02-02", "2015-06-01"]),
        pd.offsets.BusinessHour(start="08:00", end="12:00"),
        pd.offsets.CustomBusinessHour(weekmask="Mon Wed Fri"),
    ],
    ids=repr,
)
def test_a_loaded_fit_keeps_the_frequency_of_its_index(freq, tmp_path):
    y = pd.Series(np.arange(60.0), pd.date_range("2015-01-15", periods=60, freq=freq))
    pts.Naive().fit(y).save(tmp_path / "fit.json")
    assert pts.load_fit(tmp_path / "fit.json").forecast(3).mean.index.freq == freq
