"""The command line gives what the Python calls give, and fails in one line."""

import io
import json
import os
import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import pypartsm as pts
from pypartsm.cli.models import model_names
from pypartsm.io.formats import unpacking
from pypartsm.io.r_data import conversion, rds

GAS = pts.datasets.load("uk_gas")
COMMANDS = ["analyze", "forecast", "compare", "simulate", "crosscheck", "datasets", "models"]


def frame(rows):
    table = pd.DataFrame(rows)
    return table.set_index(pd.PeriodIndex(table.pop("time"), freq="Q").rename(None))


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, check=False, **options
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(run, command):
    assert f"pypartsm {command}" in run(f"{command} --help").out.split("Examples:")[1]
    assert command in run("").out


def test_help_imports_nothing_heavy():
    code = "import sys, pypartsm.cli as c; c.main(['-h']); print({'numpy', 'rich'} & set(sys.modules))"
    assert python("-c", code).stdout.endswith("set()\n")


def test_every_model_has_a_name():
    public = (getattr(pts, name) for name in pts.__all__)
    models = {each.__name__ for each in public if isinstance(each, type) and issubclass(each, pts.Model)}
    assert {kind.__name__ for kind in model_names().values()} == models - {"Model"}


@pytest.mark.parametrize(
    ("options", "model"),
    [
        ("-m piar --order 2 --log", lambda: pts.PIAR(2, transform="log")),
        ("-m 'PAR(1, seasonal_trends)' --sqrt", lambda: pts.PAR(1, "seasonal_trends", transform="sqrt")),
        (
            "-m 'pari(2, root=-1)' --deterministic seasonal+trend",
            lambda: pts.PARI(2, root=-1, deterministic="seasonal+trend"),
        ),
        ("-m holt-winters --seasonal multiplicative", lambda: pts.HoltWinters("multiplicative")),
        ("-m 'HoltWinters(alpha=0.2, phi=None)'", lambda: pts.HoltWinters(alpha=0.2, phi=None)),
        ("-m 'moving_average(4)'", lambda: pts.MovingAverage(4)),
        ("", lambda: pts.AutoForecast()),
    ],
)
def test_forecast_is_that_of_the_model(run, options, model):
    found = json.loads(run(f"forecast gas.csv {options} --steps 5 --level 0.8 --json").out)
    assert_frame_equal(frame(found.pop("forecasts")), model().fit(GAS).forecast(5, 0.8).to_frame())
    about = {"command": "forecast", "series": "uk_gas", "period": 4, "model": repr(model()), "level": 0.8}
    assert found == {"format_version": 1, **about}


def test_an_open_order_is_chosen_and_announced(run):
    order = pts.select_order(np.log(GAS), 4).order
    captured = run("forecast gas.csv -m par --log")
    assert f"PAR(order={order}, transform='log')" in captured.out
    assert f"order {order}" in captured.err


@pytest.mark.parametrize("name", ["f.csv", "f.XLSX", "f.rds"])
def test_output_files_read_back(run, name):
    captured = run(f"forecast gas.csv -m seasonal-naive -o {name}")
    assert (captured.out, captured.err) == ("", f"wrote: {name}\n")
    assert_series_equal(pts.read_series(name, "upper"), pts.SeasonalNaive().fit(GAS).forecast(8).upper)


def test_standard_input_and_a_warning():
    text = GAS.drop(pd.Period("1970Q1")).to_csv()
    done = python("-m", "pypartsm", "forecast", "-", "-m", "naive", "-o", "-", input=text)
    assert pd.read_csv(io.StringIO(done.stdout))["mean"].tolist() == [GAS.iloc[-1]] * 8
    assert re.fullmatch(r"warning: The series has no value at 1970Q1.*\n", done.stderr)


def test_reading_options(run, tmp_path):
    (tmp_path / "a.csv").write_text("a;b\n1.234;7\n2.345;9\n3.456;8\n")
    assert "--column" in run("forecast a.csv -m naive", 1).err
    assert '--decimal "."' in run("forecast a.csv -m naive --column a", 1).err
    out = run("forecast a.csv -m naive --column a --decimal , --period 4 --start 1960,3 --steps 1 -o -").out
    assert out.splitlines()[1].startswith("1961Q2,3456.0,")


