import os
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pypartsm as pts
from tests.panel.panels import long_frame, with_short_series

dd = pytest.importorskip("dask.dataframe", reason="the dask extra is not installed")
distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")

pytestmark = pytest.mark.filterwarnings("ignore:1 of 61 series gave warnings")
MODEL = pts.HoltWinters()
FRAME = with_short_series(long_frame(60))


@pytest.fixture(scope="module")
def client():
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": scheduler}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def parquet(tmp_path):
    """The panel in six files by date, so that every series spans them."""
    dd.from_pandas(FRAME.sort_values("ds", ignore_index=True), 6).to_parquet(
        tmp_path / "in", write_index=False
    )
    return dd.read_parquet(tmp_path / "in")


def assert_same(actual, expected):
    """Equal but for the order of the series, and Dask's own type for text."""
    actual, expected = (
        frame.astype({name: object for name in ("unique_id", "reason") if name in frame}).sort_values(
            "unique_id", kind="stable", ignore_index=True
        )
        for frame in (actual, expected)
    )
    assert_frame_equal(actual, expected, check_exact=True)


def fatal_model(mark):
    """Holt-Winters, but the first worker to reach series s030 is killed."""

    class HoltWinters(pts.HoltWinters):
        def fit(self, y):
            if y.name == "s030" and not mark.exists():
                mark.write_text(str(os.getpid()))
                os.kill(os.getpid(), 9)
            return super().fit(y)

    return HoltWinters()


def test_a_pandas_frame_on_a_cluster_that_loses_a_worker(client, tmp_path):
    result = pts.forecast_many(FRAME, fatal_model(tmp_path / "killed"), 3, executor=client)
    assert int((tmp_path / "killed").read_text()) not in client.run(os.getpid).values()
    serial = pts.forecast_many(FRAME, MODEL, 3, executor=1)
    assert_frame_equal(result.forecasts, serial.forecasts, check_exact=True)
    assert_frame_equal(result.failures, serial.failures)


def test_parquet_to_parquet_on_a_cluster_that_loses_a_worker(client, parquet, tmp_path, capsys):
    result = pts.forecast_many(parquet, fatal_model(tmp_path / "killed"), 3, executor=client, progress=True)
    assert "6/6" in capsys.readouterr().err
    assert isinstance(result.forecasts, dd.DataFrame)
    result.forecasts.to_parquet(tmp_path / "out", write_index=False, compute_kwargs={"scheduler": client})
    assert int((tmp_path / "killed").read_text()) not in client.run(os.getpid).values()
    serial = pts.forecast_many(FRAME, MODEL, 3, executor=1)
    assert_same(pd.read_parquet(tmp_path / "out"), serial.forecasts)
    assert_same(client.compute(result.failures).result(), serial.failures)
    assert client.compute(result.forecasts.map_partitions(len)).result().max() < len(serial.forecasts) / 2


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_tests_on_a_cluster(client, parquet):
    result = pts.test_many(parquet, pts.periodicity_test, executor=client, order=1)
    serial = pts.test_many(FRAME, pts.periodicity_test, order=1)
    assert_same(client.compute(result.statistics).result(), serial.statistics)


def test_without_an_executor_the_work_waits_and_is_done_once(parquet, tmp_path):
    log = tmp_path / "log"

    class Logging(pts.HoltWinters):
        def fit(self, y):
            with log.open("a") as file:
                file.write(".")
            return super().fit(y)

    result = pts.forecast_many(parquet, Logging(), 3)
    assert "6 partitions" in str(result)
    assert not log.exists()
    forecasts, failures = dd.compute(result.forecasts, result.failures)
    assert (len(forecasts), len(failures), len(log.read_text())) == (180, 1, 61)


@pytest.mark.parametrize(
    "change",
    [
        lambda f: f.assign(ds=f["ds"].dt.strftime("%Y-%m-%d")),
        lambda f: f.assign(ds=f["ds"].dt.to_period("M")),
        lambda f: f.astype({"unique_id": "category"}),
        lambda f: f.set_index("unique_id"),
    ],
)
def test_types_and_empty_partitions(change):
    frame = change(long_frame(3))
    with ThreadPoolExecutor(2) as executor:
        forecasts = pts.forecast_many(dd.from_pandas(frame, 8), MODEL, 3, executor=executor).forecasts
    computed = forecasts.compute()
    assert_same(computed, pts.forecast_many(frame, MODEL, 3).forecasts)
    assert forecasts.dtypes["ds"] == computed.dtypes["ds"]


def test_one_unreadable_date_fails_only_its_series(tmp_path):
    frame = long_frame(3).astype({"ds": str, "unique_id": "category"})
    frame.loc[0, "ds"] = "soon"
    result = pts.forecast_many(
        dd.from_pandas(frame, 8).assign(unique_id=lambda f: f["unique_id"].cat.as_unknown()), MODEL, 3
    )
    result.forecasts.to_parquet(tmp_path, write_index=False)
    assert sorted(pd.read_parquet(tmp_path)["unique_id"]) == ["s001"] * 3 + ["s002"] * 3
    failures = result.failures.compute()
    assert failures["unique_id"].tolist() == ["s000"]
    assert list(failures["unique_id"].cat.categories) == ["s000", "s001", "s002"]


def test_a_dask_frame_must_be_long(parquet):
    with pytest.raises(pts.InputError, match="no column 'unique_id'"):
        pts.forecast_many(parquet[["ds", "y"]], MODEL, 3)
