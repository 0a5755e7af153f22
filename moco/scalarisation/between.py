"""The solutions between known ones. What needs numpy is made on demand, since most searches end sooner."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING

from moco.sat.memory import load_numpy
from moco.sat.oracle import Oracle
from moco.scalarisation.weighting import distance
from moco.search.archive import covers
from moco.search.dominance import Point
from moco.search.state import Search
from moco.sums import Sum

if TYPE_CHECKING:
    from moco.scalarisation.chords import Chords
    from moco.scalarisation.matrix import ClauseMatrix
    from moco.scalarisation.relinking import Path

Visit = tuple[Point, bytes]


class Between:
    def __init__(self, search: Search, oracle: Oracle, totals: Sequence[Sum], units: Point) -> None:
        self._search = search
        self._totals = totals
        self._units = units
        self._variables = oracle.variables
        self._clauses = list(oracle.clauses)
        self._matrix: ClauseMatrix | None = None
        self._chords: Chords | None = None
        self._paths: dict[tuple[bytes, bytes], Path] = {}

    def relink(
        self,
        ends: list[Visit],
        box: Point,
        aim: Point | None,
        wanted: Callable[[Point], bool],
        keep: Callable[[bytes], object],
    ) -> Visit:
        """The solution between these ends that comes closest to the box. See `Tree.relink`."""
        tuning = self._search.tuning
        moves = tuning.aimed_moves if aim else math.inf

        def nearness(visit: Visit) -> tuple[bool, int]:
            return not covers(visit[0], box), distance(visit[0], aim or box, self._units)

        best, paired = min(ends, key=nearness), ends
        if self._search.pareto and len(ends) > (most := max(tuning.paired_points, 2)):
            paired = sorted(ends, key=nearness)[:most]
        for (_, first), (_, second) in combinations(paired, 2):
            if not covers(best[0], box):
                found = self._path(first, second).search(aim or box, wanted, keep, moves)
                best = min(best, found, key=nearness)
        if len(ends) > 2:
            for _, end in ends:
                if not covers(best[0], box) and end != best[1]:
                    best = self._path(best[1], end).search(aim or box, wanted, keep, moves)
        return best

    def pivot(self, solutions: Sequence[bytes], scale: Sequence[int]) -> int:
        """The variable that most divides a path between two of these solutions."""
        return max(self._path(*pair).pivot(scale) for pair in combinations(solutions, 2))[1]

    @property
    def chords(self) -> "Chords":
        """Not a `cached_property`: Python 3.11 would hold a lock for all trees through a rival's turn."""
        if self._chords is None:
            matrix = self._as_matrix()
            from moco.scalarisation.chords import Chords

            self._chords = Chords(self._search, matrix, self._totals, self._variables)
        return self._chords

    def _as_matrix(self) -> "ClauseMatrix":
        load_numpy()
        from moco.scalarisation.matrix import ClauseMatrix

        self._matrix = self._matrix or ClauseMatrix(self._clauses, self._search.budget)
        return self._matrix

    def _path(self, first: bytes, second: bytes) -> "Path":
        matrix, paths = self._as_matrix(), self._paths
        from moco.scalarisation.relinking import Path

        path = paths.pop((first, second), None) or Path(
            self._search, matrix, self._totals, self._units, first, second
        )
        paths[first, second] = path
        if len(paths) > self._search.tuning.kept_paths:
            del paths[next(iter(paths))]
        return path
