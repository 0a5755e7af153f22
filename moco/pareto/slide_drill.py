"""Slide&Drill: drill below a known point, then slide to the other points below it, and drill at each.

Cortes, Lynce and Manquinho, "Slide&Drill, a New Approach for Multi-Objective Combinatorial
Optimization", 2024.

Every point that the archive does not cover lies within some waiting site, so once the list is empty the
blocking clauses alone are unsatisfiable, which proves the front.
"""

from functools import partial

from moco.encodings.counter import Encoding
from moco.pareto.space import Point, Space
from moco.pareto.waiting import WAITING_LISTS
from moco.sat.oracle import OUT_OF_CONFLICTS, Interrupted
from moco.search.state import Search


def slide_drill(
    search: Search,
    list: str = "stack",
    conflicts: int = 0,
    boost: bool = True,
    seed: bool = True,
    counter: Encoding = "auto",
    plain: bool = False,
) -> None:
    """If `plain`, `conflicts` limits each SAT call, as in the paper. Otherwise it limits a turn of many."""
    space = Space(search, boost, seed, True, counter, plain)
    if plain:
        SlideDrill(space, list, conflicts).run()
    else:
        space.take_turns([SlideDrill(space, list).run], conflicts)


class SlideDrill:
    """Its turn may end at any SAT call: the site that it was drilling then goes back into the list.

    A call that passes `patience` conflicts (0 is no limit) sends its site to the far end of the list.
    """

    def __init__(self, space: Space, order: str, patience: int = 0) -> None:
        self._patience = patience
        self._postponed = 0  # sites in a row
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
            while isinstance(point := self._find([*space.within(site), sliding]), tuple):
                self._waiting.add(point)
                oracle.add([-sliding, *(-literal for literal in space.within(point))])
        finally:
            oracle.add([-sliding])
        if point is None:
            space.exhausted(site)
        else:
            self._waiting.postpone(site)

    def _find(self, assumptions: list[int]) -> Point | Interrupted | None:
        find = partial(self._space.find, assumptions)
        answer = self._space.oracle.limited(self._patience, find) if self._patience else find()
        self._postponed = self._postponed + 1 if answer is OUT_OF_CONFLICTS else 0
        if self._postponed > len(self._waiting):  # every site needs more, and the search must still end
            self._patience, self._postponed = 2 * self._patience, 0
        return answer
