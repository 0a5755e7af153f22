"""Branch and bound on weighted sums: bounds that show a box to be empty, and points that show it not."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations
from operator import mul
from typing import TYPE_CHECKING

from moco.sat.oracle import OUT_OF_CONFLICTS
from moco.scalarisation.formula import Formula, Scalarisation, decompose
from moco.scalarisation.weighting import distance, separating, surrounding, weigh
from moco.search.archive import covers
from moco.search.dominance import Point
from moco.search.state import Infeasible, Search

if TYPE_CHECKING:
    from moco.scalarisation.matrix import ClauseMatrix
    from moco.scalarisation.relinking import Path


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
        """By factors: the minima found here."""
        self.empty: list[Point] = []
        """Boxes that counters have shown to hold none of its solutions."""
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
        oracle = search.new_oracle(capped=False)
        oracle.variables = oracle.last  # solutions keep the encodings' own variables, to be checked by clause
        self._clauses = list(oracle.clauses)
        self._matrix: ClauseMatrix | None = None
        self._paths: dict[tuple[bytes, bytes], Path] = {}
        if not oracle.solve():
            raise Infeasible
        self.root = Node([], {}, {})
        self.note(self.root, oracle.assignment())
        self.formula = Formula.whole(search, oracle, self.totals)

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
            self.search.budget.work += len(box) * (len(node.bounds) + len(node.empty))
            for factors, lower in node.bounds.items():
                if sum(map(mul, factors, box)) < lower:
                    break
            else:
                if not any(covers(box, other) for other in node.empty):
                    if node.children is None:
                        return node
                    stack += node.children
        return None

    def separate(self, node: Node, box: Point) -> bool:
        """Minimise a sum that may exclude the box from the node. False if its points show that none can."""
        factors = separating(node.points, box, self.search.budget) if node.points else (1,) * len(box)
        if factors is not None:
            self.minimise(node, factors)
        return factors is not None

    def minimise(self, node: Node, factors: Point) -> None:
        """Give the node a bound for these factors, and a point on it. Raises `Stalled`."""
        tuning, each = self.search.tuning, None
        if factors in node.sums:
            parts = [(1, node.sums[factors])]
        elif self._warm and node.points:
            best = min(node.points, key=lambda point: weigh(factors, point))
            parts = decompose(factors, node.sums.values(), best, self._floors, tuning.warm_parts)
        else:
            parts = []
        if parts:
            warm = self.formula.combine(factors, parts)
            each = self._reach(node, warm, tuning.warm_conflicts, stratify=factors not in node.sums)
        each = each or self._reach(node, self.formula.scalarise(factors), self._conflicts, True)
        if each is None:
            raise Stalled
        node.sums[factors], node.bounds[factors] = each, each.minimiser.lower

    def _reach(self, node: Node, each: Scalarisation, conflicts: int, stratify: bool) -> Scalarisation | None:
        """The sum at its minimum, or `None` if that takes too many conflicts."""
        formula = self.formula
        beyond = weigh(each.factors, [total.maximum for total in self.totals]) + 1
        upper = min((weigh(each.factors, point) for point in node.points), default=beyond)
        while True:
            each = formula.updated(each)
            formula.prepare()
            below = formula.oracle.limited(
                conflicts, partial(each.minimiser.reach, node.assumptions, upper, stratify)
            )
            if below is OUT_OF_CONFLICTS:
                return None
            if not below:
                return each
            if found := formula.solution():
                self.note(node, found)
                return each
            stratify = False

    def around(self, node: Node, box: Point) -> list[Point]:
        """The few points of the node whose mix lies deepest inside the box."""
        return sorted(surrounding(list(node.points), box, self.search.budget))

    def relink(
        self, node: Node, box: Point, around: list[Point], wanted: Callable[[Point], bool] = lambda _: False
    ) -> bool:
        """Whether a solution in the box lies between these points.

        Each `wanted` one on the way is recorded.
        """
        parents = [node.points[point] for point in around]
        best = min(zip(around, parents, strict=True), key=lambda each: distance(each[0], box))
        for pair in combinations(parents, 2):
            if not covers(best[0], box):
                found = self._path(*pair).search(box, wanted, self.record)
                best = min(best, found, key=lambda each: distance(each[0], box))
        for parent in parents if len(parents) > 2 else ():
            if not covers(best[0], box) and parent != best[1]:
                best = self._path(best[1], parent).search(box, wanted, self.record)
        self.record(best[1])
        return covers(best[0], box)

    def branch(self, node: Node, around: list[Point]) -> None:
        """Split the node on a variable in which these points differ, so that neither side has their mix."""
        nearest = min(
            node.sums.values(),
            key=lambda each: sum(each.gap(point) for point in around) // max(each.factors),
            default=None,
        )
        factors = nearest.factors if nearest else (1,) * len(self.totals)
        scale = [10 * factor + max(factors) for factor in factors]
        if self.search.pareto and len(scale) > 2:
            # Steps along a front's long sides are many and small. Its gaps come from the narrow objective.
            spans = [max(column) - min(column) + 1 for column in zip(*around, strict=True)]
            scale = [each * max(spans) // span for each, span in zip(scale, spans, strict=True)]
        pairs = combinations([node.points[point] for point in around], 2)
        _, variable = max(self._path(*pair).pivot(scale) for pair in pairs)
        node.children = [
            Node(
                [*node.assumptions, self.formula.literal(variable if value else -variable)],
                {point: each for point, each in node.points.items() if each[variable] == value},
                dict(node.sums),
            )
            for value in (True, False)
        ]
        if node is not self.root:
            node.points, node.sums = {}, {}

    def relax(self, base: bytes) -> None:
        """Go on with a relaxation around this solution, before any branching. The bounds stay."""
        from moco.scalarisation.relaxation import Relaxation

        self.formula = Relaxation(self.search, self._as_matrix(), self.totals, base)
        self.root.sums = {}

    def _as_matrix(self) -> "ClauseMatrix":
        from moco.scalarisation.matrix import ClauseMatrix  # most searches end before they need numpy

        self._matrix = self._matrix or ClauseMatrix(self._clauses, self.search.budget)
        return self._matrix

    def _path(self, first: bytes, second: bytes) -> "Path":
        from moco.scalarisation.relinking import Path

        paths = self._paths
        path = paths.pop((first, second), None) or Path(
            self.search, self._as_matrix(), self.totals, first, second
        )
        paths[first, second] = path
        if len(paths) > self.search.tuning.kept_paths:
            del paths[next(iter(paths))]
        return path
