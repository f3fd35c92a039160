"""Score the candidates on one sample, and say which of them the best one fails to rule out."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.errors import InputError
from .candidates import FADING, SEASONAL, Candidate, Field

_MARGIN = 4.0  # the lead that rules a rival out: odds of about 7 to 1
_ONE_IN_TEN = 1.28  # the normal deviate that luck passes one time in ten
_VARIANCE_CYCLES = 8  # the fewest for which a variance for each season is tried


class Scored(NamedTuple):
    """A candidate on the common sample. ``deviances`` is minus twice the log density of each value."""

    candidate: Candidate
    deviances: FloatArray
    residuals: FloatArray  # standardised, with NaN outside the common sample
    penalty: float

    @property
    def score(self) -> float:
        return float(self.deviances.sum()) + self.penalty


def _score(candidate: Candidate, rows: BoolArray, groups: IntArray) -> Scored:
    """Score with one error variance for each group of rows."""
    spread, counts = candidate.spread[rows], np.bincount(groups)
    squares = candidate.errors[rows] ** 2 / spread
    variances = np.maximum(np.bincount(groups, squares) / np.maximum(counts, 1), 1e-300)[groups]
    residuals = np.full(len(rows), np.nan)
    residuals[rows] = candidate.errors[rows] / np.sqrt(spread * variances)
    # Bartlett's factor: in a short sample a term gains more by chance, so it costs more.
    factor = len(squares) / max(len(squares) - candidate.terms / 2 - len(counts), 1)
    deviances = np.log(2 * math.pi * variances * spread) + squares / variances
    return Scored(candidate, deviances, residuals, candidate.price * factor)


def _common_rows(candidates: list[Candidate]) -> tuple[list[Candidate], BoolArray]:
    """The candidates that the sample can support, and the values that all of them predict."""
    counts = [np.count_nonzero(~np.isnan(each.errors)) for each in candidates]
    kept = [each for each, count in zip(candidates, counts, strict=True) if count >= 3 * each.terms + 2]
    rows = np.all([~np.isnan(each.errors) for each in kept], axis=0)
    if not any(each.credible for each in kept) or rows.sum() < 2:
        raise InputError(
            "The series is too short, or has too many gaps, to compare models on it. Use more data, or fill the gaps."
        )
    return kept, rows


def ranking(field: Field) -> list[Scored]:
    """Every candidate, the best first. All get a variance for each season if the best one needs it."""
    period, seasons = field.series.period, field.series.seasons()
    candidates, rows = _common_rows(field.candidates("common"))
    scored = [_score(each, rows, np.zeros(rows.sum(), int)) for each in candidates]

    best, cycles = min(scored, key=lambda each: each.score), rows.sum() / period
    gain = best.deviances.sum() - _score(best.candidate, rows, seasons[rows]).deviances.sum()
    differs = cycles >= _VARIANCE_CYCLES and gain * (1 - 2 / cycles) > chdtri(period - 1, 0.05)
    # No autoregression can have seasonal variances where a season has no noise.
    weighted = field.candidates("seasonal") if differs else []
    if any(each.periodic for each in weighted):
        candidates, rows = _common_rows(weighted)
        scored = [_score(each, rows, seasons[rows]) for each in candidates]

    floor = min(each.score for each in scored if each.candidate.credible) + _MARGIN
    scored = [
        each if each.candidate.credible else each._replace(penalty=each.penalty + max(floor - each.score, 0))
        for each in scored
    ]
    return sorted(scored, key=lambda each: each.score)


def _adds_periodicity(best: Candidate, rival: Candidate) -> bool:
    """Whether periodic coefficients, and not a unit root, set the best model apart."""
    return best.periodic and not rival.periodic and (best.kind in FADING) == (rival.kind in FADING)


def rules_out(best: Scored, rival: Scored) -> bool:
    """Whether the lead of the best model is enough.

    A rival that only adds a cheap term is out when the term earns less than half its price. A seasonal
    difference and fixed seasons are not one inside the other, so their scores differ more by luck, and the lead
    is also measured against its standard error, as in Vuong's test. Periodic coefficients can fit a few wild values,
    so their gain is scaled down where it varies more from value to value than normal errors would make it.
    """
    if not rival.candidate.credible:
        return True
    if best.candidate.diverges and rival.candidate.kind == SEASONAL:
        return False  # within one sample, seasons that wander smoothly look like seasons on separate lines
    dearer = rival.penalty - best.penalty
    needed = float(np.clip(dearer / 2, _MARGIN / 2, _MARGIN)) if dearer > 0 else _MARGIN
    differences = rival.deviances - best.deviances
    gain, variance = float(differences.sum()), float(differences.var()) * len(differences)
    if (best.candidate.kind == SEASONAL) != (rival.candidate.kind == SEASONAL):
        needed = max(needed, _ONE_IN_TEN * math.sqrt(variance))
    elif _adds_periodicity(best.candidate, rival.candidate) and variance > 4 * gain > 0:
        needed += gain * (1 - 4 * gain / variance)
    return rival.score - best.score >= needed
