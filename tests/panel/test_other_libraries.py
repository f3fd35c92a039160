"""Results from Polars, Arrow and Dask frames join to their input."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import pypartsm as pts
from pypartsm.io.write import csv_bytes

pl, pa = pytest.importorskip("polars"), pytest.importorskip("pyarrow")
MONTHS, QUARTERS = (
    pd.period_range("2015-01", periods=40, freq="M"),
    pd.period_range("2015", periods=40, freq="Q"),
)
MIXED = pd.DataFrame(
    {
        "unique_id": np.repeat(["m", "q"], 40),
        "ds": [*map(str, MONTHS), *map(str, QUARTERS)],
        "y": np.arange(80.0),
    }
)


@pytest.mark.parametrize(
    ("ids", "kind"),
    [
        (["b", "a", None], pl.Enum(["a", "b", "unused"])),
        (["b", "a", None], pl.Categorical),
        ([2**53 + 1, 2**53 + 2, None], pl.Int64),
        ([2**64 - 1, 2**64 - 2, None], pl.UInt64),
        ([7, 3, None], pl.Int8),
    ],
    ids=str,
)
@pytest.mark.parametrize("form", ["frame", "lazy", "table", "batch"])
def test_ids_keep_their_type_and_their_digits(ids, kind, form):
    frame = pl.DataFrame(
        {"unique_id": pl.Series(ids * 5, dtype=kind), "ds": np.arange(15) // 3, "y": [1.0, 2, 3] * 5}
    )
    table = frame.to_arrow()
    given = {"frame": frame, "lazy": frame.lazy(), "table": table, "batch": table.to_batches()[0]}[form]
    result = pts.forecast_many(given, pts.Naive(), 1)
    assert "Series failed" in str(result.summary())
    for part, expected in ((result.forecasts, ids[:2]), (result.failures, [None]), (result.warnings, [])):
        if form in ("table", "batch"):
            assert part["unique_id"].type == table["unique_id"].type
            assert part["unique_id"].to_pylist() == expected
        else:
            assert part.lazy().collect()["unique_id"].to_list() == expected
            assert len(frame.lazy().join(part.lazy(), "unique_id").collect()) == 5 * len(
                set(expected) - {None}
            )


def test_months_and_quarters_in_one_panel():
    for given in (pl.from_pandas(MIXED), pa.Table.from_pandas(MIXED)):
        forecasts = pl.DataFrame(pts.forecast_many(given, pts.Naive(), 1).forecasts)
        assert forecasts["ds"].to_list() == ["2018-05", "2025Q1"]


def stored(frame, folder):
    dd = pytest.importorskip("dask.dataframe")
    result = pts.forecast_many(dd.from_pandas(frame, npartitions=2), pts.Naive(), 1)
    result.forecasts.to_parquet(folder)
    return pd.read_parquet(folder).sort_values("unique_id")["ds"].tolist(), result.failures.compute()


def test_dask_stores_the_dates_that_pandas_gives(tmp_path):
    codes = MIXED.assign(ds=np.tile(MONTHS.strftime("%Y%m").astype(int), 2))
    assert stored(codes, tmp_path / "codes")[0] == [pd.Period("2018-05")] * 2
    assert stored(MIXED, tmp_path / "mixed")[0] == ["2018-05", "2025Q1"]
    codes.loc[:39, "ds"] = range(40)
    dates, failures = stored(codes, tmp_path / "counts")
    assert (dates, failures["unique_id"].tolist()) == ([40], ["q"])


@pytest.mark.parametrize("name", ["a\r=1+1", "a\n=1+1", 'a"\r\n=1+1'])
def test_an_id_with_a_line_break_is_one_cell(name):
    text = csv_bytes(pd.DataFrame({"id": [name, "b"], name: [1, 2]})).decode()
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["id", name], [name, "1"], ["b", "2"]]
    assert text.endswith(",1\nb,2\n")
