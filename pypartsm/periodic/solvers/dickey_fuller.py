"""The large-sample law of the Dickey-Fuller t statistic.

The p-values are MacKinnon's (1994) approximation, a normal probability of a polynomial in tau, and the critical
values are those of MacKinnon (2010).
"""

import math
from typing import NamedTuple


class DickeyFuller(NamedTuple):
    """Polynomials have the constant first."""

    lowest: float  # outside these two the polynomials turn back
    highest: float
    split: float  # ``tail`` holds up to here, and ``body`` above
    tail: tuple[float, ...]
    body: tuple[float, ...]
    critical_values: tuple[float, float, float]  # at 1%, 5% and 10%

    def pvalue(self, tau: float) -> float:
        """The chance of a value below tau."""
        if not self.lowest <= tau <= self.highest:
            return float(tau > self.highest)
        polynomial = self.tail if tau <= self.split else self.body
        return math.erfc(-sum(c * tau**k for k, c in enumerate(polynomial)) / math.sqrt(2)) / 2


WITHOUT_TERMS = DickeyFuller(
    lowest=-19.04,
    highest=math.inf,
    split=-1.04,
    tail=(0.6344, 1.2378, 0.032496),
    body=(0.4797, 0.93557, -0.06999, 0.033066),
    critical_values=(-2.56574, -1.941, -1.61682),
)
WITH_CONSTANT = DickeyFuller(
    lowest=-18.83,
    highest=2.74,
    split=-1.61,
    tail=(2.1659, 1.4412, 0.038269),
    body=(1.7339, 0.93202, -0.12745, -0.010368),
    critical_values=(-3.43035, -2.86154, -2.56677),
)
WITH_TREND = DickeyFuller(
    lowest=-16.18,
    highest=0.7,
    split=-2.89,
    tail=(3.2512, 1.6047, 0.049588),
    body=(2.5261, 0.61654, -0.37956, -0.060285),
    critical_values=(-3.95877, -3.41049, -3.12705),
)
