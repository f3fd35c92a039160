"""The check of scenarios against plain loops and pandas, and their files, pictures and page."""

import csv
import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

import pypartsm as pts
from benchmarks.basins import river
from pypartsm.multisite.synthetic import batches
from pypartsm.multisite.synthetic.generator import Generator

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")

NAMES = ["=SUM(A1)", '<b>$x^$, "y"</b>']
FLOWS = river("steady", 30, 2).set_axis(NAMES, axis=1)


@pytest.fixture(scope="module")
def made():
    return pts.scenarios(FLOWS, 30, 300, seed=1)


def droughts_by_loop(flows, usual, draft):
    mean, run, lack, drawn, worst = usual.mean(), 0, 0.0, 0.0, np.zeros(3)
    for t, flow in enumerate(flows):
        short = usual[t % 12] - flow
        run, lack = (run + 1, lack + short / mean) if short > 0 else (0, 0.0)
        drawn = max(drawn + draft - flow / mean, 0)
        worst = np.maximum(worst, [run, lack, drawn])
    return worst


def test_the_moments_are_those_that_pandas_finds(made):
    rows = made.check().to_frame()
    march = rows[(rows["site"] == NAMES[0]) & (rows["season"].fillna(3) == 3)].set_index("statistic")
    for column, values in (("record", FLOWS.to_numpy()[None]), ("scenarios", made.values)):
        own, yearly = pd.Series(values[:, 2::12, 0].ravel()), values[..., 0].reshape(-1, 30, 12).mean(axis=2)
        expected = {
            "mean": own.mean(),
            "deviation": own.std(),
            "skewness": ((own - own.mean()) ** 3).mean() / own.std(ddof=0) ** 3,
            "lag-1 correlation": np.corrcoef(own, values[:, 1::12, 0].ravel())[0, 1],
            "correlation between sites": np.corrcoef(own, values[:, 2::12, 1].ravel())[0, 1],
            "yearly deviation": yearly.std(ddof=1),
            "yearly lag-1 correlation": np.corrcoef(yearly[:, 1:].ravel(), yearly[:, :-1].ravel())[0, 1],
        }
        assert march[column][list(expected)].to_dict() == pytest.approx(expected, rel=1e-3, abs=3e-3)


def test_droughts_and_storage_are_those_of_a_loop(made):
    flows = FLOWS[NAMES[1]]
    usual = flows.groupby(flows.index.month).mean().to_numpy()
    found = made.droughts(0.9).loc[NAMES[1]]
    assert_allclose(found[:5], [droughts_by_loop(path, usual, 0.9) for path in made.values[:5, :, 1]])
    rows = made.check(0.9).to_frame()
    rows = rows[(rows["site"] == NAMES[1]) & rows["statistic"].isin(found.columns)]
    assert_allclose(rows["record"], droughts_by_loop(flows, usual, 0.9))
    assert_allclose(rows[["low", "high"]].T, found.quantile([0.025, 0.975]))


def test_the_droughts_of_conditional_paths_follow_their_seasons():
    flows = FLOWS[NAMES[0]][:-5]
    made = pts.scenarios(flows, 5, 1, conditional=True, seed=1)
    usual = flows.groupby(flows.index.month).mean()[made.index.month[:12]].to_numpy()
    assert_allclose(made.droughts().iloc[0], droughts_by_loop(made.values[0, :, 0], usual, 0.7))
    assert "stationary paths" in made.check().notes[0]


def test_the_check_names_what_a_poor_model_loses(made):
    check = pts.scenarios(FLOWS, 30, 300, pts.PeriodicVAR(0), seed=1).check()
    lost = {"lag-1 correlation", "yearly deviation", "longest drought"}
    assert lost <= set(check.not_preserved)
    assert not lost & set(made.check().not_preserved)
    assert check.table.loc["deviation", "preserved"]
    assert "lag-1 correlation (24 of 24)" in " ".join(str(check).split())


def test_a_drought_at_the_end_of_the_record_is_not_overlooked():
    flows = river("steady", 55, 1)
    flows.iloc[-60:] *= 0.3
    table = pts.scenarios(flows, 30, 50, seed=1).check().table
    assert table.loc["longest drought", "record"] > 30


def test_dry_months_that_are_lost_are_named():
    check = pts.scenarios(river("intermittent"), 5, 50, seed=1).check()
    assert "share of zero flows" in check.not_preserved
    assert "'bootstrap'" in check.notes[-1]


