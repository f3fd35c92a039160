"""The one result type for tests."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..summary import Block, Summarised, Summary


@dataclass(frozen=True, repr=False)
class HypothesisTest(Summarised):
    """The outcome of a test.

    Attributes
    ----------
    name
        What is tested.
    statistic, pvalue
        The statistic, and the chance under the null of one at least as extreme.
    df
        Degrees of freedom: a pair for an F test, a number for t or chi-squared, and otherwise None.
    null, alternative
        The two hypotheses in words.
    symbol
        The statistic's usual letter, such as ``"F"``.
    """

    name: str
    statistic: float
    pvalue: float
    df: Any
    null: str
    alternative: str
    symbol: str = "statistic"

    def _details(self) -> list[Block]:
        return []

    def summary(self) -> Summary:
        """Both hypotheses, the statistic and the verdict at 5%."""
        facts: dict[str, Any] = {
            "Null": self.null,
            "Alternative": self.alternative,
            self.symbol: self.statistic,
        }
        if self.df is not None:
            facts["Degrees of freedom"] = self.df
        facts["p-value"] = self.pvalue
        verdict = f"The null is {'rejected' if self.pvalue <= 0.05 else 'not rejected'} at 5%."
        return Summary(self.name, (facts, *self._details(), verdict))


@dataclass(frozen=True, repr=False, kw_only=True)
class BootstrapTest(HypothesisTest):
    """A ``HypothesisTest`` whose p-value may come from a bootstrap.

    Attributes
    ----------
    bootstrap
        The number of draws, and 0 where the p-value is that of a large sample.
    seed
        The seed that gives these draws again, also where none was passed. None without draws, or for a generator.
    """

    bootstrap: int = 0
    seed: int | None = field(default=None, compare=False)

    def _details(self) -> list[Block]:
        return [{"p-value from": draws_text(self.bootstrap, self.seed)}] if self.bootstrap else []


def draws_text(draws: int, seed: int | None) -> str:
    """Such as ``"999 bootstrap draws with seed 0"``."""
    return f"{draws:,} bootstrap draws" + ("" if seed is None else f" with seed {seed}")


def bootstrap_pvalues(observed: FloatArray | float, draws: FloatArray) -> FloatArray:
    """``(1 + the draws that are at least as large) / (1 + all draws)``. A draw that is undefined counts as large."""
    return (1 + np.count_nonzero(~(draws < observed), axis=0)) / (1 + len(draws))


def bootstrap_columns(observed: FloatArray, draws: FloatArray) -> dict[str, FloatArray]:
    """``statistic``, ``critical_5%`` and ``pvalue`` of tests that reject when large. ``draws`` is draws by tests."""
    finite = np.nan_to_num(draws, nan=np.finfo(float).max)
    critical = np.quantile(finite, 0.95, axis=0, method="weibull")
    return {"statistic": observed, "critical_5%": critical, "pvalue": bootstrap_pvalues(observed, draws)}


def f_test(
    name: str, statistic: float, df: tuple[float, float], null: str, alternative: str
) -> HypothesisTest:
    """The test whose statistic follows F(df) under the null."""
    from scipy.special import fdtrc

    statistic = max(float(statistic), 0.0)
    return HypothesisTest(name, statistic, float(fdtrc(*df, statistic)), df, null, alternative, "F")
