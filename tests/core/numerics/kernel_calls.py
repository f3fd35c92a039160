"""Record a call of each kernel, and then repeat it, as it was and spoilt, in Python with every index checked.

``test_kernels.py`` runs this as a program, since it must replace ``@kernel`` before any kernel is defined.
It prints what it finds as JSON.
"""

import copy
import inspect
import json
import sys
import types
import warnings

import numpy as np

from pypartsm.core.numerics import kernel as marks
from pypartsm.core.numerics.compiled import kernels

CALLS = {}  # by the kernel's compiled name: its Python source, its compiled form, and some of its arguments
_kernel = marks.kernel


def recording(function):
    compiled = _kernel(function)

    def recorded(*arguments):
        size = sum(np.size(each) for each in arguments if isinstance(each, np.ndarray))
        empty = sum(np.size(each) == 0 for each in arguments if isinstance(each, np.ndarray))
        known = CALLS.setdefault(compiled.__name__, (function, compiled, {}))[2]
        if size < known.get(empty, (np.inf,))[0]:  # the smallest, and so the quickest, of each sort
            known[empty] = size, copy.deepcopy(arguments)
        return compiled(*arguments)

    return recorded


def use_every_kernel():
    import pypartsm as pts

    y = pts.datasets.load("uk_gas")[-32:]
    gapped = y.mask(np.arange(len(y)) == 13)
    models = [
        pts.PIAR(2, transform="log"),
        pts.PIAR(2, "seasonal+trend", transform="log"),
        pts.PIAR(3, "trend", "seasonal", unit_roots=2, transform="log"),
        pts.PARMA(1, 1, transform="log"),
        pts.SeasonalARIMA((1, 1, 1), transform="log"),
        pts.HoltWinters(initial="estimated"),
        pts.HoltWinters(stable=True),
        pts.BrownSmoothing(),
        pts.MultiSeasonal((2, 4)),
        pts.WithoutOutliers(pts.HoltWinters()),
        pts.AutoForecast(),
    ]
    for model in models:
        for series in (y, gapped):
            fit = model.fit(series)
            fit.forecast(3).interval(0.9)
            fit.simulate(3, 2, seed=0)
    pts.AutoForecast().fit(pts.datasets.load("taylor")[:700:2].to_numpy(), 24).forecast(3)
    pts.HoltWinters(alpha=0.3, gamma=1, stable=True).fit(
        np.cos(np.arange(40) / 3) * 9 + np.arange(40) % 12, 12
    )
    pts.find_outliers(pts.datasets.load("uk_gas")[:60])


def use_the_kernels_of_scenarios():
    """Directly, since the pilot runs of ``scenarios`` are too long to interpret."""
    from pypartsm.multisite.synthetic.kernels import choose_neighbours, recur

    rng = np.random.default_rng(0)
    level, paths = rng.random((3, 2)), rng.random((2, 7, 2))
    own, dense, sources, loadings = (
        rng.random((3, *shape)) / 9 for shape in ((3, 2), (6, 2), (3, 3), (3, 2))
    )
    recur(level, own, sources, loadings, 2, True, level / 9, level / 2, 1, paths.copy(), paths.copy())
    recur(level, dense, sources[:0], loadings[:0], 2, True, level[:0], level[:0], 0, paths, paths[:0])
    bounds, groups, ranks = np.array([0, 3, 7]), np.array([0, 1, 0]), rng.integers(3, size=(2, 3))
    wanted = rng.random((2, 3, 3))
    choose_neighbours(rng.random((3, 7)), rng.random((1, 7)), bounds, groups, wanted, ranks, 0 * ranks)


class LongEnoughError(Exception):
    """Ends a spoilt call that was accepted and has run for long."""


class Checked(np.ndarray):
    """An array that refuses a negative index, as NumPy refuses one past the end. In C neither is noticed."""

    accesses_left = np.inf

    def __getitem__(self, index):
        return super().__getitem__(self.checked(index))

    def __setitem__(self, index, value):
        super().__setitem__(self.checked(index), value)

    @staticmethod
    def checked(index):
        Checked.accesses_left -= 1
        if Checked.accesses_left < 0:
            raise LongEnoughError
        for entry in index if isinstance(index, tuple) else (index,):
            if isinstance(entry, int | np.integer) and entry < 0:
                raise IndexError(f"negative index {index}")
        return index


class CheckedNumPy(types.ModuleType):
    def __getattr__(self, name):
        found = getattr(np, name)
        if name in ("empty", "zeros", "ones", "full"):
            return lambda *arguments: found(*arguments).view(Checked)
        return found


def in_python(function, arguments, accesses=np.inf):
    """The result, and the arguments afterwards."""
    Checked.accesses_left = accesses
    given = [
        np.array(each, order="C").view(Checked) if isinstance(each, np.ndarray) else each
        for each in arguments
    ]
    with np.errstate(all="ignore"):
        return function(*(np.float64(each) if isinstance(each, float) else each for each in given)), given


def spoilt(function, arguments):
    """The arguments with one changed: an axis shorter, longer or empty, or a whole number or an index off."""
    for place, (name, value) in enumerate(
        zip(inspect.signature(function).parameters, arguments, strict=False)
    ):
        changes = []
        if isinstance(value, np.ndarray):
            for axis, length in enumerate(value.shape):
                lengths = {0, length - 1, length + 1} - {-1, length}
                shapes = [(*value.shape[:axis], new, *value.shape[axis + 1 :]) for new in sorted(lengths)]
                changes += [(f"shape {shape}", np.resize(value, shape)) for shape in shapes]
            if value.dtype.kind == "i":
                changes += [(f"all {entry}", np.full_like(value, entry)) for entry in (-1, 300)]
        elif isinstance(value, int | np.integer) and not isinstance(value, bool):
            changes += [(number, number) for number in sorted({-1, 0, int(value) + 1, 70} - {value})]
        for label, changed in changes:
            yield f"{name}: {label}", (*arguments[:place], changed, *arguments[place + 1 :])


def agree(ours, theirs):
    if isinstance(ours, tuple | list):
        return all(agree(*pair) for pair in zip(ours, theirs, strict=True))
    return ours is theirs or np.allclose(np.asarray(ours), theirs, rtol=1e-9, atol=1e-12, equal_nan=True)


def findings():
    with warnings.catch_warnings(action="ignore"):
        use_every_kernel()
        use_the_kernels_of_scenarios()
    for name, module in list(sys.modules.items()):
        if name.replace(".", "/").removeprefix("pypartsm/") + ".py" in kernels().library.SOURCES:
            module.np = CheckedNumPy("numpy")
    names = [
        name for name, each in vars(kernels().library).items() if inspect.isbuiltin(each) and name[0] != "_"
    ]
    found = {"unused": sorted(set(names) - set(CALLS)), "disagree": [], "out of bounds": [], "refused": 0}
    for name, (function, compiled, known) in CALLS.items():
        for _, arguments in known.values():
            given = copy.deepcopy(arguments)
            if not agree(in_python(function, arguments), (compiled(*given), given)):
                found["disagree"].append(name)
            for change, changed in spoilt(function, arguments):
                try:
                    in_python(function, changed, 100_000)
                except (IndexError, ZeroDivisionError):  # C would go on past both
                    found["out of bounds"].append(f"{name}, {change}")
                except LongEnoughError:
                    pass
                except ValueError:
                    found["refused"] += 1
    return found


if __name__ == "__main__":
    marks.kernel = recording
    print(json.dumps(findings()))
