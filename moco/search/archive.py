"""The solutions found so far that no other one dominates."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import le

from moco.problem import Solution


def covers(first: Sequence[int], second: Sequence[int]) -> bool:
    """Whether `first` is at most `second` in every objective."""
    return all(map(le, first, second))


def _first_value(solution: Solution) -> int:
    return solution.values[0]


class Archive:
    """One solution per point, sorted by values."""

    def __init__(self) -> None:
        self.solutions: list[Solution] = []

    def covering(self, point: Sequence[int]) -> Solution | None:
        """A solution that is at most `point` in every objective."""
        return next((solution for solution in self.solutions if covers(solution.values, point)), None)

    def add(self, new: Solution) -> bool:
        """Keep a solution unless another covers it, and drop those that it dominates."""
        return self.insert(new) is not None

    def insert(self, new: Solution) -> list[Solution] | None:
        """Like `add`, but gives the solutions that were dropped, or `None` if it was not kept."""
        if self.covering(new.values):
            return None
        start = bisect_left(self.solutions, new.values, key=lambda solution: solution.values)
        positions = self._dominated(new.values, start)
        dropped = [self.solutions.pop(position) for position in reversed(positions)]
        self.solutions.insert(start, new)
        return dropped

    def _dominated(self, point: Sequence[int], start: int) -> Sequence[int]:
        solutions = self.solutions
        return [index for index in range(start, len(solutions)) if covers(point, solutions[index].values)]


class SortedArchive(Archive):
    """The archive for two objectives: as the first rises the second falls, so a look-up is a bisection.

    Hartert and Schaus, "The Bi-Objective Pareto Constraint".
    """

    def covering(self, point: Sequence[int]) -> Solution | None:
        end = bisect_right(self.solutions, point[0], key=_first_value)
        return self.solutions[end - 1] if end and self.solutions[end - 1].values[1] <= point[1] else None

    def _dominated(self, point: Sequence[int], start: int) -> Sequence[int]:
        end = bisect_right(self.solutions, -point[1], lo=start, key=lambda solution: -solution.values[1])
        return range(start, end)