def test_analyze(run, tmp_path):
    analysis = pts.analyze(GAS, transform="log")
    assert run("analyze --example uk_gas --log").out == f"{analysis.summary()}\n"
    captured = run("analyze gas.csv --log --json --report page.html")
    assert json.loads(captured.out) == {"command": "analyze", **analysis.to_dict()}
    assert "uk_gas" in (tmp_path / "page.html").read_text("utf-8")
    short = pts.analyze(GAS, transform="log", order=1, steps=3)
    for option, forecast in (("", short.best_forecast), ("--autoregression", short.forecast)):
        run(f"analyze gas.csv --log --order 1 --steps 3 -o f.csv {option}")
        assert_series_equal(pts.read_series("f.csv", "mean"), forecast.mean)


def test_analyze_takes_the_scale_and_the_calendar(run):
    line = "analyze --example air_passengers --no-outliers --json"
    found = json.loads(run(f"{line} --transform auto --country US").out)
    assert (found["transform"], found["calendar"][0]["effect"]) == ("log", "weekdays")
    assert json.loads(run(f"{line} --no-calendar").out)["calendar"] == []
    assert "which --no-calendar turns off" in run(f"{line} --no-calendar --country US", 1).err
    assert "choose their own scale" in run("crosscheck gas.csv --transform auto", 1).err


def test_compare(run):
    expected = pts.backtest(GAS, [pts.Naive(), pts.PAR(1)], 2, origins=6, rank_by="RMSE")
    line = "compare gas.csv -m naive -m 'par(1)' --steps 2 --origins 6 --rank-by RMSE"
    assert run(line).out == f"{expected}\n"
    found = json.loads(run(f"{line} --json").out)
    assert (found["best"], found["origins"][-1], found["failures"]) == (expected.best, "1986Q2", [])
    assert [row["RMSE"] for row in found["models"]] == expected.table["RMSE"].tolist()
    assert found["models"][0]["pvalue"] is None


@pytest.mark.parametrize(("name", "count"), [("uk_gas", 10), ("earth_rotation", 5)])
def test_compare_has_models_of_its_own(run, name, count):
    found = json.loads(run(f"compare --example {name} --steps 1 --origins 2 --json").out)
    assert (len(found["models"]), found["failures"]) == (count, [])


def test_simulate(run):
    expected = pts.PAR(1).fit(GAS).simulate(3, 2, "bootstrap", 7)
    line = "simulate gas.csv -m 'par(1)' --steps 3 --paths 2 --errors bootstrap --seed 7"
    assert_series_equal(pts.read_series(io.StringIO(run(line).out), "path_2"), expected[1].rename("path_2"))
    found = json.loads(run(f"{line} --json").out)
    assert (found["times"][0], found["paths"]) == ("1987Q1", expected.to_numpy().T.tolist())


def test_datasets(run):
    assert [line.split()[0] for line in run("datasets").out.splitlines()] == pts.datasets.available()
    assert [
        row["name"] for row in json.loads(run("datasets --json").out)["datasets"]
    ] == pts.datasets.available()
    assert_series_equal(pts.read_series(io.StringIO(run("datasets uk_gas").out)), GAS)


class TestManySeries:
    IDS = ("007", "=1+1", "M1")

    @pytest.fixture(autouse=True)
    def _panel(self, run):
        parts = {name: (k + 1) * GAS.iloc[: 20 + k] for k, name in enumerate(self.IDS)} | {
            "short": GAS.iloc[:2]
        }
        self.parts = parts
        pd.concat(parts, names=["shop", "quarter"]).sample(frac=1, random_state=0).to_csv(
            "shops.csv", sep=";", decimal=","
        )

    def expected(self, name):
        return pts.SeasonalNaive().fit(self.parts[name]).forecast(8).to_frame()

    def test_a_failure_is_reported_and_stops_no_other(self, run):
        captured = run("forecast shops.csv --id shop -m seasonal-naive --json")
        found = json.loads(captured.out)
        table = frame(found["forecasts"])
        for name in self.IDS:
            assert_frame_equal(table[table["id"] == name].drop(columns="id"), self.expected(name))
        assert [row["id"] for row in found["failures"]] == ["short"]
        assert re.match(r"failed: short: .*too short.*\nwarning: 1 of 4", captured.err)

    def test_ids_stay_text_in_spreadsheets(self, run):
        import openpyxl

        assert "\n'=1+1,1965Q2," in run("forecast shops.csv --id shop -m seasonal-naive").out
        run("forecast shops.csv --id shop -m seasonal-naive -o f.xlsx")
        cells = openpyxl.load_workbook("f.xlsx").active["A"][1:]
        assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in self.IDS}

    def test_rds_is_a_named_list_of_mts(self, run):
        run("forecast shops.csv --id shop -m seasonal-naive -o f.rds")
        assert_frame_equal(
            conversion.to_pandas(rds.read_object(unpacking.load("f.rds"), "M1", None)[1]), self.expected("M1")
        )

    def test_nothing_to_forecast(self, run):
        assert "No series" in run("forecast shops.csv --id shop -m 'moving-average(50)' -o f.csv", 1).err
        assert not os.path.exists("f.csv")

    def test_without_the_option(self, run):
        assert "use forecast --id" in run("forecast shops.csv -m naive --column uk_gas", 1).err


