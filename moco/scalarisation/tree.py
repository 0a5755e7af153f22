"""Branch and bound on weighted sums: bounds that show a box to be empty, and points that show it not."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import partial
from operator import mul

from moco.scalarisation.between import Between
from moco.scalarisation.formula import Enough, Formula, Scalarisation, decompose
from moco.scalarisation.weighting import separating, surrounding, units_of, weigh
from moco.search.archive import covers
from moco.search.dominance import Point
from moco.search.state import Infeasible, Search, Support

_NEAREST_SUM_WEIGHT = 10
"""In the choice of a variable to branch on, the nearest sum counts so many times as much as the plain sum."""


class Stalled(Exception):
    """A weighted sum is too hard to minimise, so the problem is not one for this method."""


class Node:
    """The solutions in which `assumptions` hold. If it has `children`, each of those is in one of them."""

    def __init__(
        self, assumptions: list[int], points: dict[Point, bytes], sums: dict[Point, Scalarisation]
    ) -> None:
        self.assumptions = assumptions
        self.points = points
        """Some of its solutions, none of them dominated."""
        self.sums = sums
        """By factors: those minimised here or above."""
        self.bounds: dict[Point, int] = {}
        """By factors: the lower bounds found here."""
        self.children: list[Node] | None = None


class Tree:
    """A point has a value for each objective and then each cap. A box is the values up to a corner point."""

    def __init__(self, search: Search, conflicts: int, warm: bool = True) -> None:
        """`conflicts` is what one sum may take. With `warm`, a new sum starts from earlier ones.

        That saves most of its cores, but can make the rest hard.
        """
        self.search = search
        self._conflicts = conflicts
        self._warm = warm
        self.totals = [*search.objectives, *(total for total, _ in search.caps)]
        self.widest: Point = (
            *(total.maximum for total in search.objectives),
            *(min(total.maximum, cap) for total, cap in search.caps),
        )
        self._floors = tuple(total.offset for total in self.totals)
        self.units = units_of(self.totals, search.tuning.like_weights)
        """Factors that put the sums on one scale."""
        self._heard = 0
        oracle = search.new_oracle(capped=False)
        oracle.variables = oracle.last  # solutions keep the encodings' own variables, to be checked by clause
        self.between = Between(search, oracle, self.totals, self.units)
        if not oracle.solve():
            raise Infeasible
        self.root = Node([], {}, {})
        self.note(self.root, oracle.assignment())
        self.formula = Formula(search, oracle, self.totals)

    def unbranched(self) -> "Tree":
        """A tree for another search, with branches of its own. It shares the solver and the root's sums."""
        tree = copy(self)
        tree.root = Node([], dict(self.root.points), self.root.sums)
        tree.root.bounds = self.root.bounds
        return tree

    def catch_up(self) -> None:
        """Take in the sums that other trees have minimised, here or in a rival."""
        bounds, supports = self.root.bounds, self.search.supports
        while self._heard < len(supports):
            factors, lower, assignment = supports[self._heard]
            self._heard += 1
            bounds[factors] = max(lower, bounds.get(factors, lower))
            self.note(self.root, assignment)

    def plain_sum(self, indices: Iterable[int]) -> Point:
        """The factors that add up these objectives, each once."""
        return tuple(map(int, map(set(indices).__contains__, range(len(self.totals)))))

    def record(self, assignment: bytes) -> Point:
        """Hand a solution to the search, and give its point."""
        values = self.search.record(assignment).values
        return (*values, *(total.value(assignment) for total in self.totals[len(values) :]))

    def note(self, node: Node, assignment: bytes) -> Point:
        """Like `record`, and keep it as a point of the node."""
        point = self.record(assignment)
        if not any(covers(other, point) for other in node.points):
            node.points = {other: kept for other, kept in node.points.items() if not covers(point, other)}
            node.points[point] = assignment
        return point

    def open_node(self, box: Point) -> Node | None:
        """A leaf that may have a solution in the box. With none, the box is empty."""
        stack = [self.root] if covers(self._floors, box) else []
        while stack:
            node = stack.pop()
            self.search.budget.work += len(box) * len(node.bounds)
            for factors, lower in node.bounds.items():
                if sum(map(mul, factors, box)) < lower:
                    break
            else:
                if node.children is None:
                    return node
                stack += node.children
        return None

    def separate(self, node: Node, box: Point) -> Point | None:
        """Minimise a sum that may exclude the box from the node, and give its factors. `None` if none can."""
        factors = separating(node.points, box, self.units, self.search.budget) if node.points else self.units
        if factors is not None:
            self.minimise(node, factors)
        return factors

    def minimise(self, node: Node, factors: Point, is_enough: Enough | None = None) -> None:
        """Give the node a bound for these factors, and a point on it or near enough. Raises `Stalled`."""
        tuning = self.search.tuning

        def reaches(each: Scalarisation, conflicts: int, stratify: bool) -> bool:
            ended, found = self.formula.minimise(
                each, node.assumptions, node.points, conflicts, stratify, is_enough
            )
            if found:
                self.note(node, found)
            return ended

        if factors in node.sums:
            parts = [(1, node.sums[factors])]
        elif self._warm and node.points:
            best = min(node.points, key=lambda point: weigh(factors, point))
            parts = decompose(factors, node.sums.values(), best, self._floors, tuning.warm_parts)
        else:
            parts = []
        each = self.formula.combine(factors, parts)
        conflicts = tuning.warm_conflicts_near if is_enough else tuning.warm_conflicts
        if not parts or not reaches(each, conflicts, factors not in node.sums or bool(is_enough)):
            if parts:
                each = self.formula.scalarise(factors)
            if not reaches(each, self._conflicts, True):
                raise Stalled
        node.sums[factors] = each
        node.bounds[factors] = max(each.minimiser.lower, node.bounds.get(factors, each.minimiser.lower))
        if node is self.root and self.search.pareto:
            lightest = node.points[min(node.points, key=partial(weigh, factors))]
            self.search.supports.append(Support(factors, node.bounds[factors], lightest))

    def harden(self, boxes: Sequence[Point]) -> None:
        """Give up for good on solutions outside these boxes, as far as the root's sums make that cheap."""
        root, limits = self.root, {}
        for each in root.sums.values():
            gap = max(map(each.gap, boxes))
            if gap >= 0 and each.minimiser.harden(gap):
                limits[each.factors] = each.minimiser.lower + gap
        if root.children is not None:
            return
        for point, assignment in list(root.points.items()):
            doubtful = any(weigh(factors, point) > limit for factors, limit in limits.items())
            if doubtful and not self.formula.oracle.admits(assignment):
                del root.points[point]

    def around(self, node: Node, box: Point) -> list[Point]:
        """The few points of the node whose mix lies deepest inside the box."""
        return sorted(surrounding(list(node.points), box, self.units, self.search.budget))

    def relink(
        self,
        node: Node,
        box: Point,
        around: list[Point],
        wanted: Callable[[Point], bool] = lambda _: False,
        aim: Point | None = None,
    ) -> bool:
        """Whether a solution in the box lies between these points. Each `wanted` one on the way is recorded.

        With `aim`, a smaller box, it makes a short search toward that, and records only what is in the box.
        """
        ends = [(point, node.points[point]) for point in around]
        point, assignment = self.between.relink(ends, box, aim, wanted, self.record)
        if not aim or covers(point, box):
            self.record(assignment)
        return covers(point, box)

    def branch(self, node: Node, around: list[Point], scale: Sequence[int] = ()) -> None:
        """Split the node on a variable in which these points differ, so that neither side has their mix.

        It takes the one that moves the sums most, each times its `scale`.
        """
        scale = scale or self._scale_near(node, around)
        variable = self.between.pivot([node.points[point] for point in around], scale)
        node.children = [
            Node(
                [*node.assumptions, variable if value else -variable],
                {point: each for point, each in node.points.items() if each[variable] == value},
                dict(node.sums),
            )
            for value in (True, False)
        ]
        if node is not self.root:
            node.points, node.sums = {}, {}

    def _scale_near(self, node: Node, around: list[Point]) -> list[int]:
        """Mostly the factors of the sum whose bound is nearest to the points."""

        def size(factors: Point) -> int:
            return max(-(-factor // unit) for factor, unit in zip(factors, self.units, strict=True))

        nearest = min(
            node.sums.values(),
            key=lambda each: sum(each.gap(point) for point in around) // size(each.factors),
            default=None,
        )
        factors = nearest.factors if nearest else self.units
        scale = [
            _NEAREST_SUM_WEIGHT * factor + size(factors) * unit
            for factor, unit in zip(factors, self.units, strict=True)
        ]
        if self.search.pareto and len(scale) > 2:
            # A front's holes come from its narrow objectives, so a change in one of those counts for more.
            columns = zip(self.units, zip(*around, strict=True), strict=True)
            spans = [unit * (max(column) - min(column) + 1) for unit, column in columns]
            scale = [each * max(spans) // span for each, span in zip(scale, spans, strict=True)]
        return scale
