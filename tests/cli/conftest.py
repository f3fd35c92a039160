import shlex

import pytest

import pypartsm as pts
from pypartsm.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder that holds gas.csv, and check its exit status."""
    monkeypatch.chdir(tmp_path)
    pts.datasets.load("uk_gas").rename_axis("quarter").to_csv("gas.csv")

    def run(line, status=0):
        found = main(shlex.split(line))
        captured = capsys.readouterr()
        assert found == status, captured.err
        return captured

    return run
