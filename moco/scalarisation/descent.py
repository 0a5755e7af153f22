"""A descent toward a box, which needs no long counter.

Good solutions trade one objective for another in many small, separate steps. Clearing the penalties
whose loss disturbs the least, as many at once as the box still asks for, moves along it in those steps.
"""

from collections.abc import Callable, Sequence
from random import Random

from moco.sat.oracle import Oracle
from moco.scalarisation.weighting import excess
from moco.search.dominance import Point
from moco.sums import Sum, holds

Visit = tuple[Point, bytes]


class Descent:
    """`step` solves under assumptions, near a given assignment. If it fails, the oracle holds the core."""

    def __init__(self, oracle: Oracle, totals: Sequence[Sum]) -> None:
        self._oracle = oracle
        self._totals = totals
        self._implied: dict[int, Sequence[int] | None] = {}
        self._random = Random(0)

    def toward(self, box: Point, start: Visit, step: Callable[[list[int], bytes], Visit | None]) -> Visit:
        """The visit that came closest to the box."""
        closest = point, assignment = start
        steps = refusals = setbacks = size = 0
        worst, penalties = -1, list[int]()
        unpaid: list[int] | None = None
        while (
            excess(point, box)
            and steps < self._oracle.tuning.descent_steps
            and refusals < self._oracle.tuning.descent_refusals
        ):
            over, index = max(
                (value - limit, i) for i, (value, limit) in enumerate(zip(point, box, strict=True))
            )
            if index != worst:
                worst, penalties, size = index, self._by_disturbance(index, assignment), over
                unpaid = None
            if not penalties:
                break
            cleared = penalties[: max(1, min(size, over // self._totals[index].weights[penalties[0]]))]
            if unpaid is None:  # held false, so that a step cannot merely swap one penalty for another
                unpaid = [
                    -penalty for penalty in self._totals[index].weights if not holds(assignment, penalty)
                ]
            visit = step(unpaid + [-penalty for penalty in cleared], assignment)
            if visit is None:
                refusals += 1
                penalties.remove(next((-lit for lit in self._oracle.core() if -lit in cleared), cleared[0]))
                continue
            steps += 1
            # A lump too large for the box can be taken all the same, and the surplus handed back in crumbs.
            lump = setbacks >= self._oracle.tuning.descent_patience and visit[0][index] < point[index]
            if lump or excess(visit[0], box) < excess(point, box):
                (point, assignment), setbacks, size = visit, 0, 2 * len(cleared)
                penalties, unpaid = [penalty for penalty in penalties if holds(assignment, penalty)], None
                if excess(point, box) < excess(closest[0], box):
                    closest, steps, refusals = visit, 0, 0
            elif len(cleared) > 1:
                size = len(cleared) // 2
            else:
                setbacks += 1
                del penalties[0]
        return closest

    def _by_disturbance(self, index: int, assignment: bytes) -> list[int]:
        """An objective's paid penalties that could be cleared, by how many variables that would flip."""
        falsehoods = {-v if true else v for v, true in enumerate(assignment)}
        flips = {}
        for penalty in self._totals[index].weights:
            if -penalty in falsehoods:
                if penalty not in self._implied:
                    self._oracle.budget.check()
                    self._implied[penalty] = self._oracle.propagate((-penalty,))
                if (implied := self._implied[penalty]) is not None:
                    flips[penalty] = len(falsehoods.intersection(implied)) + 2 * self._random.random()
        return sorted(flips, key=flips.__getitem__)
