import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts

GAS, AIR = pts.datasets.load("uk_gas"), pts.datasets.load("air_passengers")
HEAT = np.random.default_rng(0).normal(size=len(GAS)).round(3)


@pytest.fixture(autouse=True)
def files(run):
    one = pd.DataFrame({"quarter": GAS.index.astype(str), "y": GAS.to_numpy(), "heat": HEAT})
    one.to_csv("heat.csv", index=False)
    parts = [one.assign(shop="north"), one.iloc[:6].assign(shop="new"), one.iloc[40:].assign(shop="<b>south")]
    pd.concat(parts).to_csv("shops.csv", index=False)


def test_the_summary_the_table_and_the_report(run):
    assert "Easter" in run("adjust --example air_passengers --report air.html").out
    assert "Seasonal adjustment of air_passengers" in Path("air.html").read_text("utf-8")
    table = pd.read_csv(io.StringIO(run("adjust --example air_passengers -o -").out), index_col="time")
    assert_allclose(table, pts.seasonal_adjust(AIR).to_frame())


def test_every_choice_reaches_the_function(run):
    choices = "--transform none --no-calendar --no-outliers --known 1970Q3:1970Q4"
    choices += " -m 'SeasonalARIMA((0,1,2))' --exog heat"
    document = json.loads(run(f"adjust heat.csv --column y {choices} --json").out)
    model = pts.SeasonalARIMA((0, 1, 2))
    expected = pts.seasonal_adjust(GAS, model, None, False, None, {"heat": HEAT}, False, "1970Q3:1970Q4")
    assert_allclose([row["adjusted"] for row in document["components"]], expected.adjusted)
    assert (document["command"], document["outliers"], document["calendar"]) == ("adjust", None, [])


@pytest.mark.parametrize("name", ["out.xlsx", "out.rds"])
def test_files_read_back(run, name):
    run(f"adjust gas.csv --country DE -o {name}")
    assert_allclose(pts.read_series(name, column="adjusted"), pts.seasonal_adjust(GAS, country="DE").adjusted)


def test_many_series_and_one_that_fails(run):
    printed = run("adjust shops.csv --id shop --column y --exog heat --report all.html")
    table = pd.read_csv(io.StringIO(printed.out)).set_index("id")
    expected = pts.seasonal_adjust(GAS.iloc[40:], exog={"heat": HEAT[40:]})
    assert_allclose(table.loc["<b>south", "adjusted"], expected.adjusted)
    assert "failed: new: The series is too short" in printed.err
    page = Path("all.html").read_text("utf-8")
    assert "&lt;b&gt;south" in page
    assert "<b>south" not in page
    document = json.loads(run("adjust shops.csv --id shop --column y --json").out)
    assert [each["id"] for each in document["series"] + document["failures"]] == ["north", "<b>south", "new"]
    run("adjust shops.csv --id shop --column y -o all.rds")
    assert_allclose(pts.read_series("all.rds", sheet="north", column="observed"), GAS)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gas.csv --log -m SeasonalARIMA(transform=sqrt)", "Keep one"),
        ("gas.csv -m holt-winters", "must be a SeasonalARIMA"),
        ("gas.csv -o gas.csv", "overwritten"),
        ("shops.csv --id shop --column y --country Atlantis", "Atlantis"),
        ("shops.csv --id shop --column y --exog gas.csv", "columns of FILE"),
    ],
)
def test_refusals(run, line, message):
    assert message in run(f"adjust {line}", 1).err
