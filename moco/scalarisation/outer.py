"""The cuts that weighted sums have proven, and the solutions found on them."""

from collections.abc import Container, Iterable, Sequence
from functools import partial

from moco.maxsat.oll import Oll
from moco.problem import Solution
from moco.sat.oracle import OUT_OF_CONFLICTS
from moco.scalarisation.weighting import Point, separating, surrounding, weigh
from moco.search.archive import covers
from moco.search.state import Infeasible, Search
from moco.sums import Sum, holds


class Cut:
    """No solution weighs less than `minimiser.lower` under `factors`."""

    def __init__(self, factors: Point, minimiser: Oll) -> None:
        self.factors = factors
        self.minimiser = minimiser

    def gap(self, box: Sequence[int]) -> int:
        """How much a solution in the box can weigh above the minimum. If negative, the box is empty."""
        return weigh(self.factors, box) - self.minimiser.lower

    def unaffordable(self, gap: int) -> list[int]:
        """Literals that hold in every solution within `gap` of the minimum."""
        return [-penalty for penalty, weight in self.minimiser.weights.items() if weight > gap]


class Hull:
    """A point has a value for each objective and then each cap. A box is the values up to a corner point."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.totals = [*search.objectives, *(total for total, _ in search.caps)]
        self.widest: Point = (
            *(total.maximum for total in search.objectives),
            *(cap for _, cap in search.caps),
        )
        self.oracle = search.new_oracle(capped=False)
        self.cuts: dict[Point, Cut] = {}
        self.points: dict[Point, bytes] = {}
        """Solutions that satisfy the oracle as it now stands, none of them dominated."""
        self._cores: dict[frozenset[int], list[int]] = {}
        self.stalled = False
        """Whether a weighted sum has proven too hard to minimise."""
        self._find_any()

    def plain_sum(self, indices: Container[int]) -> Point:
        """The factors that add up these objectives, each once."""
        return tuple(int(index in indices) for index in range(len(self.totals)))

    def value(self, assignment: bytes) -> Point:
        """Record a solution with the search, and give its point."""
        values = self.search.record(assignment).values
        return (*values, *(total.value(assignment) for total in self.totals[len(values) :]))

    def note(self, assignment: bytes) -> Point:
        """Like `value`, and keep the solution for choosing sums and starting walks."""
        point = self.value(assignment)
        if not any(covers(other, point) for other in self.points):
            self.points = {other: kept for other, kept in self.points.items() if not covers(point, other)}
            self.points[point] = assignment
        return point

    def excludes(self, box: Point) -> bool:
        floors = (total.offset for total in self.totals)
        return not covers(tuple(floors), box) or any(cut.gap(box) < 0 for cut in self.cuts.values())

    def sharpen(self, box: Point) -> bool:
        """Minimise a sum that may exclude the box. False if the known points show that none can."""
        factors = None if self.stalled else separating(self.points, box, self.search.budget)
        if factors is not None:
            self.minimise(factors)
        return factors is not None

    def minimise(self, factors: Point) -> None:
        """Add or renew the cut for these factors."""
        if factors not in self.cuts:
            total = Sum.combine(zip(factors, self.totals, strict=True))
            self.cuts[factors] = Cut(factors, Oll(self.search, self.oracle, total, known_cores=self._cores))
        minimiser = self.cuts[factors].minimiser
        if self.search.incumbent:
            self.oracle.imitate(self.search.incumbent.assignment)
        best = self.oracle.limited(self.search.tuning.scalarisation_conflicts, minimiser.minimise)
        if best is None:
            raise Infeasible
        if best is OUT_OF_CONFLICTS:
            self.stalled = True
            return
        point = self.note(best.assignment)
        if self.search.pareto and all(factors) and not self.search.caps:
            self.search.prove(point)

    def favour(self, index: int) -> None:
        """Find a point of the front that has the least value of one objective, whose cut must be known."""
        unit = self.plain_sum([index])
        oracle = self.oracle.fork(self.cuts[unit].unaffordable(0))
        others = Sum.combine((1 - factor, total) for factor, total in zip(unit, self.totals, strict=True))
        minimise = partial(Oll(self.search, oracle, others).minimise, harden=True)
        if isinstance(best := oracle.limited(self.search.tuning.scalarisation_conflicts, minimise), Solution):
            self.search.prove(self.note(best.assignment))

    def agreed(self, box: Point) -> list[int]:
        """Literals that clear each penalty which none of the points around the box pays."""
        assignments = [
            self.points[point] for point in surrounding(list(self.points), box, self.search.budget)
        ]
        penalties = (penalty for total in self.totals for penalty in total.weights)
        return [-penalty for penalty in penalties if not any(holds(each, penalty) for each in assignments)]

    def gaps(self, box: Point) -> dict[Cut, int]:
        return {cut: cut.gap(box) for cut in self.cuts.values()}

    def nearest(self, box: Point) -> Cut:
        """The cut that leaves the box least room."""
        return min(self.cuts.values(), key=lambda cut: cut.gap(box) / max(cut.factors))

    def confine(self, boxes: Iterable[Point]) -> None:
        """Give up for good on solutions outside these boxes, as far as the cuts make that cheap."""
        corners = list(boxes)
        limits = {}
        for cut in self.cuts.values():
            gap = max(map(cut.gap, corners))
            if gap >= 0 and cut.minimiser.harden(gap):
                limits[cut.factors] = cut.minimiser.lower + gap
        for point, assignment in list(self.points.items()):
            doubtful = any(weigh(factors, point) > limit for factors, limit in limits.items())
            if doubtful and not self.oracle.admits(assignment):
                del self.points[point]
        if not self.points:
            self._find_any()

    def _find_any(self) -> None:
        if not self.oracle.solve():
            raise Infeasible
        self.note(self.oracle.assignment())
