"""Restrictions which say that some unknown periodic paths obey an autoregression, and least squares under them.

Given the paths, the restrictions are linear in each season's coefficients, and the restricted sum of squares
has a closed form. So the search runs over the paths, and over the coefficients common to all seasons.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...core.errors import InputError
from ...core.numerics.descent import descend, rising_dampings
from ...core.numerics.interruptible import interruptibly
from .estimate import Estimate

_TOLERANCE = 1e-13  # of the sum of squares: a step that promises less is the last
_MAX_STEPS = 200


class Equations(NamedTuple):
    """``coef[s] @ (left[s, k] @ x) = right[s, k] @ x`` for each season s and equation k.

    x holds the paths, and ``coef[s]`` is the season's intercept, trend and lags.
    """

    left: FloatArray
    right: FloatArray

    def jacobian(self, coef: FloatArray) -> FloatArray:
        """The derivative by x of the right side less the left: seasons by equations by x."""
        return self.right - (coef[:, None, None, : self.left.shape[2]] @ self.left)[:, :, 0]


class Solution(NamedTuple):
    """The best coefficients for the paths ``x`` and given common coefficients."""

    x: FloatArray
    coef: FloatArray
    rss: FloatArray
    # The rest is by season, and in units that make each season's regressors orthonormal.
    directions: FloatArray  # along which the equations move the coefficients
    whiten: FloatArray  # turns the equations' misses into moves along those directions
    moves: FloatArray
    resid: FloatArray  # the residuals that the common coefficients can change


class PathProblem:
    """Least squares under ``equations``, from the triangles of a fit without them."""

    def __init__(self, free: Estimate, equations: Equations) -> None:
        own = equations.left.shape[2]
        self.free, self.equations, self.own = free, equations, own
        self.root = np.linalg.inv(free.triangles[:, :own, :own])
        self.common_columns = free.triangles[:, :-1, own:-1]

    def solve(self, x: FloatArray, common: FloatArray) -> Solution:
        own, triangles = self.own, self.free.triangles
        response = triangles[:, :-1, -1] - self.common_columns @ common
        left = self.equations.left @ x @ self.root
        directions, upper = np.linalg.qr(left.transpose(0, 2, 1))
        whiten = np.linalg.inv(upper).transpose(0, 2, 1)
        moves = whiten @ ((self.equations.right @ x)[..., None] - left @ response[:, :own, None])
        coef = np.empty_like(self.free.coef)
        coef[:, :own] = (self.root @ (response[:, :own, None] + directions @ moves))[..., 0]
        coef[:, own:], resid = common, response[:, own:]
        rss = (moves**2).sum(axis=(1, 2)) + (resid**2).sum(axis=1) + triangles[:, -1, -1] ** 2
        return Solution(x, coef, rss, directions, whiten, moves, resid)

    def deviance(self, solution: Solution) -> float:
        return self.free.deviance_with(solution.rss)

    def deviance_at(self, x: FloatArray, common: FloatArray) -> float:
        """The deviance for these paths, which is infinite where they leave the equations without a solution."""
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            return float(np.nan_to_num(self.deviance(self.solve(x, common)), nan=np.inf))
        return np.inf

    def lowest(self, starts: Sequence[tuple[FloatArray, BoolArray]], common: FloatArray) -> Solution:
        """The best minimum from these starts, each an x and a mask of the entries that may move."""
        solutions = []
        for x, moving in starts:
            with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):  # a start may lead to a pole
                solutions.append(self._descend(x, common, moving))
        solutions = [each for each in solutions if np.isfinite(each.rss).all()]
        if not solutions:
            raise InputError("The restricted trend cannot be estimated on this series. Use trend=None.")
        return min(solutions, key=self.deviance)

    def _descend(self, x: FloatArray, common: FloatArray, moving: BoolArray) -> Solution:
        """Damped Newton steps in the ``moving`` entries of x and in the common coefficients."""
        start = _Iterate(self, self.solve(x, common), np.concatenate([moving, np.ones(len(common), bool)]))
        end, stop = descend(start, _TOLERANCE, _MAX_STEPS)
        if (
            stop == "converged"
        ):  # one more step gains digits in the paths, which the deviance is too flat to show
            end = min(end, next(end.trials()), key=attrgetter("value"))
        return end.solution

    def derivatives(
        self, here: Solution, weights: FloatArray, moving: BoolArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The gradient of half the weighted sum of squares, its Hessian, and the Gauss-Newton matrix."""
        own, count, across = self.own, len(here.x), here.directions.transpose(0, 2, 1)
        upper, lower = self.common_columns[:, :own], self.common_columns[:, own:]

        def stacked(by_paths: FloatArray | None, by_common: FloatArray) -> FloatArray:
            """One weighted row for each season and row, and a column for each unknown that moves."""
            rows = np.zeros((*by_common.shape[:2], len(moving)))
            rows[..., :count], rows[..., count:] = 0.0 if by_paths is None else by_paths, by_common
            return (rows * np.sqrt(weights)[:, None, None]).reshape(-1, len(moving))[:, moving]

        by_paths = here.whiten @ self.equations.jacobian(here.coef)
        moves, resid = stacked(by_paths, across @ upper), stacked(None, -lower)
        scale = np.sqrt(weights)[:, None]
        gradient = (scale * here.moves[..., 0]).ravel() @ moves + (scale * here.resid).ravel() @ resid
        # The paths also turn the directions, which matters where the restrictions are far from true.
        multipliers = here.whiten.transpose(0, 2, 1) @ here.moves
        turn = self.root.transpose(0, 2, 1) @ (multipliers[..., None] * self.equations.left).sum(axis=1)
        turned = stacked(by_paths - across @ turn, across @ upper)
        bend, held, rest = stacked(turn, -upper), stacked(None, upper), resid.T @ resid
        return gradient, turned.T @ turned - bend.T @ bend + held.T @ held + rest, moves.T @ moves + rest


