"""Every built-in model keeps the contract, and the checks notice a model that does not."""

import dataclasses
import re
from pathlib import Path

import numpy as np
import pytest

import pypartsm as pts
from pypartsm.core.model.catalogue import built_in_models

# What the models that have required arguments are given.
ARGUMENTS = {
    "order": 2,
    "ma_order": 1,
    "window": 3,
    "periods": (4, 8),
    "model": pts.SeasonalRegression(),
    "models": [pts.PAR(1, transform="log"), pts.HoltWinters(), pts.SeasonalNaive()],
}


def usual(kind):
    required = [
        f.name for f in dataclasses.fields(kind) if f.default is f.default_factory is dataclasses.MISSING
    ]
    return kind(**{name: ARGUMENTS[name] for name in required})


VARIANTS = [
    pts.PAR([1, 2, 1, 1], "seasonal_trends", "seasonal", cov_type="HC1", transform="boxcox"),
    pts.AR(1, "trend", transform=0.3),
    pts.PIAR(1, variance="seasonal", transform="log"),
    pts.HoltWinters("multiplicative", phi=None, initial="estimated"),
    pts.HoltWinters(initial=pts.SmoothingState(100, 0.3, [7, 4, -7, -4]), transform=1),
    pts.HoltWinters(holdout=8, initial="regression"),
    pts.BrownSmoothing(initial=pts.SmoothingState(100, 0.3)),
    pts.SeasonalRegression(2, transform="sqrt"),
    pts.AutoForecast(transform="boxcox"),
    pts.Combination({"a": pts.Holt(), "b": pts.SeasonalRegression(1)}, {"a": 1, "b": 3}, transform="log"),
]


@pytest.mark.parametrize("name", built_in_models())
def test_a_built_in_model_keeps_the_contract(name):
    pts.testing.check_model(usual(getattr(pts, name)))


@pytest.mark.parametrize("model", VARIANTS, ids=repr)
def test_other_arguments_keep_the_contract(model):
    pts.testing.check_model(model)


def drift_from_the_manual(old="", new=""):
    page = (Path(__file__).parent.parent / "docs/extending.md").read_text("utf-8")
    (code,) = [
        block for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "class Drift(" in block
    ]
    assert old in code
    namespace = {"__name__": __name__}
    exec(code.replace(old, new), namespace)
    return namespace["Drift"]()


def test_the_manual_s_drift_model_is_the_textbook_one():
    model, y = drift_from_the_manual(), np.array([3.0, 5, 4, 8, 11])
    pts.testing.check_model(model)
    assert model.fit(y).forecast(3).mean.tolist() == pytest.approx([13, 15, 17])


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("np.cumsum(errors, axis=0)", "errors", "50% interval"),
        ("np.cumsum(errors, axis=0)", "1 + np.cumsum(errors, axis=0)", "Without errors"),
        ("prepend=np.nan", "n=1", "one entry for each position"),
        ("np.sqrt(self.sigma2 * ahead)", "0 * ahead", "positive standard errors"),
        ("np.arange(1, steps + 1)", "np.linspace(1, 2, steps)", "must not change with the horizon"),
        (
            "DriftFit(self, sample, estimates)",
            "DriftFit(self, sample, self.estimate(sample))",
            "keep the parameters",
        ),
        ('{"drift":', '{"kept": {1}, "drift":', "cannot be saved"),
        ("np.nanmean(np.diff(sample.values))", "np.random.default_rng().normal()", "Two fits"),
        ('sample.series.require_length(3, "Drift")', "sample.values[5]", "short series"),
    ],
)
def test_the_checks_find_a_broken_model(old, new, rule):
    with pytest.raises(AssertionError, match=rule):
        pts.testing.check_model(drift_from_the_manual(old, new))