@pytest.mark.parametrize(
    ("line", "status", "fragment"),
    [
        ("forecast", 1, "--example"),
        ("forecast gas.csv --example uk_gas", 1, "one FILE"),
        ("forecast --example uk_gas --column y", 1, "--column"),
        ("forecast --example nothing", 1, "'uk_gas'"),
        ("forecast absent.csv", 1, "absent.csv: No such file"),
        ("forecast gas.csv -m arima", 1, "holt-winters"),
        ("forecast gas.csv -m 'holt(open(1))'", 1, "plain arguments"),
        ("forecast gas.csv -m 'naive(3)'", 1, "plain arguments"),
        ("forecast gas.csv -m holt --order 2", 1, "no argument order"),
        ("forecast gas.csv -m 'par(1)' --order 2", 1, "different values"),
        ("forecast gas.csv -m moving-average", 1, "window"),
        ("forecast gas.csv -m naive --level 95", 1, "pass 0.95"),
        ("forecast gas.csv -m naive --steps 0", 1, "at least 1"),
        ("forecast gas.csv -m naive --steps 99999999999", 1, "limit"),
        ("forecast gas.csv --log --sqrt", 1, "one of"),
        ("forecast --example earth_rotation -m holt-winters", 1, "Pass --period"),
        ("forecast gas.csv -o f.pdf", 1, ".xlsx"),
        ("forecast gas.csv -o f.csv --json", 1, ".json"),
        ("forecast gas.csv -o absent/f.csv", 1, "folder"),
        ("compare gas.csv -o f.rds", 1, ".csv"),
        ("analyze gas.csv -o a.json --report a.json", 1, "output too"),
        ("forecast gas.csv --steps many", 2, "forecast --help"),
        ("predict", 2, "predict"),
    ],
)
def test_errors_are_one_line(run, line, status, fragment):
    captured = run(line, status)
    assert captured.out == ""
    assert re.fullmatch(r"error: .*\n", captured.err)
    assert fragment in captured.err
    assert os.listdir() == ["gas.csv"]


def test_an_unexpected_error_has_no_traceback(run, monkeypatch):
    monkeypatch.setattr(pts.Naive, "fit", lambda *arguments, **options: 1 / 0)
    assert re.fullmatch(r"error: Unexpected ZeroDivisionError.*\n", run("forecast gas.csv -m naive", 1).err)
    monkeypatch.setattr(pts.Naive, "fit", lambda *arguments, **options: pickle.loads(b""))
    assert "Unexpected EOFError" in run("forecast gas.csv -m naive", 1).err


def test_the_input_is_never_overwritten(run, tmp_path, monkeypatch):
    before = (tmp_path / "gas.csv").read_bytes()
    os.symlink("gas.csv", "soft.csv")
    os.link("gas.csv", "hard.csv")
    for line in (
        "forecast gas.csv -o ./gas.csv",
        "forecast gas.csv -o soft.csv",
        "simulate gas.csv -o hard.csv",
        "analyze gas.csv --report gas.csv",
    ):
        assert "is the input" in run(line, 1).err
    with open("gas.csv") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        assert "is the input" in run("forecast - -o gas.csv", 1).err
    assert (tmp_path / "gas.csv").read_bytes() == before


def test_a_failed_write_leaves_the_old_file(run, tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "f.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "No space left" in run("forecast gas.csv -m naive -o f.csv", 1).err
    assert (tmp_path / "f.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["f.csv", "gas.csv"]
