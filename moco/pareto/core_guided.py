"""Core-guided search: find the Pareto points inside a fence, then push out the walls that a core blames.

Cortes, Lynce and Manquinho, "New Core-Guided and Hitting Set Algorithms for Multi-Objective Combinatorial
Optimization", 2023. It is written from the outline in their Slide&Drill paper, where it is the partner.
"""

from moco.encodings.counter import Counter, Encoding
from moco.pareto.p_minimal import PMinimal
from moco.pareto.space import Space
from moco.search.archive import covers
from moco.search.state import Search


def core_guided(
    search: Search, boost: bool = True, seed: bool = True, counter: Encoding = "auto", plain: bool = False
) -> None:
    CoreGuided(Space(search, boost, seed, counter=counter, plain=plain)).run()


class CoreGuided:
    """Its fence moves only on a whole core, so its turn may end at any SAT call."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._fence = [counter.total.offset for counter in space.counters]
        self._inside = PMinimal(space)

    def run(self) -> None:
        space, fence = self._space, self._fence
        while True:
            walls = space.within(fence)
            self._inside.run(walls)
            core = set(space.oracle.core())
            if not core:
                return
            for solution in space.search.archive.solutions:
                if covers(solution.values, fence):
                    space.search.prove(solution.values)
            for index, wall in enumerate(walls):
                if wall in core:
                    fence[index] = _pushed(space.counters[index], fence[index])


def _pushed(counter: Counter, wall: int) -> int:
    """The next attainable value, or twice as far out if the values are too many to visit."""
    return counter.next_above(wall if counter.lists_values else 2 * wall - counter.total.offset)
