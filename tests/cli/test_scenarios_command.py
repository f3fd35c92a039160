import io
import json
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from benchmarks.basins import daily_basin

FLOWS = pts.datasets.load("delaware").iloc[-300:, :2].set_axis(["01434000", "01438500"], axis=1)


@pytest.fixture(autouse=True)
def files(run):
    wide = FLOWS.rename_axis(index="month", columns="gauge")
    wide.to_csv("wide.csv")
    wide.stack().rename("flow").to_csv("long.csv")


def test_the_paths_are_those_of_the_function(run):
    printed = run("scenarios wide.csv --years 2 --paths 5 --seed 1 --cores 2 -o paths.parquet").out
    written = pd.read_parquet("paths.parquet")
    assert_allclose(written[FLOWS.columns], pts.scenarios(FLOWS, 2, 5, seed=1).to_frame())
    assert "yearly lag-1 correlation" in printed


def test_a_long_file_and_every_choice(run):
    choices = "--conditional --marginal bootstrap -m 'PeriodicVAR(1)' --first-path 3"
    printed = run(f"scenarios long.csv --id gauge --years 1 --paths 2 {choices} -o -")
    seed = int(printed.err.split()[2])
    expected = pts.scenarios(FLOWS, 1, 2, pts.PeriodicVAR(1), "bootstrap", True, seed, first_path=3)
    assert_allclose(pd.read_csv(io.StringIO(printed.out))[FLOWS.columns], expected.to_frame())


def test_a_stress_and_the_files_for_a_dispatch_program(run):
    stress = "--stress mean=0.9 --stress deviation=" + ",".join(["1", "1.2"] * 6)
    run(
        f"scenarios wide.csv --years 1 --paths 1 {stress} -o - --coefficients c.csv --error-correlations e.csv"
    )
    made = pts.scenarios(FLOWS, 1, 1, stress={"mean": 0.9, "deviation": [1, 1.2] * 6})
    for path, expected in (("c.csv", made.coefficients), ("e.csv", made.error_correlations)):
        written = pd.read_csv(path, dtype={"site": str}).set_index(["season", "site"])
        pd.testing.assert_frame_equal(written, expected, check_index_type=False, check_column_type=False)


def test_a_daily_file_gives_days(run):
    daily_basin("temperate", 2, 20).rename_axis("date").to_csv("days.csv")
    document = json.loads(run("scenarios days.csv --years 2 --paths 3 --seed 1 -o paths.csv --json").out)
    assert pd.read_csv("paths.csv")["time"].iloc[[0, -1]].tolist() == ["1951-01-01", "1952-12-31"]
    assert "flow duration curve" in [row["statistic"] for row in document["check"]]


def test_the_report_and_the_json_have_the_check(run):
    line = (
        "scenarios --example delaware --column trenton --years 3 --paths 30 --seed 1 --report r.html --json"
    )
    document = json.loads(run(line).out)
    check = pts.scenarios(pts.datasets.load("delaware")["trenton"], 3, 30, seed=1).check()
    assert (document["sites"], document["not_preserved"]) == (["trenton"], check.not_preserved)
    assert "<h2>trenton</h2>" in Path("r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o paths.xlsx", ".parquet or .csv"),
        ("-o wide.csv", "is the input"),
        ("-o paths.csv --report paths.csv", "overwritten"),
        ("-o - --json", "would both print"),
        ("--coefficients model.txt", "must end in .csv"),
        ("--coefficients a.csv --error-correlations a.csv", "overwritten"),
        ("--error-correlations wide.csv", "is the input"),
        ("--stress mean=dry", "takes factors"),
        ("--stress 0.9 --stress mean=0.8", "twice"),
        ("--draft 70", "--draft"),
        ("--cores 0", "--cores"),
        ("-m 'PAR(1)'", "must be a PeriodicVAR"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(run, options, message):
    before = set(Path().iterdir())
    assert message in run(f"scenarios wide.csv {options}", 1).err
    assert set(Path().iterdir()) == before
