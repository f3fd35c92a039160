"""Tests of what an adjustment has left in the series, and its revisions."""

import contextlib
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..arima.criteria import independent
from ..core.arrays import BoolArray, FloatArray
from ..core.errors import InputError, collecting
from ..core.model.fit import is_exact
from ..core.model.hypothesis import HypothesisTest, f_test
from ..core.numerics.autocorrelation import autocovariances
from ..core.records import labels, records
from ..core.series.calendar_terms import calendar_groups
from ..core.summary import Block, Summarised, Summary, number, p_text
from ..periodic.inference.ftests import periodicity_test, variance_statistic
from .estimates import ComponentEstimates

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RECENT_YEARS = 8  # the span of X-13's spectral diagnostics
_REVISED_CYCLES = 5
_MOST_REVISIONS = 60
_ALARM = 0.01  # each of five tests at this level, so that about one sound adjustment in twenty raises a doubt
_FINDINGS = {
    "seasonality": "Seasonality remains in the adjusted series ({}). Try another model, or a shorter sample.",
    "weekdays": "Weekday effects remain in the adjusted series ({}). If some were removed, they have changed over "
    "time, so use a shorter sample. Otherwise use calendar=True.",
    "periodicity": "The dynamics differ by season ({}). No adjustment removes that: a change in the adjusted series "
    "persists more in some seasons than in others. See analyze and PAR.",
    "seasonal_variance": "Some seasons are noisier than others ({}), so se is too small in those and too large in the "
    "rest.",
    "ljung_box": "The model leaves autocorrelation in its residuals ({}), so se is only a guide.",
}


@dataclass(frozen=True, repr=False, eq=False)
class AdjustmentDiagnostics(Summarised):
    """Five tests of an adjustment, each a ``HypothesisTest`` or None where it does not apply, and its revisions.

    Attributes
    ----------
    seasonality
        The QS test for positive autocorrelation at the first two seasonal lags of the adjusted series' changes.
    weekdays
        The F test of six weekday contrasts. Where the model has weekday effects, it covers the last eight years.
    periodicity
        The test that the residuals' first autocorrelation is the same in every season, robust to unequal variances.
    seasonal_variance
        The F test that their variance is the same in every season.
    ljung_box
        The test that they have no autocorrelation.
    revisions
        For dates in the last five cycles: the adjusted value when that date was the last (``first``) and now
        (``latest``), and the same for its change on the date before. The model's parameters are held fixed.
    percent
        Whether the changes and ``revision`` are in percent, as with logarithms, or in the series' units.
    """

    seasonality: HypothesisTest | None
    weekdays: HypothesisTest | None
    periodicity: HypothesisTest | None
    seasonal_variance: HypothesisTest | None
    ljung_box: HypothesisTest | None
    revisions: pd.DataFrame
    percent: bool

    def _tests(self) -> dict[str, HypothesisTest]:
        every = {item.name: getattr(self, item.name) for item in fields(self)}
        return {name: test for name, test in every.items() if isinstance(test, HypothesisTest)}

    def to_frame(self) -> pd.DataFrame:
        """One row for each test that applies."""
        rows = {name: (test.statistic, test.pvalue, test.null) for name, test in self._tests().items()}
        return pd.DataFrame(list(rows.values()), list(rows), ["statistic", "pvalue", "null"]).rename_axis(
            "test"
        )

    @property
    def rejected(self) -> list[str]:
        """The names of the tests that reject at 1%."""
        return [name for name, test in self._tests().items() if test.pvalue < _ALARM]

    @property
    def findings(self) -> list[str]:
        """A sentence for each of them."""
        return [_FINDINGS[name].format(p_text(getattr(self, name).pvalue)) for name in self.rejected]

    def _about_revisions(self) -> list[str]:
        if self.revisions.empty:
            return []
        table, unit = self.revisions, "%" if self.percent else ""
        first, latest = table["first_change"].dropna(), table["latest_change"].dropna()
        sizes = [table["revision"].abs().mean(), (latest - first).abs().mean()]
        level, change = (f"{size:.2f}" if self.percent else number(size) for size in sizes)
        return [
            f"At {len(table)} recent dates, later data revised the first estimate by {level}{unit} on average, and its "
            f"change by {change}{' points' * self.percent}. The sign of the change turned at "
            f"{int((first * latest < 0).sum())} of them."
        ]

    def blocks(self) -> list[Block]:
        """The findings, the tests and the size of the revisions, for a summary."""
        if not self._tests():
            return ["No test applies: the series is too short, or has no noise.", *self._about_revisions()]
        return [
            *(self.findings or ["No test rejects at 1%."]),
            ("", self.to_frame()),
            *self._about_revisions(),
        ]

    def summary(self) -> Summary:
        """The diagnostics as text; also ``as_html()`` and ``as_latex()``."""
        return Summary("Diagnostics of the seasonal adjustment", tuple(self.blocks()))

    def to_dict(self) -> dict[str, Any]:
        """The diagnostics as plain data for JSON."""
        revisions = self.revisions.set_axis(labels(self.revisions.index)).rename_axis("time").reset_index()
        tests = records(self.to_frame().reset_index())
        return {"tests": tests, "findings": self.findings, "revisions": records(revisions)}

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the first and the latest estimates of the adjusted series and of its changes."""
        from ..plots.adjustment import plot_revisions

        if self.revisions.empty:
            raise InputError("There are no revisions to draw: they need seasons, and more than three cycles.")
        return plot_revisions(self.revisions, self.percent, ax)


def qs_test(changes: FloatArray, period: int) -> HypothesisTest:
    """``QS = n (n + 2) (r[S]^2 / (n - S) + r[2S]^2 / (n - 2S)) / (1 + 2 r[1]^2)`` on a series' differences.

    This is X-13's statistic, over Bartlett's factor for the correlation that differencing leaves at lag 1.
    A negative autocorrelation counts as zero, and so does the second after a negative first. Without seasonality QS
    is then zero with probability 1/2, and else chi-squared on one or two degrees of freedom with 1/4 each.
    """
    from scipy.special import chdtrc

    n, lags = np.count_nonzero(~np.isnan(changes)), np.array([period, 2 * period])
    if n <= 2 * period + 1:
        raise InputError("QS needs more than two cycles of changes.")
    gamma = autocovariances(changes, 2 * period)
    correlations = np.maximum(np.nan_to_num(gamma[lags] / gamma[0]), 0.0)
    statistic = float(n * (n + 2) * np.sum(correlations**2 / (n - lags))) if correlations[0] else 0.0
    statistic /= 1 + 2 * float(gamma[1] / gamma[0]) ** 2 if statistic else 1
    pvalue = float(chdtrc(1, statistic) + chdtrc(2, statistic)) / 4 if statistic else 1.0
    return HypothesisTest("QS test", statistic, pvalue, None, "no seasonality remains", "some remains", "QS")


def _weekday_test(estimates: ComponentEstimates, design: FloatArray) -> HypothesisTest | None:
    """Least squares of the residuals on the whitened contrasts, given the model's other regressors."""
    series, arima = estimates.fit.sample.series, estimates.arima
    if not (groups := calendar_groups(series)):
        return None
    rows, span = ~np.isnan(arima.errors), ""
    if {"weekday", *groups["weekdays"].names} & set(estimates.fit.parameters()[0]):
        rows[: -_RECENT_YEARS * series.timeline.period] = False
        span = f" in the last {_RECENT_YEARS} years"
        design = design[:, :0]
    white = arima.whiten(np.hstack([design, groups["weekdays"].values]))[rows]
    kept = independent(white, np.full(white.shape[1], len(white)))
    df = sum(k >= design.shape[1] for k in kept), len(white) - len(kept)
    if not df[0] or df[1] < df[0]:
        return None
    residuals = arima.residuals[rows]
    explained = (np.linalg.qr(white[:, kept])[0].T @ residuals) ** 2
    statistic = explained[-df[0] :].mean() / ((residuals @ residuals - explained.sum()) / df[1])
    return f_test(
        "Test of weekday effects", statistic, df, f"no weekday effect remains{span}", "some remains"
    )


