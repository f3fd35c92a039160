"""The shipped series, and each place that a Franses series can come from."""

import functools
import hashlib
import http.server
import socket
import threading

import numpy as np
import pytest
import rdata
from numpy.testing import assert_array_equal

import pypartsm as pts
from pypartsm.datasets import franses
from r_reference import session
from tests.support import dataset

SAMPLES = {
    "1960Q1 1986Q4": "uk_gas",
    "1960Q1 1980Q4": "johnson_johnson",
    "1949-01 1960-12": "air_passengers",
    "1920-01 1939-12": "nottem",
    "1970-01 1998-05": "auto_sales",
    "1998-06 1999-05": "auto_sales_holdout",
    "1969-01 1984-12": "uk_driver_deaths",
    "2000-06-05 00:00:00 2000-08-27 23:30:00": "taylor",
    "1945-01 2024-12": "delaware",
    "1 11": "earth_rotation",
    "1955Q1 1988Q4": "ukcons ukexp ukgdp ukimp ukinvest ukndcons ukwf",
    "1960Q1 1987Q4": "canun canunsa",
    "1960Q1 1990Q4": "gergnp gergnpsa",
    "1960Q1 1991Q4": "usaipi usaipisa",
    "1962Q1 1988Q4": "ukpinvest",
    "1963Q1 1988Q4": "swdipc swndcpc",
}


@pytest.mark.parametrize("name", pts.datasets.available())
def test_each_series_has_its_dates_and_a_source(name):
    y = dataset(name)
    assert name in SAMPLES[" ".join(y.index[[0, -1]].astype(str))].split()
    assert name == "delaware" or y.name == name
    assert pts.datasets.describe().loc[name, "source"]


@pytest.mark.r
@pytest.mark.parametrize(
    ("name", "in_r"),
    [
        ("uk_gas", "UKgas"),
        ("johnson_johnson", "JohnsonJohnson"),
        ("air_passengers", "AirPassengers"),
        ("nottem", "nottem"),
        ("uk_driver_deaths", "UKDriverDeaths"),
    ],
)
def test_shipped_series_are_rs(name, in_r):
    assert_array_equal(dataset(name), session.plain(session.function("get")(in_r)))


@pytest.mark.r("forecast")
def test_taylor_is_rs():
    assert_array_equal(
        dataset("taylor"), session.plain(session.function("getExportedValue")("forecast", "taylor"))
    )


def test_delaware_has_four_gauges_whose_flow_grows_downstream():
    flows = pts.datasets.load("delaware")
    assert list(flows) == ["port_jervis", "montague", "flat_brook", "trenton"]
    assert flows.shape == (960, 4)
    assert (flows > 0).all(axis=None)
    assert flows.mean()[["flat_brook", "port_jervis", "montague", "trenton"]].is_monotonic_increasing


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(pts.InputError, match="'uk_gas'"):
        pts.datasets.load("../ukgas")


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """A machine without the data, and a made-up gergnp.rda on a server of our own."""
    (served := tmp_path / "served").mkdir()
    rdata.write_rda(served / "gergnp.rda", {"gergnp": np.arange(8.0)})
    checksum = hashlib.sha256((served / "gergnp.rda").read_bytes()).hexdigest()
    monkeypatch.setitem(franses.SERIES, "gergnp", franses.SERIES["gergnp"]._replace(sha256=checksum))
    monkeypatch.delenv("PYPARTSM_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(franses, "_cache", lambda: tmp_path / "cache")
    monkeypatch.setattr(franses, "_r_data_folder", lambda: None)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=served)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        monkeypatch.setattr(franses, "URL", f"http://127.0.0.1:{server.server_port}/")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield served
        server.shutdown()


def test_a_download_is_cached_and_a_damaged_cache_is_replaced(bare):
    y = pts.datasets.load("gergnp")
    assert (y.tolist(), str(y.index[0])) == (list(range(8)), "1960Q1")
    (bare.parent / "cache" / "gergnp.rda").write_bytes(b"damaged")
    assert pts.datasets.load("gergnp").equals(y)
    (bare / "gergnp.rda").unlink()
    assert pts.datasets.load("gergnp").equals(y)


def test_a_bad_checksum_is_refused_and_not_kept(bare):
    rdata.write_rda(bare / "gergnp.rda", {"gergnp": np.ones(8)})
    with pytest.raises(pts.InputError, match="SHA-256"):
        pts.datasets.load("gergnp")
    assert not list((bare.parent / "cache").iterdir())


def test_a_dead_server_or_a_missing_file_names_the_remedy(bare, monkeypatch):
    with pytest.raises(pts.InputError, match=r"HTTPError.*PYPARTSM_DATA"):
        pts.datasets.load("ukwf")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setattr(franses, "URL", f"http://127.0.0.1:{closed.getsockname()[1]}/")
        with pytest.raises(pts.InputError, match=r"ConnectionError.*PYPARTSM_DATA"):
            pts.datasets.load("gergnp")


def test_the_named_folder_comes_before_r_and_r_before_a_download(bare, monkeypatch):
    for value, folder in enumerate(("r", "named")):
        (bare.parent / folder).mkdir()
        rdata.write_rda(bare.parent / folder / "gergnp.rda", {"gergnp": np.full(4, float(value))})
    monkeypatch.setattr(franses, "_r_data_folder", lambda: bare.parent / "r")
    assert pts.datasets.load("gergnp").tolist() == [0] * 4
    monkeypatch.setenv("PYPARTSM_DATA", str(bare.parent / "named"))
    assert pts.datasets.load("gergnp").tolist() == [1] * 4
    (bare.parent / "named" / "gergnp.rda").write_bytes(b"damaged")
    with pytest.raises(pts.InputError, match="Replace or delete it"):
        pts.datasets.load("gergnp")


@pytest.mark.r("partsm")
def test_an_installed_partsm_holds_the_very_files():
    for name, entry in franses.SERIES.items():
        assert (
            hashlib.sha256((franses._r_data_folder() / f"{name}.rda").read_bytes()).hexdigest()
            == entry.sha256
        )
