"""The contract that every model keeps, as checks. They need no test framework."""

import copy
import dataclasses
import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from .core.errors import InputError, collecting
from .core.model.base import Model
from .core.model.capabilities import CovarianceFit, LikelihoodFit
from .core.model.external import ExternalModel, as_model, name_of
from .core.model.fit import Fit, load_fit
from .core.series.timeseries import as_series, checked
from .evaluation.backtest import backtest

__all__ = ["check_model"]

_STEPS = 9
_NEW = 5  # the values held back for update


@dataclasses.dataclass(frozen=True, eq=False)
class _Case:
    model: Model[Any]
    y: pd.Series
    exog: pd.DataFrame | None  # runs on for _STEPS after y
    fit: Any

    def regressors(self, start: int, stop: int | None) -> pd.DataFrame | None:
        return None if self.exog is None else self.exog.iloc[: len(self.y)].iloc[start:stop]

    def future(self, steps: int = _STEPS) -> pd.DataFrame | None:
        return None if self.exog is None else self.exog.iloc[len(self.y) :].iloc[:steps]

    def forecast_frame(self, fit: Any) -> pd.DataFrame:
        return fit.forecast(_STEPS, exog=self.future()).to_frame()

    def earlier_fit(self) -> Any:
        return self.model.fit(self.y.iloc[:-_NEW], exog=self.regressors(0, -_NEW))


def _require(holds: Any, rule: str) -> None:
    if not np.all(holds):
        raise AssertionError(rule)


def _same(first: Any, second: Any, rule: str, rtol: float = 0.0) -> None:
    _require(first.index.equals(second.index), f"{rule} Their labels differ.")
    assert_allclose(
        first,
        second,
        rtol=rtol,
        atol=rtol * np.abs(np.nan_to_num(np.asarray(second))).max(initial=0),
        err_msg=rule,
    )


def _fitting_changes_nothing(case: _Case) -> None:
    y, before = case.y.copy(), (repr(case.model), case.forecast_frame(case.fit))
    again = case.model.fit(y, exog=case.regressors(0, None))
    _same(y, case.y, "fit must leave its input as it was.")
    _same(case.forecast_frame(again), before[1], "Two fits to one series must agree.")
    case.earlier_fit()
    _same(case.forecast_frame(case.fit), before[1], "A later fit must not change an earlier one.")
    _require(repr(case.model) == before[0], "fit must not change the model.")


def _forecasts_follow_the_sample(case: _Case) -> None:
    table = case.forecast_frame(case.fit)
    future = checked(case.y).labels(len(case.y), len(case.y) + _STEPS)
    _require(table.index.equals(future), "The forecasts must have the labels that follow the sample.")
    shorter = case.fit.forecast(3, exog=case.future(3)).mean
    _same(shorter, table["mean"].iloc[:3], "Earlier steps must not change with the horizon.", 1e-9)


def _intervals_are_ordered(case: _Case) -> None:
    forecast = case.fit.forecast(_STEPS, 0.8, case.future())
    if isinstance(case.model, ExternalModel) and forecast.se.isna().all():
        return
    _require(forecast.se > 0, "A series with noise must get positive standard errors.")
    _require(
        (forecast.lower <= forecast.mean) & (forecast.mean <= forecast.upper),
        "The bounds must enclose the mean.",
    )
    quantiles = forecast.quantiles([0.025, 0.1, 0.5, 0.9, 0.975])
    _require(np.diff(quantiles, axis=1) >= 0, "Quantiles must rise with the probability.")
    _same(quantiles[0.9], forecast.upper, "The bounds must be quantiles.", 1e-9)
    _same(
        forecast.to_frame([0.8])["lower_80"],
        forecast.lower,
        "to_frame(levels=) must give the same bounds.",
        1e-9,
    )


def _backtests_run(case: _Case) -> None:
    result = backtest(
        case.y, {"model": case.model}, 2, exog=case.regressors(0, None), origins=2, progress=False
    )
    _require(result.failures.empty, f"A backtest failed: {result.failures['reason'].tolist()}")


def _residuals_add_up(case: _Case) -> None:
    fit = case.fit
    _require(
        isinstance(fit, Fit) and fit.model == case.model, "build must return a Fit that holds the model."
    )
    _require(
        fit.errors.shape == (len(fit.sample),), "errors must have one entry for each position of the sample."
    )
    resid = fit.resid
    _require(len(resid) == fit.nobs > 0, "nobs must count the residuals.")
    figures = [fit.ssr, fit.rmse**2 * fit.nobs, fit.mae]
    assert_allclose(
        figures, [resid @ resid, resid @ resid, resid.abs().mean()], 1e-7, err_msg="ssr, rmse or mae."
    )
    _require(np.isfinite([*fit.params, fit.sigma2]), "The parameters and sigma2 must be finite.")
    deviation = np.nanstd(fit.sample.values)
    _require(fit.rmse < 10 * deviation, "The one-step errors must be on the model's scale.")
    _require(0 <= fit.diagnostics().ljung_box.pvalue <= 1, "diagnostics must give p-values.")
    _require(repr(case.model) in fit.summary().as_text(), "The summary must name the model.")


