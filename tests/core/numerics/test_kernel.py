"""The cache of compiled code never costs the answer."""

import importlib.util
import os
import subprocess
import sys

import pytest
from numba.core.caching import IndexDataCacheFile

from pypartsm.core.numerics import kernel_cache

SOURCE = "from pypartsm.core.numerics.kernel import kernel\n\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Import a small kernel anew, as another process would."""
    (tmp_path / "small.py").write_text(SOURCE)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")

    def load():
        spec = importlib.util.spec_from_file_location("small", tmp_path / "small.py")
        monkeypatch.setitem(sys.modules, "small", importlib.util.module_from_spec(spec))
        spec.loader.exec_module(sys.modules["small"])
        return sys.modules["small"].double

    return load


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_damaged_cache_is_mended(fresh, tmp_path, suffix, kept):
    assert fresh()(2) == 4
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert fresh()(3) == 6
    again = fresh()
    assert (again(4), sum(again.stats.cache_hits.values())) == (8, 1)


def test_a_full_disk_costs_only_the_cache(fresh, monkeypatch):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert fresh()(2) == 4


def test_a_long_compilation_is_announced_once(fresh, monkeypatch, capfd):
    monkeypatch.setattr(kernel_cache, "_LONG", 1e-9)
    monkeypatch.setattr(kernel_cache.Cache, "spent", 0.0)
    double = fresh()
    assert (double(2), double(0.25)) == (4, 0.5)
    assert capfd.readouterr().err.count("compiling") == 1


@pytest.mark.parametrize("disabled", ["0", "1"])
def test_kernels_run_where_there_is_nowhere_to_cache_or_no_compiler(disabled):
    code = "from pypartsm.core.numerics.kernel import kernel; print(kernel(lambda x: x + 1)(2))"  # it has no file
    env = os.environ | {"NUMBA_DISABLE_JIT": disabled}
    assert subprocess.check_output([sys.executable, "-c", code], text=True, env=env) == "3\n"
