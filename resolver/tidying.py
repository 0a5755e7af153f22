"""Undoes the changes that a plan makes for no gain.

Criteria such as `-removed,-notuptodate` do not charge for a needless new package, so an optimal solution can
hold any number of them. Nobody wants those.
"""

from dataclasses import replace

from moco import Problem, Solution
from moco.interface import Budget, Oracle, Sum, holds

_CONFLICTS = 200
_ROUNDS = 6


class Tidier:
    """For a problem whose first `packages` variables are packages, with the installed ones preferred."""

    def __init__(self, problem: Problem, packages: int) -> None:
        self._problem = problem
        self._oracle: Oracle | None = None
        installed = set(problem.preferred)
        self._start = bytes([variable in installed for variable in range(problem.variables + 1)])
        self._objectives = [Sum.of(objective) for objective in problem.objectives]
        totals = [
            *self._objectives,
            *map(Sum.of, (*problem.priorities, *(total for total, _ in problem.caps))),
        ]
        self._wanted = [number if number in installed else -number for number in range(1, packages + 1)]
        self._wanted += [-penalty for total in totals for penalty in total.weights]

    def tidy(self, solution: Solution) -> Solution:
        """A solution that makes only some of this one's changes, and pays only some of its penalties."""
        # A new solver each time would be slow, and the search's budget may be spent by now.
        oracle = self._oracle = self._oracle or Oracle.of(self._problem, Budget())
        assignment = solution.assignment
        for _ in range(_ROUNDS):
            conflicts = oracle.conflicts
            oracle.imitate(self._start)
            if oracle.attempt(
                [literal for literal in self._wanted if holds(assignment, literal)], _CONFLICTS
            ):
                assignment = oracle.assignment()
            if oracle.conflicts == conflicts:  # only a conflict makes the solver forget what it prefers
                break
        values = tuple(total.value(assignment) for total in self._objectives)
        return replace(solution, values=values, assignment=assignment)
