"""Slide&Drill: drill below a known point, then slide to the other points below it, and drill at each.

Cortes, Lynce and Manquinho, "Slide&Drill, a New Approach for Multi-Objective Combinatorial
Optimization", 2024.

Every point that the archive does not cover lies within some waiting site, so once the list is empty the
blocking clauses alone are unsatisfiable, which proves the front.
"""

from moco.pareto.space import Point, Space
from moco.pareto.waiting import WAITING_LISTS
from moco.search.state import Search


def slide_drill(
    search: Search, list: str = "stack", conflicts: int = 0, boost: bool = True, seed: bool = True
) -> None:
    space = Space(search, boost, seed, exact=True)
    space.take_turns([SlideDrill(space, list).run], conflicts)


class SlideDrill:
    """Its turn may end at any SAT call: the site that it was drilling then goes back into the list."""

    def __init__(self, space: Space, order: str) -> None:
        self._space = space
        self._waiting = WAITING_LISTS[order](space.search.archive)
        self._waiting.add(tuple(total.maximum for total in space.search.objectives))
        for solution in space.search.archive.solutions:
            self._waiting.add(solution.values)
        self._site: Point | None = None

    def run(self) -> None:
        if self._site is not None:
            self._waiting.add(self._site)
        while self._waiting:
            self._site = self._waiting.take()
            self._drill(self._site)
        self._site = None
        self._space.find()

    def _drill(self, site: Point) -> None:
        space, oracle = self._space, self._space.oracle
        sliding = oracle.fresh()
        try:
            while (point := space.find([*space.within(site), sliding])) is not None:
                self._waiting.add(point)
                oracle.add([-sliding, *(-literal for literal in space.within(point))])
        finally:
            oracle.add([-sliding])
        space.exhausted(site)
