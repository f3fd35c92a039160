"""The one result type for tests."""

from dataclasses import dataclass
from typing import Any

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


def f_test(
    name: str, statistic: float, df: tuple[float, float], null: str, alternative: str
) -> HypothesisTest:
    """The test whose statistic follows F(df) under the null."""
    from scipy.special import fdtrc

    statistic = max(float(statistic), 0.0)
    return HypothesisTest(name, statistic, float(fdtrc(*df, statistic)), df, null, alternative, "F")