def _simulations_agree_with_the_forecast(case: _Case) -> None:
    fit, future = case.fit, case.future()
    forecast, paths = fit.forecast(_STEPS, 0.5, future), fit.simulate(_STEPS, 2000, seed=1, exog=future)
    _require(paths.shape == (_STEPS, 2000), "propagate must return steps by paths.")
    _same(paths, fit.simulate(_STEPS, 2000, seed=1, exog=future), "One seed must give one simulation.")
    without_errors = fit.simulate(_STEPS, errors="none", exog=future)[0]
    _same(without_errors, forecast.mean, "Without errors, propagate must give the mean of predictive.", 1e-6)
    inside = (paths.ge(forecast.lower, axis=0) & paths.le(forecast.upper, axis=0)).mean(axis=1)
    _require(
        inside.between(0.4, 0.7),
        f"About half of the paths must lie in the 50% interval; got {inside.tolist()}.",
    )


def _every_method_gives_intervals(case: _Case) -> None:
    mean = case.forecast_frame(case.fit)["mean"]
    for method in ("normal", "bootstrap", "refit"):
        forecast = case.fit.forecast(_STEPS, 0.8, case.future(), method=method, paths=20, seed=1)
        _same(forecast.mean, mean, f"method={method!r} must keep the point forecast.", 1e-12)
        _require(forecast.lower < forecast.upper, f"method={method!r} must give intervals of some width.")


def _apply_keeps_the_parameters(case: _Case) -> None:
    same = case.fit.apply(case.y, case.regressors(0, None))
    _same(
        case.forecast_frame(same),
        case.forecast_frame(case.fit),
        "apply to the fit's own series must change nothing.",
        1e-9,
    )
    _same(same.resid, case.fit.resid, "apply to the fit's own series must keep its residuals.", 1e-9)
    later = case.fit.apply(case.y.iloc[3:], case.regressors(3, None))
    _same(later.params, case.fit.params, "apply must keep the parameters.")
    change = (
        case.forecast_frame(later)["mean"] - case.forecast_frame(case.fit)["mean"]
    ) / case.forecast_frame(case.fit)["se"]
    _require(change.abs() < 1, "Dropping three early values must not shift the seasons or the trend.")


def _update_is_apply_to_the_joined_series(case: _Case) -> None:
    earlier = case.earlier_fit()
    before, applied = earlier.resid, earlier.apply(case.y, case.regressors(0, None))
    updated = earlier.update(case.y.iloc[-_NEW:], case.regressors(-_NEW, None))
    one_by_one = earlier
    for position in range(len(case.y) - _NEW, len(case.y)):
        one_by_one = one_by_one.update(case.y.iloc[position], case.regressors(position, position + 1))
    _same(updated.params, earlier.params, "update must keep the parameters.")
    _same(
        case.forecast_frame(updated),
        case.forecast_frame(applied),
        "update must equal apply to the joined series.",
        1e-9,
    )
    _same(
        case.forecast_frame(one_by_one),
        case.forecast_frame(updated),
        "One value at a time must equal all at once.",
        1e-9,
    )
    _same(earlier.resid, before, "update must leave the fit as it was.")


def _fits_can_be_stored(case: _Case) -> None:
    earlier = case.earlier_fit()
    with tempfile.TemporaryDirectory() as folder:
        earlier.save(path := Path(folder, "fit.json"))
        copies = [load_fit(path), copy.deepcopy(earlier)]
    if "<locals>" not in type(case.model).__qualname__ and _picklable(type(case.model)):
        copies.append(pickle.loads(pickle.dumps(earlier)))
    new = case.y.iloc[-_NEW:], case.regressors(-_NEW, None)
    for other in copies:
        _require(
            type(other) is type(earlier) and other.model == case.model, "A stored fit must keep its model."
        )
        _same(other.resid, earlier.resid, "A stored fit must have the same residuals.")
        _same(
            case.forecast_frame(other.update(*new)),
            case.forecast_frame(earlier.update(*new)),
            "A stored fit must update the same.",
        )


