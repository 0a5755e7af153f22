"""The solutions found so far that no other one dominates."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import attrgetter, le

from moco.problem import Solution
from moco.search.dominance import DominanceIndex

_VALUES = attrgetter("values")


def covers(first: Sequence[int], second: Sequence[int]) -> bool:
    """Whether `first` is at most `second` in every objective."""
    return all(map(le, first, second))


def _first_value(solution: Solution) -> int:
    return solution.values[0]


class Archive:
    """One solution per point, sorted by values."""

    def __init__(self) -> None:
        self.solutions: list[Solution] = []
        self._index = DominanceIndex()

    def covering(self, point: Sequence[int]) -> Solution | None:
        """A solution that is at most `point` in every objective."""
        found = next(self._index.below(point), None)
        return None if found is None else self.solutions[self._position(found)]

    def add(self, new: Solution) -> bool:
        """Keep a solution unless another covers it, and drop those that it dominates."""
        return self.insert(new) is not None

    def insert(self, new: Solution) -> list[Solution] | None:
        """Like `add`, but gives the solutions that were dropped, or `None` if it was not kept."""
        if self.covering(new.values):
            return None
        dropped = self._replace(new.values)
        self.solutions.insert(self._position(new.values), new)
        return dropped

    def _position(self, point: tuple[int, ...]) -> int:
        return bisect_left(self.solutions, point, key=_VALUES)

    def _replace(self, point: tuple[int, ...]) -> list[Solution]:
        dominated = list(self._index.above(point))
        for other in dominated:
            self._index.remove(other)
        self._index.add(point)
        return [self.solutions.pop(self._position(other)) for other in dominated]


class SortedArchive(Archive):
    """The archive for two objectives: as the first rises the second falls, so a look-up is a bisection.

    Hartert and Schaus, "The Bi-Objective Pareto Constraint".
    """

    def covering(self, point: Sequence[int]) -> Solution | None:
        end = bisect_right(self.solutions, point[0], key=_first_value)
        return self.solutions[end - 1] if end and self.solutions[end - 1].values[1] <= point[1] else None

    def _replace(self, point: tuple[int, ...]) -> list[Solution]:
        start = self._position(point)
        end = bisect_right(self.solutions, -point[1], lo=start, key=lambda solution: -solution.values[1])
        dropped, self.solutions[start:end] = self.solutions[start:end], []
        return dropped