def test_the_advice_was_tried_and_helps():
    record = river("intermittent")
    check = pts.scenarios(record, 25, 200, pts.PeriodicVAR(0), seed=1).check()
    assert any(each.startswith("The default model was tried") and "lag-1" in each for each in check.advice)
    check = pts.scenarios(record, 25, 200, seed=1).check()
    marginal = re.match(r"marginal='(\w+)' was tried.*share of zero flows", check.advice[0])[1]
    followed = pts.scenarios(record, 25, 200, marginal=marginal, seed=2).check()
    assert followed.table["misses"].sum() < check.table["misses"].sum()
    assert check.advice[0][:30] in str(check)


def test_the_check_sees_a_total_that_varies_too_little():
    shock = np.random.default_rng(0).normal(size=601)
    record = pd.DataFrame({"up": 10 + shock[1:], "down": 10 + shock[:-1]})
    table = pts.scenarios(record, 25, 100, pts.PeriodicVAR(1, False), period=12, seed=1).check().table
    expected = record.sum(axis=1).groupby(record.index // 12).mean().std()
    assert table.loc["yearly deviation of the total", "record"] == pytest.approx(expected)
    assert table.loc["yearly deviation of the total", "scenarios"] == pytest.approx(np.sqrt(2 / 12), rel=0.1)
    assert not table.loc["yearly deviation of the total", "preserved"]


def test_a_few_paths_cannot_judge_droughts():
    check = pts.scenarios(FLOWS, 30, 2, seed=1).check()
    assert pd.isna(check.table.loc["storage", "preserved"])
    assert "may be chance" in check.notes[0]


def test_files_hold_every_digit_and_names_stay_text(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_VALUES", 500)
    made = pts.scenarios(FLOWS, 2, 9, seed=1, lazy=True, first_path=4)
    made.to_parquet(tmp_path / "paths.parquet")
    made.to_csv(tmp_path / "paths.csv")
    parquet = pd.read_parquet(tmp_path / "paths.parquet")
    header, *rows = csv.reader((tmp_path / "paths.csv").read_text().splitlines())
    assert list(parquet) == ["path", "time", *NAMES]
    assert header == ["path", "time", "'=SUM(A1)", NAMES[1]]
    assert [[int(path), time, *map(float, flows)] for path, time, *flows in rows] == parquet.values.tolist()
    assert_array_equal(parquet[NAMES], made.to_frame())
    assert (rows[0][:2], rows[-1][:2]) == (["4", "1980-01"], ["12", "1981-12"])


def test_lazy_paths_are_written_without_being_held(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_VALUES", 40_000)
    made = pts.scenarios(FLOWS, 10, 3000, seed=1, lazy=True)
    pts.scenarios(FLOWS, 1, 1).to_parquet(tmp_path / "first.parquet")  # the imports are not to count
    tracemalloc.start()
    made.to_parquet(tmp_path / "paths.parquet")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * np.prod(made.shape) / 2


@pytest.mark.parametrize("executor", [None, 2])
def test_an_interruption_stops_the_work_and_leaves_the_old_file(tmp_path, monkeypatch, executor):
    made, calls, paths = pts.scenarios(FLOWS, 2, 500, lazy=True, executor=executor), [], Generator.paths

    def interrupted(self, seed, steps, numbers):
        calls.append(numbers)
        if numbers.start:
            raise KeyboardInterrupt
        return paths(self, seed, steps, numbers)

    monkeypatch.setattr(batches, "_VALUES", 500)
    monkeypatch.setattr(Generator, "paths", interrupted)
    (tmp_path / "paths.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        made.to_csv(tmp_path / "paths.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    assert len(calls) <= 5


def test_files_that_cannot_be_written_are_refused(made, tmp_path):
    with pytest.raises(pts.InputError, match="Cannot write"):
        made.to_csv(tmp_path / "nowhere" / "paths.csv")
    with pytest.raises(pts.InputError, match="two columns named"):
        pts.scenarios(FLOWS.set_axis(["path", "b"], axis=1), 1, 1).to_parquet(tmp_path / "paths.parquet")


def test_the_pictures_show_the_paths_and_the_check(made):
    fan, check = made.plot(sites=NAMES[1]), made.check().plot(site=NAMES[1])
    median = next(line for line in fan.axes[0].lines if line.get_label() == "median")
    assert_allclose(median.get_ydata(), np.median(made.values[:, :120, 1], axis=0))
    assert_allclose(check.axes[0].lines[0].get_ydata(), FLOWS[NAMES[1]].groupby(FLOWS.index.month).mean())
    pyplot.close("all")


def test_the_page_stands_alone_and_keeps_names_as_text(tmp_path):
    page = pts.scenarios(FLOWS[NAMES[1]], 3, 30, seed=1).to_html(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text("utf-8") == page
    assert "<b>" not in page
    assert "<h2>&lt;b&gt;$x^$" in page
    assert page.count("src=") == page.count('src="data:image/png') == 2
