"""Score the candidates on one sample by a penalised likelihood, and say which of them the best one rules out."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.errors import InputError
from .candidates import SEASONAL, STATIONARY, TREND, Candidates, FittedCandidate, PenalisedTerms

# A penalty is the likelihood ratio that a term must reach to count. benchmarks/verdict.py shows what these give.
# An estimated root must pass about the 5% point of Dickey and Fuller's ratio, and with a trend its slope counts too.
_FREE_ROOT = {None: 0.0, STATIONARY: 8.0, TREND: 15.0}
# The levels at which coefficients may differ by season. Those that act on a trend can imitate any pattern that
# changes, so theirs is stricter. Beyond _USUAL_VALUES both fall as 1 / n^2, which makes the choice consistent.
_LEVEL, _TRENDING_LEVEL, _USUAL_VALUES = 0.03, 0.01, 120
_MARGIN = 4.0  # the lead that rules a rival out: odds of about 7 to 1
_VARIANCE_CYCLES = 8  # the fewest for which a variance for each season is tried


class Scored(NamedTuple):
    """A candidate on the common sample. ``deviances`` is minus twice the log density of each value."""

    candidate: FittedCandidate
    deviances: FloatArray
    residuals: FloatArray  # standardised, with NaN outside the common sample
    penalty: float
    prior: float  # the part of the penalty by which separate trends for the seasons count twice
    floor: float = -math.inf  # keeps a model that is not distinct behind the best one that is

    @property
    def score(self) -> float:
        return max(float(self.deviances.sum()) + self.penalty, self.floor)


@lru_cache(maxsize=256)
def _penalty(terms: PenalisedTerms, nobs: int, period: int) -> float:
    def critical(df: int, level: float) -> float:
        return float(chdtri(df, level * min(_USUAL_VALUES / nobs, 1) ** 2))

    return (
        terms.common * math.log(nobs)
        + terms.periodic * critical(period, _LEVEL)
        + _FREE_ROOT[terms.free_root]
        + terms.periodic_root * critical(period - 1, _LEVEL if terms.free_root else _TRENDING_LEVEL)
        + terms.seasonal_trends * critical(period - 1, _TRENDING_LEVEL)
    )


def _score(candidate: FittedCandidate, rows: BoolArray, groups: IntArray, period: int) -> Scored:
    """Score with one error variance for each group of rows."""
    relative, counts = candidate.variances[rows], np.bincount(groups)
    squares = candidate.errors[rows] ** 2 / relative
    variances = np.maximum(np.bincount(groups, squares) / np.maximum(counts, 1), 1e-300)[groups]
    residuals = np.full(len(rows), np.nan)
    residuals[rows] = candidate.errors[rows] / np.sqrt(relative * variances)
    # Bartlett's factor: in a short sample a term gains more by chance, so its penalty is larger.
    factor = len(squares) / max(len(squares) - candidate.parameters / 2 - len(counts), 1)
    deviances = np.log(2 * math.pi * variances * relative) + squares / variances
    trends = PenalisedTerms(seasonal_trends=candidate.terms.seasonal_trends)
    penalty, prior = (factor * _penalty(terms, len(squares), period) for terms in (candidate.terms, trends))
    return Scored(candidate, deviances, residuals, penalty + prior, prior)


def _common_rows(candidates: list[FittedCandidate]) -> tuple[list[FittedCandidate], BoolArray]:
    """The candidates that the sample can support, and the values that all of them predict."""
    counts = [np.count_nonzero(~np.isnan(each.errors)) for each in candidates]
    kept = [each for each, count in zip(candidates, counts, strict=True) if count >= 3 * each.parameters + 2]
    rows = np.all([~np.isnan(each.errors) for each in kept], axis=0)
    if not any(each.distinct for each in kept) or rows.sum() < 2:
        raise InputError(
            "The series is too short, or has too many gaps, to compare models on it. Use more data, or fill the gaps."
        )
    return kept, rows


def ranking(models: Candidates) -> list[Scored]:
    """Every candidate, the best first. All get a variance for each season if the best one needs it."""
    period, seasons = models.series.period, models.series.seasons()
    candidates, rows = _common_rows(models.fitted("common"))
    scored = [_score(each, rows, np.zeros(rows.sum(), int), period) for each in candidates]

    best, cycles = min(scored, key=lambda each: each.score), rows.sum() / period
    gain = best.deviances.sum() - _score(best.candidate, rows, seasons[rows], period).deviances.sum()
    differs = cycles >= _VARIANCE_CYCLES and gain * (1 - 2 / cycles) > chdtri(period - 1, 0.05)
    # No autoregression can have seasonal variances where a season has no noise.
    weighted = models.fitted("seasonal") if differs else []
    if any(each.periodic for each in weighted):
        candidates, rows = _common_rows(weighted)
        scored = [_score(each, rows, seasons[rows], period) for each in candidates]

    floor = min(each.score for each in scored if each.candidate.distinct) + _MARGIN
    scored = [each if each.candidate.distinct else each._replace(floor=floor) for each in scored]
    return sorted(scored, key=lambda each: (each.score, each.deviances.sum() + each.penalty))


def rules_out(best: Scored, rival: Scored) -> bool:
    """Whether the best model leads by the margin, whatever the rival's roots.

    If the best model is true, its gain in fit has a variance of about four times its size. A larger variance shows
    that the gain comes from a few values or by luck, and the gain is scaled down by the ratio, as a quasi-likelihood
    ratio is.
    """
    if best.candidate.terms.seasonal_trends and rival.candidate.kind == SEASONAL:
        return False  # within one sample, seasons that wander smoothly look like seasons on separate lines
    differences = rival.deviances - best.deviances
    gain, variance = float(differences.sum()), float(differences.var()) * len(differences)
    if variance > 4 * gain > 0:
        gain *= 4 * gain / variance
    if best.candidate.periodic and not rival.candidate.periodic:
        gain -= max(rival.prior - best.prior, 0.0)  # periodicity must be shown by the data alone
    return gain + rival.penalty - best.penalty >= _MARGIN