def run_tests(estimates: ComponentEstimates, design: FloatArray, abnormal: BoolArray) -> dict[str, Any]:
    """The five tests by name. ``abnormal`` marks the values that a regressor of their own fits exactly."""
    fit, arima = estimates.fit, estimates.arima
    series = fit.sample.series
    residuals = np.where(abnormal, np.nan, arima.residuals)
    used = ~np.isnan(residuals)

    def periodicity() -> HypothesisTest:
        errors = series.with_values(residuals).window(0, len(series))
        test = periodicity_test(errors, 1, robust="HC")
        return replace(test, null="the same dynamics in every season", alternative="periodic dynamics")

    def seasonal_variance() -> HypothesisTest:
        statistic, df = variance_statistic(residuals[used], series.seasons()[used], series.period)
        return f_test(
            "Test of seasonal variances", statistic, df, "the same variance in every season", "several"
        )

    def seasonality() -> HypothesisTest:
        adjusted = np.where(abnormal, np.nan, arima.deviations - estimates.evolving)
        return qs_test(np.diff(adjusted, max(arima.orders.d, 1)), series.period)

    seasonal = {
        "seasonality": seasonality,
        "periodicity": periodicity,
        "seasonal_variance": seasonal_variance,
    }
    jobs = {
        "weekdays": lambda: _weekday_test(estimates, design),
        "ljung_box": lambda: fit.diagnostics().ljung_box,
    }
    tests: dict[str, Any] = dict.fromkeys(_FINDINGS)
    for name, job in (jobs | (seasonal if series.period > 1 else {})).items() if not is_exact(fit) else ():
        with collecting(), contextlib.suppress(InputError):  # the sample is too short for this one
            tests[name] = job()
    return tests


def revised_positions(estimates: ComponentEstimates) -> list[int]:
    """Observed positions in the last cycles, but for the very last, that follow three full cycles."""
    values, period = estimates.arima.deviations, estimates.fit.period
    if not estimates.has_seasons:
        return []
    observed = np.flatnonzero(~np.isnan(values))
    seasons, firsts = np.unique(observed % period, return_index=True)
    start = max(3 * period, estimates.arima.orders.lags + 1, observed[firsts].max() + 2 * period)
    chosen = observed[observed >= max(start, len(values) - 1 - _REVISED_CYCLES * period)][:-1]
    return chosen[:: max(-(-len(chosen) // _MOST_REVISIONS), 1)].tolist() if len(seasons) == period else []
