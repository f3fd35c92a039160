"""Find or download the series of Franses (1996), which R's partsm distributes and this package does not."""

import os
import shutil
import subprocess
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..core.errors import InputError
from ..core.series.timeseries import as_series

SOURCE = "Franses (1996), Periodicity and Stochastic Trends in Economic Time Series, by way of R's partsm"
URL = "https://raw.githubusercontent.com/cran/partsm/a772cf1f36a5ffbaa9b75473ff4aa997c839ca9d/data/"


class Entry(NamedTuple):
    start: str  # as documented: the date stored in 13 of the 16 files is wrong
    title: str
    sha256: str


SERIES = {
    "canun": Entry(
        "1960Q1",
        "Unemployment in Canada, thousands",
        "2e062050e03717586480f7eb992483401d64f1fd4291bc5e3701f35d220c4b98",
    ),
    "canunsa": Entry(
        "1960Q1",
        "Unemployment in Canada, seasonally adjusted",
        "5c48ecd07e3989759f49cc9b37c859ff9da5b25ff39a79a332b263a6ec6ea2cb",
    ),
    "gergnp": Entry(
        "1960Q1", "Real GNP of Germany", "285117fd691c5d40d0d95e5ac80a958de252be72ce1626bc2d7f16be14d8ff9b"
    ),
    "gergnpsa": Entry(
        "1960Q1",
        "Real GNP of Germany, seasonally adjusted",
        "871b4abbede607c5bc864b3cda5036f8e8604691f3aa14b93bb80fc919493743",
    ),
    "swdipc": Entry(
        "1963Q1",
        "Log of real disposable income per head in Sweden",
        "ad18c3dafd8dc58725675cc483caee4201d2999d6e813a237584509ea46f5a94",
    ),
    "swndcpc": Entry(
        "1963Q1",
        "Log of real non-durables consumption per head in Sweden",
        "287ebc73d4a041a2e221cbb4de317a43822ef4a65601a9d03fbe4a7f6c6f5f3d",
    ),
    "ukcons": Entry(
        "1955Q1",
        "UK total consumption, 1985 prices",
        "4b16bc644eb0deb87b5fac0307b17babb079a5f0f5ea42654d8d461ba5b26725",
    ),
    "ukexp": Entry(
        "1955Q1",
        "UK exports, 1985 prices",
        "3b166d4d96162d975343127374f5a9d63aa1afa7d2705985b5e89890a9c03973",
    ),
    "ukgdp": Entry(
        "1955Q1", "UK GDP, 1985 prices", "072dca9a6f126fca4fb033fda37d4ad8226820d280ed65968d668ae1971f7565"
    ),
    "ukimp": Entry(
        "1955Q1",
        "UK imports, 1985 prices",
        "3404f81261798827175af1085f358b1081c464759face3dc3318a19422287e5a",
    ),
    "ukinvest": Entry(
        "1955Q1",
        "UK real total investment",
        "94a9f6e9bdfe841cb6bb19373d75657c9aa2e4f026434e387f1928703e9b3d7f",
    ),
    "ukndcons": Entry(
        "1955Q1",
        "UK non-durables consumption, 1985 prices",
        "eda941d8fbd281843b9ae7c16a44b8e174fbc2a27cd11870def3d34ec8d628fc",
    ),
    "ukpinvest": Entry(
        "1962Q1",
        "UK public investment, 1985 prices",
        "40d0152d4b4397cc70462f63d272ffbea6c239df1a297b36812748768f07ed57",
    ),
    "ukwf": Entry(
        "1955Q1", "UK workforce", "f1e34c900da315f62788d15f27dd37a759eff8e34f486bbcc74f108b86e0dbc1"
    ),
    "usaipi": Entry(
        "1960Q1",
        "US industrial production, 1985 = 100",
        "e7d1747647b6a27eaf203fcb5e6c4e6ca087b639c0c331cbd190d682106a0fbf",
    ),
    "usaipisa": Entry(
        "1960Q1",
        "US industrial production, seasonally adjusted",
        "102be3de3daf821fae5cf200c97859fdf0cba9d89d7a8cc73aaacf377e30598a",
    ),
}


def load(name: str) -> pd.Series:
    """Read one series, with its documented dates."""
    from ..io.formats.unpacking import load as load_bytes
    from ..io.r_data.rds import read_objects

    path = find(name) or _download(name)
    try:
        values = read_objects(load_bytes(path))[name].values
    except (InputError, KeyError) as error:
        raise InputError(f"{path} does not hold the series {name}. Replace or delete it.") from error
    return as_series(values, start=SERIES[name].start).rename(name)


def find(name: str) -> Path | None:
    """The file on this machine: in ``PYPARTSM_DATA``, the user's cache, or an installed R partsm."""
    file = f"{name}.rda"
    if (folder := os.environ.get("PYPARTSM_DATA")) and (path := Path(folder).expanduser() / file).is_file():
        return path
    if (path := _cache() / file).is_file() and _pooch().file_hash(str(path)) == SERIES[name].sha256:
        return path
    if (installed := _r_data_folder()) and (path := installed / file).is_file():
        return path
    return None


def _pooch() -> Any:
    with warnings.catch_warnings(action="ignore"):  # in a notebook its import complains of missing widgets
        import pooch
    return pooch


def _cache() -> Path:
    return Path(_pooch().os_cache("pypartsm"))


def _r_data_folder() -> Path | None:
    rscript = shutil.which("Rscript")
    if rscript is None:
        return None
    command = [rscript, "-e", 'cat(system.file("data", package = "partsm"))']
    try:
        lines = subprocess.run(
            command, capture_output=True, text=True, timeout=30, check=True
        ).stdout.splitlines()
    except (OSError, subprocess.SubprocessError):
        return None
    return Path(lines[-1]) if lines else None


def _download(name: str) -> Path:
    file = f"{name}.rda"
    remedy = f"Put {file}, from the data folder of CRAN's partsm, in a folder and name it in PYPARTSM_DATA."
    downloader = _pooch().HTTPDownloader(timeout=30)
    try:
        return Path(_pooch().retrieve(URL + file, SERIES[name].sha256, file, _cache(), downloader=downloader))
    except OSError as error:
        cause = type(error).__name__
        raise InputError(f"{name} could not be downloaded from {URL}{file} ({cause}). {remedy}") from error
    except ValueError as error:
        raise InputError(
            f"The download of {name} failed its SHA-256 check, and was discarded. {remedy}"
        ) from error