def _picklable(kind: type) -> bool:
    """A class that was defined in a notebook or a test may have no importable name."""
    try:
        pickle.dumps(kind)
    except pickle.PicklingError:
        return False
    return True


def _criteria_and_covariances_are_valid(case: _Case) -> None:
    fit = case.fit
    if isinstance(fit, LikelihoodFit):
        _require(
            np.isfinite(fit.llf) and -2 * fit.llf < fit.aic < fit.bic,
            "The criteria must penalise a finite llf.",
        )
    if isinstance(fit, CovarianceFit):
        covariance, bounds = fit.cov_params(), fit.conf_int(level=0.9)
        _same(covariance, covariance.T, "The covariance must be symmetric.", 1e-7)
        _require(
            (bounds["lower"] <= fit.params) & (fit.params <= bounds["upper"]), "conf_int must enclose params."
        )


def _gaps_are_handled_or_refused(case: _Case) -> None:
    y = case.y.copy()
    y.iloc[len(y) // 2] = np.nan
    try:
        table = case.forecast_frame(case.model.fit(y, exog=case.regressors(0, None)))
    except InputError:
        return
    _require(np.isfinite(table), "After a gap the forecast must be finite.")


def _short_series_are_handled_or_refused(case: _Case) -> None:
    for length in (1, 2, 3):
        try:
            fit = case.model.fit(case.y.iloc[:length], exog=case.regressors(0, length))
            table = fit.forecast(1, exog=case.regressors(length, length + 1)).to_frame()
        except InputError:
            continue
        _require(
            np.isfinite(table), f"With {length} values the forecast must be finite, or InputError be raised."
        )


_FOR_ANY = (_fitting_changes_nothing, _forecasts_follow_the_sample, _intervals_are_ordered, _backtests_run)
_FOR_MODELS = (
    _residuals_add_up,
    _simulations_agree_with_the_forecast,
    _every_method_gives_intervals,
    _apply_keeps_the_parameters,
    _update_is_apply_to_the_joined_series,
    _fits_can_be_stored,
    _criteria_and_covariances_are_valid,
    _gaps_are_handled_or_refused,
    _short_series_are_handled_or_refused,
)


def _example(period: int) -> pd.Series:
    """A positive series with a trend, seasons and noise, which starts in mid-cycle."""
    rng, time = np.random.default_rng(0), np.arange(max(120, 10 * period))
    values = (
        100 + 0.3 * time + 8 * np.sin(2 * np.pi * time / period + 1) + rng.normal(0, 0.5, len(time)).cumsum()
    )
    return as_series(values + rng.normal(0, 1.5, len(time)), period, start=(1990, min(2, period)))


def check_model(model: Any, y: Any = None, period: int | None = None) -> None:
    """Check that a model keeps the contract, and raise ``AssertionError`` with every rule that it breaks.

    A subclass of ``Model`` is checked on all its methods, and with a regressor too if it takes any. Another object
    with ``fit(series)`` is checked on what backtests, panels and combinations need.

    Parameters
    ----------
    model
        The model, not yet fitted.
    y, period
        A series with noise and without gaps to check it on. The default is a simulated one of this period, or 4.

    Raises
    ------
    AssertionError
        With a line for each rule that is broken. If none is, the result is None.

    See Also
    --------
    Model, Fit

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.testing.check_model(pts.Naive())
    """
    own = as_model(model)
    series = _example(period or 4) if y is None else as_series(y, period)
    labels = checked(series).labels(0, len(series) + _STEPS)
    regressor = pd.DataFrame({"x": np.random.default_rng(1).normal(size=len(labels))}, labels)
    checks: tuple[Callable[[_Case], None], ...] = _FOR_ANY + (
        () if isinstance(own, ExternalModel) else _FOR_MODELS
    )
    broken, variants = [], [None, regressor] if own.takes_exog else [None]
    with collecting():
        for exog in variants:
            try:
                fit = own.fit(series, exog=None if exog is None else exog.iloc[: len(series)])
            except InputError:
                if exog is None and len(variants) > 1:  # it may need its regressors
                    continue
                raise
            for check in checks:
                try:
                    check(_Case(own, series, exog, fit))
                except Exception as error:  # one fault should not hide the others
                    kind = "" if isinstance(error, AssertionError) else f"{type(error).__name__}: "
                    rule = check.__name__.strip("_").replace("_", " ") + (
                        "" if exog is None else ", with exog"
                    )
                    broken.append(f"- {rule}: {kind}{' '.join(str(error).split())[:400]}")
    if broken:
        raise AssertionError("\n".join([f"{name_of(model)} breaks the contract.", *broken]))
