"""The exact test of boxes that lie inside the hull."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from moco.encodings.growing import GrowingCounter
from moco.maxsat.boosting import boosted
from moco.scalarisation.descent import Visit, Walk
from moco.scalarisation.outer import Cut, Hull
from moco.scalarisation.weighting import Point, excess, weigh
from moco.sums import Sum


class _Residual(NamedTuple):
    """A cut's sum as it stood when the solver was forked."""

    lower: int
    weights: Mapping[int, int]


class Region:
    """A solver of its own for the solutions that lie within the given gap of each cut, and meet `units`.

    Limits are enforced only once a solution breaks them, and long counters only once a walk has failed. The
    nearest cuts are counted too: they follow from the limits, but no solver would deduce them.
    """

    def __init__(self, hull: Hull, gaps: Mapping[Cut, int], units: Iterable[int] = ()) -> None:
        self._hull = hull
        hardened = [unit for cut, gap in gaps.items() for unit in cut.unaffordable(gap)]
        self._oracle = hull.oracle.fork(dict.fromkeys([*units, *hardened]))
        self._oracle.forgo_forks()
        self._residuals = {
            factors: _Residual(cut.minimiser.lower, dict(cut.minimiser.weights))
            for factors, cut in hull.cuts.items()
            if sum(map(bool, factors)) > 1
        }
        self._cuts: dict[tuple[Point, int], GrowingCounter] = {}  # by factors and step
        self._objectives: dict[int, GrowingCounter] = {}
        self._counted: set[int] = set()  # objectives that have needed a long counter
        self._walk = Walk(self._oracle, hull.totals)

    def find(self, box: Point, exact: bool = True) -> bool | None:
        """Whether the box holds a solution. Its own gaps must be no wider than the region's.

        If not `exact`, the answer is `None` where it would take a long counter.
        """
        hull = self._hull
        near = hull.points[min(hull.points, key=lambda point: excess(point, box))]
        visit = self._solve(box, [], near)
        if visit:
            visit = self._walk.toward(box, visit, lambda cleared, near: self._solve(box, cleared, near))
            hull.note(visit[1])
        while visit and excess(visit[0], box):
            if not exact:
                return None
            self._counted.update(index for index, limit in enumerate(box) if visit[0][index] > limit)
            if visit := self._solve(box, [], visit[1]):
                hull.note(visit[1])
        return visit is not None

    def attempt(self, box: Point, conflicts: int) -> bool:
        """Whether `find` comes upon a solution within so many conflicts."""
        return self._oracle.limited(conflicts, lambda: self.find(box)) is True

    def _solve(self, box: Point, assumptions: list[int], near: bytes) -> Visit | None:
        """A solution within those of the box's limits that are counted."""
        oracle = self._oracle
        oracle.imitate(near)
        rooms = self._rooms(box)
        while True:
            bounds = [self._cuts[key].at_most(room) for key, room in rooms.items() if key in self._cuts]
            bounds += [
                counter.at_most(box[index])
                for index, counter in self._objectives.items()
                if self._counts(index, box)
            ]
            if not oracle.solve(bounds + assumptions):
                return None
            assignment, model = oracle.assignment(), oracle.model()
            point = self._hull.value(assignment)
            grown = False
            for (factors, step), room in rooms.items():
                if weigh(factors, point) > weigh(factors, box):
                    grown |= self._cut_counter(factors, step).grow(model, room)
            for index in [index for index, limit in enumerate(box) if point[index] > limit]:
                if index not in self._objectives:
                    total = boosted(self._hull.search, oracle, self._hull.totals[index])
                    self._objectives[index] = GrowingCounter(oracle, total)
                    oracle.imitate(assignment)
                    grown = True
                elif self._counts(index, box):
                    grown |= self._objectives[index].grow(model, box[index])
            if not grown:
                return point, assignment

    def _rooms(self, box: Point) -> dict[tuple[Point, int], int]:
        """For the nearest cuts, each with the step that it is counted in, the steps that the box allows."""
        gaps = {factors: weigh(factors, box) - lower for factors, (lower, _) in self._residuals.items()}
        rooms = {}
        for factors in sorted(gaps, key=lambda factors: gaps[factors] / max(factors))[
            : self._oracle.tuning.counted_sums
        ]:
            step = 1 << (gaps[factors] // max(self._oracle.tuning.gap_steps, 1)).bit_length()
            rooms[factors, step] = gaps[factors] // step
        return rooms

    def _cut_counter(self, factors: Point, step: int) -> GrowingCounter:
        if (factors, step) not in self._cuts:
            weights = self._residuals[factors].weights
            total = Sum(
                (min(weight // step, self._oracle.tuning.gap_steps), penalty)
                for penalty, weight in weights.items()
            )
            self._cuts[factors, step] = GrowingCounter(self._oracle, total)
        return self._cuts[factors, step]

    def _counts(self, index: int, box: Point) -> bool:
        total = self._objectives[index].total
        distance = (box[index] - total.offset) // total.step
        return (
            index in self._counted
            or distance <= self._oracle.tuning.narrow_limit
            or distance * len(total.weights) <= self._oracle.tuning.short_counter
        )
