"""P-minimal: take any new solution, and ask for one that dominates it until there is none.

Soh, Banbara, Tamura and Le Berre's method, as given in Cortes, Lynce and Manquinho, "Slide&Drill, a New
Approach for Multi-Objective Combinatorial Optimization", 2024.
"""

from collections.abc import Sequence

from moco.encodings.counter import Encoding
from moco.pareto.space import Point, Space
from moco.search.state import Search


def p_minimal(
    search: Search, boost: bool = True, seed: bool = True, counter: Encoding = "auto", plain: bool = False
) -> None:
    PMinimal(Space(search, boost, seed, counter=counter, plain=plain)).run()


class PMinimal:
    """It keeps the point that it is descending from, so its turn may end at any SAT call."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._point: Point | None = None

    def run(self, fence: Sequence[int] = ()) -> None:
        """Find every Pareto point under `fence`: assumptions that bound objectives from above."""
        space = self._space
        while True:
            if self._point is None:
                self._point = space.find(fence)
            if self._point is None:
                return
            while (better := space.find(space.within(self._point))) is not None:
                self._point = better
            space.exhausted(self._point)
            self._point = None