@dataclass(eq=False)
class _Iterate:
    """A point of the search, with the damping to try first.

    Seasons with their own variance are weighted anew at each point, which maximises the likelihood.
    """

    problem: PathProblem
    solution: Solution
    moving: BoolArray
    damping: float = 1e-4

    def __post_init__(self) -> None:
        free, rss = self.problem.free, self.solution.rss
        self.value = self.problem.deviance(self.solution)
        self.weights = free.counts / rss if free.seasonal_variance else np.ones(len(rss))
        self.work = len(self.moving) ** 3

    @cached_property
    def derivatives(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        return interruptibly(self.work, self.problem.derivatives, self.solution, self.weights, self.moving)

    def step(self, damping: float) -> FloatArray:
        return interruptibly(self.work, _damped_step, *self.derivatives, damping)

    @cached_property
    def first_step(self) -> FloatArray:
        return self.step(self.damping)

    @property
    def promised_fall(self) -> float:
        """As a share of the weighted sum of squares."""
        return float(-self.derivatives[0] @ self.first_step / (self.weights @ self.solution.rss))

    def trials(self) -> Iterator["_Iterate"]:
        x, common = self.solution.x, self.solution.coef[0, self.problem.own :]
        for damping in rising_dampings(self.damping, 10, 1e-6, 1e9):
            step = np.zeros(len(self.moving))
            step[self.moving] = self.first_step if damping == self.damping else self.step(damping)
            solution = self.problem.solve(x + step[: len(x)], common + step[len(x) :])
            yield _Iterate(self.problem, solution, self.moving, max(damping / 10, 1e-14))


def _damped_step(gradient: FloatArray, hessian: FloatArray, gauss: FloatArray, damping: float) -> FloatArray:
    """Newton's step, or Gauss and Newton's where the damped Hessian is not positive."""
    scale = np.diag(gauss)
    ridge = np.diag(np.where(scale > 0, damping * scale, 1.0))
    try:
        np.linalg.cholesky(hessian + ridge)
    except np.linalg.LinAlgError:
        hessian = gauss
    return -np.linalg.solve(hessian + ridge, gradient)
