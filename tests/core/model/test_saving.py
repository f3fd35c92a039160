"""Saved fits: exact, whole, versioned, and free of code."""

import datetime
import hashlib
import json
import os
import pickle
import sys
from dataclasses import dataclass

import dateutil.tz
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import pypartsm as pts
from tests.released.test_938491d import assert_as_released
from tests.released.test_938491d import content as released
from tests.support import dataset

VALUES = np.random.default_rng(0).normal(50, 5, 60)


@pytest.fixture
def saved(tmp_path):
    pts.HoltWinters().fit(dataset("uk_gas")).save(tmp_path / "fit.json")
    return tmp_path / "fit.json"


def rewrite(path, old, new):
    """Change a saved fit as someone would who knows how its checksum is made."""
    assert old in path.read_text()
    record = json.loads(path.read_text().replace(old, new))
    record["sha256"] = hashlib.sha256(json.dumps([record["content"], record["series"]]).encode()).hexdigest()
    path.write_text(json.dumps(record))


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(60),
        pd.Index(np.arange(1900, 2020, 2), name="year"),
        pd.period_range("1990Q2", periods=60, freq="Q-MAR", name=("a", 1)),
        pd.period_range("2020-01-01", periods=60, freq="W-WED"),
        pd.period_range("2020-01-01", periods=60, freq="h"),
        pd.date_range("2020-01-31", periods=60, freq="BME", name="when"),
        pd.date_range("2020-01-15", periods=60, freq=pd.DateOffset(months=1), unit="s"),
        pd.date_range("2020-01-01", periods=60, freq="B", tz="UTC"),
        pd.date_range("2020-03-27", periods=60, freq="h", tz=dateutil.tz.gettz("Europe/Oslo")),
        pd.date_range(
            "2020-03-27", periods=60, freq="D", tz=datetime.timezone(datetime.timedelta(hours=-3.5))
        ),
    ],
    ids=lambda index: f"{index.dtype} {getattr(index, 'freqstr', '')}"[:50],
)
@pytest.mark.parametrize("name", ["</script> é", ("x", 2), None])
def test_every_kind_of_index_and_name_comes_back(index, name, tmp_path):
    fit = pts.Holt().fit(pd.Series(VALUES, index, name=name))
    fit.save(tmp_path / "fit.json")
    json.loads((tmp_path / "fit.json").read_text(), parse_constant=pytest.fail)
    loaded = pts.load_fit(tmp_path / "fit.json")
    ours, theirs = (each.update([1, 2]).forecast(30) for each in (loaded, fit))
    assert ours.history.name == name
    assert ours.mean.index.name == index.name
    assert ours.mean.index.astype(str).tolist() == theirs.mean.index.astype(str).tolist()
    assert (ours.to_numpy() == theirs.to_numpy()).all()


@given(st.floats(0, 1, exclude_max=True), st.booleans())
def test_a_file_that_is_cut_short_or_has_a_changed_digit_is_refused(tmp_path_factory, where, cut):
    path = tmp_path_factory.mktemp("fits") / "fit.json"
    pts.PAR(1).fit(VALUES, 4).save(path)
    text = path.read_text()
    digits = [
        i for i in range(text.index('"content"'), len(text) - 2) if text[i - 1] == "." and text[i].isdigit()
    ]
    at = digits[int(where * len(digits))]
    path.write_text(text[:at] if cut else text[:at] + str((int(text[at]) + 1) % 10) + text[at + 1 :])
    with pytest.raises(pts.InputError, match="is damaged"):
        pts.load_fit(path)


@pytest.mark.parametrize(
    "content", [b"[1]", b'{"format_version": 1}', pickle.dumps(1), b"a,b\n1,2", b"[" * 99_999]
)
def test_other_files_are_not_saved_fits(content, tmp_path):
    (tmp_path / "other").write_bytes(content)
    with pytest.raises(pts.InputError, match="is not a saved fit"):
        pts.load_fit(tmp_path / "other")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 2', '"format_version": 3', "newer pypartsm, in format version 3"),
        ('"HoltWinters"', '"Prophecy"', "'Prophecy'.*Upgrade"),
        ('"HoltWinters"', '"this.s"', "Import the module"),
        ('"HoltWinters"', '"Simulator"', "not known here"),
        ('"holdout"', '"new_option"', "If a newer one saved it"),
        ('"period": 4', '"period": 12', "not those of"),
        ('"float64"', '"object"', "does not describe a fit"),
    ],
)
def test_a_file_that_cannot_be_built_says_why_and_imports_nothing(saved, old, new, message):
    rewrite(saved, old, new)
    with pytest.raises(pts.InputError, match=message):
        pts.load_fit(saved)
    assert "this" not in sys.modules


def test_a_failed_save_leaves_the_old_file(saved, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(pts.InputError, match="No space left"):
        pts.Naive().fit(VALUES).save(saved)
    assert [path.read_bytes() for path in saved.parent.iterdir()] == [before]


def test_a_missing_file(tmp_path):
    with pytest.raises(pts.InputError, match="Cannot read"):
        pts.load_fit(tmp_path / "none.json")


@dataclass(frozen=True, repr=False)
class Undeclared(pts.Naive):
    def __post_init__(self):
        object.__setattr__(self, "secret", 3)


def test_an_argument_that_would_be_lost_is_refused(tmp_path):
    fit = Undeclared().fit(VALUES)
    with pytest.raises(pts.InputError, match="'secret' is no field"):
        fit.save(tmp_path / "fit.json")
    assert pickle.loads(pickle.dumps(fit)).model.secret == 3


def test_a_pickle_names_no_module_but_that_of_the_record():
    fit = pts.AutoForecast().fit(dataset("uk_gas"))
    assert pickle.dumps(fit).count(b"pypartsm.") == 1
    assert_frame_equal(pickle.loads(pickle.dumps(fit)).candidates, fit.candidates)


@pytest.mark.parametrize("name", ["smoothers", "cycles", "adjusted days"])
def test_an_automatic_forecast_of_version_1_is_saved_again_as_version_2(name, tmp_path):
    (tmp_path / "old.json").write_bytes(released(name, "json"))
    assert json.loads(released(name, "json"))["format_version"] == 1
    pts.load_fit(tmp_path / "old.json").save(tmp_path / "new.json")
    assert json.loads((tmp_path / "new.json").read_text())["format_version"] == 2
    fit = pts.load_fit(tmp_path / "new.json")
    assert_as_released(fit, name, 1e-9)
    assert isinstance(fit, pts.AutoForecastFit)
    assert list(fit.effects.columns) == ["coefficient", "se"]
