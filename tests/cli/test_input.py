"""The options that choose series from a file, and messages whose advice can be pasted."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import pypartsm as pts
from pypartsm.cli import main

LONG = "region,kind of good,date,y\n" + "".join(
    f"{region},{good},2024-{month:02},{10 * number + month}\n"
    for number, (region, good) in enumerate([("North", "men's hats"), ("North", "a=b"), ("South", "a=b")])
    for month in (1, 2, 3)
)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, options="", status=0):
        Path("a.csv").write_text(text)
        found = main(shlex.split(f"forecast a.csv -m naive --steps 1 --json {options}"))
        captured = capsys.readouterr()
        assert found == status, captured.err
        return (json.loads(captured.out)["forecasts"] if status == 0 else None), captured.err

    return run


def means(rows):
    return {row.get("id"): row["mean"] for row in rows}


def test_the_advice_for_a_long_file_can_be_pasted(run):
    _, message = run(LONG, status=1)
    where, every = re.search("as in (.*), or use forecast (.*) for all", message).groups()
    assert means(run(LONG, where)[0]) == {None: 3}
    assert means(run(LONG, every)[0]) == {"North/men's hats": 3, "North/a=b": 13, "South/a=b": 23}


def test_several_ids_and_entries(run):
    assert means(run(LONG, "--id 2 --id region --where 2=a=b")[0]) == {"a=b/North": 13, "a=b/South": 23}
    assert len(run(LONG, "--id auto --where region=North --where region=South")[0]) == 3
    assert "'region', 'kind of good' as --id" in run(LONG, "--id region", 1)[1]
    assert "region=North" in run(LONG, "--where North", 1)[1]


@pytest.mark.parametrize(("code", "status"), [("-99.9", 0), ("Ice", 1)])
def test_the_advice_for_a_code_can_be_pasted(run, code, status):
    text = f"date,y\n2024-01,5\n2024-02,6\n2024-03,4\n2024-04,7\n2024-05,{code}\n"
    advice = re.search(r"--missing \S+", run(text, status=status)[1])[0]
    rows, message = run(text, advice)
    assert (means(rows), message) == ({None: 7}, "")


def test_a_named_zone(run):
    hours = pd.date_range("2021-03-27 20:00", "2021-03-28 01:00", freq="h")
    rows, _ = run(pd.Series(range(6), hours).to_csv(), "--timezone Europe/Berlin")
    assert re.fullmatch(r"2021-03-28.03:00:00\+02:00", rows[0]["time"])


def test_one_column_of_an_example(capsys):
    line = "forecast --example delaware -m naive --steps 1 --json"
    assert main(line.split()) == 1
    assert main([*line.split(), *re.search(r"such as (.*)\.", capsys.readouterr().err)[1].split()]) == 0
    assert means(json.loads(capsys.readouterr().out)["forecasts"]) == {
        None: pts.datasets.load("delaware")["trenton"].iloc[-1]
    }
