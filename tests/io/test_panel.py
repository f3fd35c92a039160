"""Files of many series: choosing one, reading all, and advice that works when it is followed."""

import ast
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import pypartsm as pts
from pypartsm.core.errors import collecting
from tests.io.layouts import LAYOUTS
from tests.io.samples import read, refused

DATA = Path(__file__).parent / "data"
MONTHS = pd.period_range("2020-11", periods=6, freq="M")
WIDE = pd.DataFrame({"N/a": np.arange(6.0) + 0.5, "N/b": [np.nan, 2, 4, 8, 6, np.nan], "S/a": 7.5}, MONTHS)
PANEL = WIDE.rename_axis("ds").reset_index().melt("ds", var_name="unique_id", value_name="y").dropna()
PANEL = PANEL[["unique_id", "ds", "y"]].reset_index(drop=True)
KEYED = PANEL.assign(region=PANEL["unique_id"].str[0], good=PANEL["unique_id"].str[2])[
    ["region", "good", "ds", "y"]
]
LONG = KEYED.to_csv(index=False)


def panel(text, *args, **options):
    return pts.read_panel(io.StringIO(text), *args, **options)


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        KEYED.assign(name=KEYED["region"] + "orth", flag=list("epepepepepepepep")).to_csv(index=False),
        KEYED.to_string(index=False),
        WIDE.to_csv(),
        WIDE[::-1].to_csv(),
        WIDE.T.to_csv(),
        KEYED.pivot(index=["region", "good"], columns="ds", values="y").to_csv(),
        "@attribute name string\n@attribute start date\n@frequency monthly\n@data\n"
        + "".join(
            f"{n}:{v.dropna().index[0]}-01 00-00-00:{','.join(map(str, v.dropna()))}\n"
            for n, v in WIDE.items()
        ),
    ],
)
def test_every_layout_gives_the_same_panel(text):
    assert_frame_equal(panel(text), PANEL, check_dtype=False)


def test_ids_and_where():
    assert panel(LONG, ["good", 1])["unique_id"].unique().tolist() == ["a/N", "b/N", "a/S"]
    assert panel(LONG, where={"good": "A"})["unique_id"].unique().tolist() == ["N", "S"]
    assert panel(LONG, where={"good": ["a", "b"], "region": "S"})["y"].tolist() == [7.5] * 6
    with pytest.raises(pts.InputError, match="Pass all of 'region', 'good' as id="):
        panel(LONG, "region")
    with pytest.raises(pts.InputError, match="same id: 'a/b/c'"):
        panel("k,l,date,y\na/b,c,2020-01,1\na,b/c,2020-01,2\n", ["k", "l"])
    refused(LONG, "No series has 'W' for 'region'", "'N', 'S'", where={"region": "W"})
    refused(LONG, "no column 'land'", where={"land": "N"})
    with pytest.warns(pts.InputWarning, match=r"also has 'n\.'"):
        read(LONG.replace("N,a", "n.,a", 1), where={"region": "N", "good": "a"})
    refused(LONG, "where must map", where="region=N")


def test_ids_that_are_numbers():
    text = "store,date,sales\n" + "".join(
        f"{store},{month},{store * month.month}\n" for store in (7, 12) for month in MONTHS
    )
    refused(text, "where={'store': '7'}")
    assert read(text, where={"store": 12}).iloc[0] == 132
    assert panel(text)["unique_id"].unique().tolist() == ["7", "12"]


def test_series_that_do_not_overlap_or_have_no_dates_are_not_joined():
    refused("id,date,y\na,2020-01,1\na,2020-02,2\nb,2020-03,3\nb,2020-04,4\n", "2 series")
    undated = "shop,y\na,1\na,2\nb,3\nb,4\n"
    refused(undated, "where={'shop': 'a'}")
    assert panel(undated).to_numpy().tolist() == [["a", 0, 1], ["a", 1, 2], ["b", 0, 3], ["b", 1, 4]]


def test_undated_rows():
    path = DATA / "agencies" / "m4_series_in_rows.csv"
    found = pts.read_panel(path, period=4)
    assert found.groupby("unique_id").size().to_dict() == {"Q1": 16, "Q2": 14, "Q3": 12}
    assert found.attrs["period"] == 4
    assert str(pts.read_panel(path, start="2001Q2")["ds"].iloc[-1]) == "2004Q1"
    refused(path.read_text(), "rows hold values: 'Q1', 'Q2', 'Q3'")
    refused(path.read_text(), "no series 'V2'", "'Q1', 'Q2', 'Q3'", column="V2")


def test_an_mts():
    found = pts.read_panel(DATA / "mts.rds").pivot(index="ds", columns="unique_id", values="y")
    assert str(found.index[0]) == "1960Q3"
    assert (found["twice"] == 2 * found["gas"]).all()


def test_regressors_keep_their_future_rows():
    text = "id,ds,y,price\na,2020-01,1,5\na,2020-02,2,6\na,2020-03,,7\nb,2020-01,3,8\nb,2020-02,4,9\n"
    assert panel(text, exog="price")["price"].tolist() == [5, 6, 7, 8, 9]


def advice(message):
    """The arguments that a message suggests, with the last choice that it names."""
    if found := re.search(r"where=(\{.*\})", message):
        return {"where": ast.literal_eval(found[1])}
    if found := re.search(r"(?:'([^']*)'|(\d+)(?: \(for '[^']*'\))?)\. Choose one with column=", message):
        return {"column": found[1] or int(found[2])}
    return {"period": int(re.search(r"period=(\d+)", message)[1])}


@pytest.mark.parametrize("name", LAYOUTS)
def test_following_the_messages_leads_to_a_series(name):
    options, messages, found = {}, [], None
    while found is None:
        try:
            with collecting():
                found = read(LAYOUTS[name][0], **options)
        except pts.InputError as error:
            messages.append(str(error))
            options |= advice(str(error))
        assert len(set(messages)) == len(messages)
    assert len(found) >= 9 or name.startswith("tsf")


@given(st.text("ab '\\\u00a0\n.,é1", min_size=1, max_size=90).map("x{}z".format))
def test_a_name_that_is_printed_can_be_passed_back(name):
    text = pd.DataFrame({name: [1, 2, 4], "other": [5, 7, 6]}, MONTHS[:3]).to_csv()
    with pytest.raises(pts.InputError, match="Several columns") as caught:
        read(text)
    shown = re.search(r"values: .(.*)., 'other'", str(caught.value))[1]
    assert read(text, shown).tolist() == [1, 2, 4]
