"""What the tests of seasonal roots share: seeded draws under the null, smooth p-values and the result."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.model.hypothesis import HypothesisTest
from ...core.numerics.seasonal import seasonal_means
from ...core.progress import progress_bar
from ...core.summary import Block

_SEED = 1990
_CELLS = 400_000  # numbers in one batch of draws
_SCORES = np.array([-2.6, -2.1, -1.65, -1.2, -0.6, 0.0, 0.6, 1.2, 1.65, 2.1, 2.6])


@dataclass(frozen=True, repr=False, kw_only=True)
class SeasonalRootTest(HypothesisTest):
    """A ``HypothesisTest`` of all seasons or seasonal frequencies at once, with a table of each on its own.

    Attributes
    ----------
    lags
        The lags of the seasonal difference in ``hegy_test``, or the bandwidth in ``canova_hansen_test``.
    nobs
        The rows in the regression.
    """

    lags: int
    nobs: int
    _rows: tuple[tuple[str, float, float, str], ...]
    _lags_name: str

    @property
    def table(self) -> pd.DataFrame:
        """A ``statistic``, its ``pvalue`` and the ``null`` in words for each hypothesis, in uroot's order."""
        columns = ["hypothesis", "statistic", "pvalue", "null"]
        return pd.DataFrame(self._rows, columns=columns).set_index("hypothesis")

    def _details(self) -> list[Block]:
        return [{self._lags_name: self.lags, "Observations used": self.nobs}, ("", self.table)]


def simulate(
    statistics: Callable[[FloatArray], FloatArray], scales: FloatArray, draws: int, cells: int
) -> FloatArray:
    """The statistics of normal shocks with these deviations, draws by statistics. The seed is always the same.

    ``cells`` is about how many numbers the statistics hold in memory for each draw.
    """
    rng, batch, results = np.random.default_rng(_SEED), max(_CELLS // cells, 1), []
    with progress_bar(draws, "p-values", None) as bar:
        for done in range(0, draws, batch):
            count = min(batch, draws - done)
            results.append(statistics(rng.standard_normal((count, len(scales))) * scales))
            bar.update(count)
    return np.asfortranarray(np.concatenate(results))


def left_tail(draws: FloatArray, values: FloatArray) -> FloatArray:
    """The chance of a draw below each value: linear in normal scores between quantiles, and on past the last."""
    knots = np.quantile(draws, ndtr(_SCORES), method="normal_unbiased")
    below, above = np.minimum(values - knots[0], 0), np.maximum(values - knots[-1], 0)
    beyond = below * (_SCORES[3] - _SCORES[0]) / (knots[3] - knots[0])
    beyond += above * (_SCORES[-1] - _SCORES[-4]) / (knots[-1] - knots[-4])
    return ndtr(np.interp(values, knots, _SCORES) + beyond)


def seasonal_scales(errors: FloatArray, seasons: IntArray, period: int) -> FloatArray:
    """The standard deviation of each season's errors, which must not vanish."""
    scales = np.sqrt(seasonal_means(errors**2, seasons, period)[0])
    if (flat := scales <= 1e-9 * scales.max()).any():
        raise InputError(
            f"The test is undefined: season {flat.argmax() + 1} has no noise, or too few values. Use more data, "
            "or leave that season out and pass a shorter period."
        )
    return scales / scales.max()


def frequency_name(harmonic: int, period: int) -> str:
    """Such as ``"a cycle of 4 steps"``."""
    return f"a cycle of {period / harmonic:.4g} steps"
