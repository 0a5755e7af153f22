"""The evidence that one search passes to another."""

from typing import NamedTuple

from moco.problem import Status
from moco.search.dominance import Point
from moco.search.state import Search, Support


class News(NamedTuple):
    assignments: list[bytes]
    lower_bound: tuple[int, ...]
    proven: list[Point]
    cleared: list[Point]
    approximations: list[Point]
    supports: list[Support]
    status: Status


class Correspondent:
    """Writes and reads one search's news. No solution is told twice, or told back."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._told: set[Point] = set()
        self._shared: set[Support] = set()
        self._proven = self._cleared = 0

    def write(self) -> News:
        search = self._search
        untold = [solution for solution in search.solutions if solution.values not in self._told]
        self._told.update(solution.values for solution in untold)
        proven, self._proven = list(search.proven)[self._proven :], len(search.proven)
        cleared, self._cleared = search.region.cleared[self._cleared :], len(search.region.cleared)
        assignments = [solution.assignment for solution in untold]
        supports = [each for each in search.supports if each not in self._shared]
        self._shared.update(supports)
        approximations = list(search.approximations)
        return News(assignments, search.lower_bound, proven, cleared, approximations, supports, search.status)

    def read(self, news: News) -> None:
        """It is taken in like any other evidence, so a disagreement between the two raises `Defect`."""
        search = self._search
        # An exact proof further on in the news is worth more than a stop at the gap halfway through it.
        wanted, search.wanted_gap = search.wanted_gap, 0.0
        try:
            self._take_in(news)
        finally:
            search.wanted_gap = wanted
        search.stop_at_gap()

    def _take_in(self, news: News) -> None:
        search = self._search
        self._told.update(search.record(assignment).values for assignment in news.assignments)
        search.raise_bound(news.lower_bound)
        search.supports += news.supports
        self._shared.update(news.supports)
        for point in news.proven:
            search.prove(point)
        for corner in news.cleared:
            search.region.clear(corner)
        for margins in news.approximations:
            search.approximate(margins)
        if news.status is Status.UNSATISFIABLE:
            search.refute()
        elif news.status is Status.OPTIMAL and search.pareto:
            search.exhaust()
