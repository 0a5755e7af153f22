"""An order for a counter's inputs that puts related ones side by side.

A totalizer's inner outputs count neighbouring inputs. If those tend to be true together, what the solver
learns about them covers many assignments at once.
"""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from moco.problem import Problem
from moco.sat.budget import Budget
from moco.sums import Sum
from moco.tuning import DEFAULT, Tuning


class Locality:
    """Gives each variable a random position, then moves it towards those that it shares clauses with."""

    def __init__(self, problem: Problem, budget: Budget, tuning: Tuning = DEFAULT) -> None:
        self._tuning = tuning
        self._budget = budget
        size, clauses = problem.variables + 1, len(problem.clauses)
        variable = np.abs(np.fromiter(chain.from_iterable(problem.clauses), np.int64))
        clause = np.repeat(np.arange(clauses), np.fromiter(map(len, problem.clauses), np.int64))
        degree = np.maximum(np.bincount(variable, minlength=size), 1)
        random = np.random.RandomState(0)
        self._positions = np.empty((size, self._tuning.locality_dimensions), np.float32)
        for dimension in range(self._tuning.locality_dimensions):
            budget.check()
            position = random.standard_normal(size) * np.sqrt(degree)
            for _ in range(self._tuning.locality_hops):
                of_clause = np.bincount(clause, position[variable], clauses)
                position = np.bincount(variable, of_clause[clause], size) / degree
            self._positions[:, dimension] = position

    def reordered(self, total: Sum) -> Sum:
        """The same sum, in halves and halves of halves of penalties that lie close together."""
        penalties = self._split(np.fromiter(total.weights, np.int64))
        return Sum(((total.weights[penalty], penalty) for penalty in penalties), total.offset)

    def _split(self, penalties: NDArray[np.int64]) -> list[int]:
        """Cut at the median along the direction in which they spread most."""
        if len(penalties) < max(2, self._tuning.locality_leaf):
            return list(map(int, penalties))
        self._budget.check()
        points = self._positions[np.abs(penalties)].astype(np.float64)
        points -= points.mean(axis=0)
        direction = points[np.argmax((points**2).sum(axis=1))]
        for _ in range(self._tuning.locality_iterations):
            direction = points.T @ (points @ direction)
            direction /= np.linalg.norm(direction) or 1
        penalties = penalties[np.argsort(points @ direction, kind="stable")]
        half = len(penalties) // 2
        return self._split(penalties[:half]) + self._split(penalties[half:])
