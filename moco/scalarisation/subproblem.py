"""The exact test, by counters, of a box that no weighted sum can exclude."""

from collections.abc import Mapping
from typing import NamedTuple

from moco.encodings.growing import GrowingCounter
from moco.maxsat.boosting import boosted
from moco.sat.oracle import OUT_OF_CONFLICTS
from moco.scalarisation.descent import Descent, Visit
from moco.scalarisation.tree import Node, Tree
from moco.scalarisation.weighting import excess, weigh
from moco.search.dominance import Point
from moco.search.gap import share
from moco.sums import Sum


class _Residual(NamedTuple):
    """A weighted sum as it stood when the solver was forked."""

    lower: int
    weights: Mapping[int, int]


class Subproblem:
    """A solver of its own for the solutions of a node that its bounds allow within `box`.

    Limits are enforced only once a solution breaks them, and long counters only once a descent has failed.
    The nearest weighted sums are counted too: they follow from the limits, but no solver would deduce them.
    Each counter is whole between SAT calls, so a search that was stopped can be taken up again.
    """

    def __init__(self, tree: Tree, node: Node, box: Point) -> None:
        self.box = box
        self._tree = tree
        self.node = node
        hardened = [unit for each in node.sums.values() for unit in each.unaffordable(each.gap(box))]
        self._oracle = tree.formula.oracle.fork(dict.fromkeys([*node.assumptions, *hardened]))
        self._oracle.forgo_forks()
        self._residuals = {
            factors: _Residual(each.minimiser.lower, dict(each.minimiser.weights))
            for factors, each in node.sums.items()
            if sum(map(bool, factors)) > 1
        }
        self._sums: dict[tuple[Point, int], GrowingCounter] = {}  # by factors and step
        self._objectives: dict[int, GrowingCounter] = {}
        self._counted: set[int] = set()  # objectives that have needed a long counter
        self._descent = Descent(self._oracle, tree.totals)

    def find(self, box: Point, work: int, exact: bool = True) -> bool | None:
        """Whether a box within the subproblem's own holds a solution.

        `None` if that takes more than `work`, or unless `exact`, if it would take a long counter.
        """
        found = self._oracle.limited(None, lambda: self._find(box, exact), work)
        return None if found is OUT_OF_CONFLICTS else found

    def _find(self, box: Point, exact: bool) -> bool | None:
        tree, node = self._tree, self.node
        near = node.points[min(node.points, key=lambda point: excess(point, box))]
        visit = self._solve(box, [], near)
        if visit:
            visit = self._descent.toward(box, visit, lambda cleared, near: self._solve(box, cleared, near))
            tree.note(node, visit[1])
        while visit and excess(visit[0], box):
            if not exact:
                return None
            self._counted.update(index for index, limit in enumerate(box) if visit[0][index] > limit)
            if visit := self._solve(box, [], visit[1]):
                tree.note(node, visit[1])
        return visit is not None

    def _solve(self, box: Point, assumptions: list[int], near: bytes) -> Visit | None:
        """A solution within those of the box's limits that are counted."""
        oracle = self._oracle
        oracle.imitate(near)
        rooms = self._rooms(box)
        while True:
            bounds = [self._sums[key].at_most(room) for key, room in rooms.items() if key in self._sums]
            bounds += [
                counter.at_most(box[index])
                for index, counter in self._objectives.items()
                if self._counts(index, box)
            ]
            if not oracle.solve(bounds + assumptions):
                return None
            assignment, model = oracle.assignment(), oracle.model()
            point = self._tree.record(assignment)
            grown = False
            for (factors, step), room in rooms.items():
                if weigh(factors, point) > weigh(factors, box):
                    grown |= self._sum_counter(factors, step).grow(model, room)
            for index in [index for index, limit in enumerate(box) if point[index] > limit]:
                if index not in self._objectives:
                    total = boosted(self._tree.search, oracle, self._tree.totals[index])
                    self._objectives[index] = GrowingCounter(oracle, total)
                    oracle.imitate(assignment)
                    grown = True
                elif self._counts(index, box):
                    grown |= self._objectives[index].grow(model, box[index])
            if not grown:
                return point, assignment

    def _rooms(self, box: Point) -> dict[tuple[Point, int], int]:
        """For the nearest sums, each with the step that it is counted in, the steps that the box allows."""
        gaps = {factors: weigh(factors, box) - lower for factors, (lower, _) in self._residuals.items()}
        rooms = {}
        for factors in sorted(gaps, key=lambda factors: share(gaps[factors], max(factors)))[
            : self._oracle.tuning.counted_sums
        ]:
            step = 1 << (gaps[factors] // max(self._oracle.tuning.gap_steps, 1)).bit_length()
            rooms[factors, step] = gaps[factors] // step
        return rooms

    def _sum_counter(self, factors: Point, step: int) -> GrowingCounter:
        if (factors, step) not in self._sums:
            weights = self._residuals[factors].weights
            total = Sum(
                (min(weight // step, self._oracle.tuning.gap_steps), penalty)
                for penalty, weight in weights.items()
            )
            self._sums[factors, step] = GrowingCounter(self._oracle, total)
        return self._sums[factors, step]

    def _counts(self, index: int, box: Point) -> bool:
        total = self._objectives[index].total
        distance = (box[index] - total.offset) // total.step
        return (
            index in self._counted
            or distance <= self._oracle.tuning.narrow_limit
            or distance * len(total.weights) <= self._oracle.tuning.short_counter
        )
