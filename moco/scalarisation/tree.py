"""Branch and bound on weighted sums: bounds that show a box to be empty, and points that show it not."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import combinations
from operator import mul, or_
from typing import TYPE_CHECKING

from moco.sat.memory import load_numpy
from moco.sat.oracle import OUT_OF_CONFLICTS, Interrupted
from moco.scalarisation.formula import Formula, Scalarisation, decompose
from moco.scalarisation.weighting import distance, separating, surrounding, units_of, weigh
from moco.search.archive import covers
from moco.search.dominance import Point
from moco.search.state import Infeasible, Search, Support
from moco.sums import as_bits, holds

if TYPE_CHECKING:
    from moco.scalarisation.chords import Chords
    from moco.scalarisation.matrix import ClauseMatrix
    from moco.scalarisation.relinking import Path

Enough = Callable[[int, Point], bool]
"""Whether a sum may end, given its lower bound and its best point."""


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
        self.units = units_of(self.totals, search.tuning.like_weights)
        """Factors that put the sums on one scale."""
        self.is_whole = True
        """False once its solver holds only a relaxation."""
        self._heard = 0
        oracle = search.new_oracle(capped=False)
        oracle.variables = oracle.last  # solutions keep the encodings' own variables, to be checked by clause
        self._variables = oracle.variables
        self._clauses = list(oracle.clauses)
        self._matrix: ClauseMatrix | None = None
        self._chords: Chords | None = None
        self._paths: dict[tuple[bytes, bytes], Path] = {}
        if not oracle.solve():
            raise Infeasible
        self.root = Node([], {}, {})
        self.note(self.root, oracle.assignment())
        self.formula = Formula.whole(search, oracle, self.totals)

    def restarted(self) -> "Tree":
        """A tree with a solver of its own and no branches, which starts from all that this root knows."""
        tree = Tree(self.search, self._conflicts, self._warm)
        tree._matrix = self._matrix
        tree.root.points, tree.root.bounds = dict(self.root.points), dict(self.root.bounds)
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

    def separate(self, node: Node, box: Point, room: int = 0) -> bool:
        """Minimise a sum that may exclude the box from the node. False if its points show that none can.

        A slow sum may end within `room` of its minimum in each objective, once it has excluded the box or
        has a point which shows that it cannot.
        """
        factors = separating(node.points, box, self.units, self.search.budget) if node.points else self.units
        if factors is None:
            return False
        budget, corner = self.search.budget, weigh(factors, box)
        patience = budget.work + self.search.tuning.slack_work

        def is_enough(lower: int, best: Point) -> bool:
            upper = weigh(factors, best)
            is_decided = corner < lower or upper <= corner
            return budget.work > patience and is_decided and upper - lower <= room * sum(factors)

        self.minimise(node, factors, is_enough if room else None)
        return True

    def minimise(self, node: Node, factors: Point, is_enough: Enough | None = None) -> None:
        """Give the node a bound for these factors, and a point on it or near enough. Raises `Stalled`."""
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
            conflicts = tuning.warm_conflicts_near if is_enough else tuning.warm_conflicts
            each = self._reach(node, warm, conflicts, factors not in node.sums or bool(is_enough), is_enough)
        each = each or self._reach(node, self.formula.scalarise(factors), self._conflicts, True, is_enough)
        if each is None:
            raise Stalled
        node.sums[factors] = each
        node.bounds[factors] = max(each.minimiser.lower, node.bounds.get(factors, each.minimiser.lower))
        if node is self.root and self.search.pareto:
            lightest = node.points[min(node.points, key=partial(weigh, factors))]
            self.search.supports.append(Support(factors, node.bounds[factors], lightest))

    def _reach(
        self, node: Node, each: Scalarisation, conflicts: int, stratify: bool, is_enough: Enough | None
    ) -> Scalarisation | None:
        """The sum at its minimum or near enough, or `None` if that takes too many conflicts."""
        formula, weight = self.formula, partial(weigh, each.factors)
        beyond = weight([total.maximum for total in self.totals]) + 1
        upper = min(map(weight, node.points), default=beyond)

        best, kept = min(node.points, key=weight, default=None), b""

        def is_near() -> bool:
            return bool(is_enough and best and is_enough(each.minimiser.lower, best))

        def ends_here() -> bool:
            nonlocal best, kept
            if self.is_whole:  # a relaxation's models on the way are seldom solutions
                assignment = formula.oracle.assignment()
                point = tuple(total.value(assignment) for total in self.totals)
                if best is None or weight(point) < weight(best):
                    best, kept = point, assignment
            return is_near()

        below: bool | Interrupted = False
        while not is_near():
            each = formula.updated(each)
            formula.prepare()
            reach = partial(each.minimiser.reach, node.assumptions, upper, stratify, is_enough and ends_here)
            if (below := formula.oracle.limited(conflicts, reach)) is not True:
                break
            if found := formula.solution():
                kept = found
                break
            stratify = False
        if kept:
            self.note(node, self._trimmed(node, kept) if is_enough and self.is_whole else kept)
        return None if below is OUT_OF_CONFLICTS else each

    def _trimmed(self, node: Node, assignment: bytes) -> bytes:
        """A solution that pays only some of this one's penalties.

        A sum that ends early, or has a factor of 0, pays some in vain. That would widen the spans, and with
        them the margins.
        """
        oracle = self.formula.oracle
        penalties = [penalty for total in self.totals for penalty in total.weights]
        unpaid = [-penalty for penalty in penalties if not holds(assignment, penalty)]
        oracle.imitate(bytes(len(assignment)))
        oracle.prefer([*self.search.problem.preferred, *(-penalty for penalty in penalties)])
        found = oracle.attempt([*node.assumptions, *unpaid], self.search.tuning.side_conflicts)
        return oracle.assignment() if found else assignment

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
        moves = self.search.tuning.aimed_moves if aim else math.inf

        def nearness(visit: tuple[Point, bytes]) -> tuple[bool, int]:
            return not covers(visit[0], box), distance(visit[0], aim or box, self.units)

        parents = [node.points[point] for point in around]
        best = min(zip(around, parents, strict=True), key=nearness)
        paired = parents
        if self.search.pareto and len(parents) > (most := max(self.search.tuning.paired_points, 2)):
            paired = [each for _, each in sorted(zip(around, parents, strict=True), key=nearness)[:most]]
        for pair in combinations(paired, 2):
            if not covers(best[0], box):
                found = self._path(*pair).search(aim or box, wanted, self.record, moves)
                best = min(best, found, key=nearness)
        for parent in parents if len(parents) > 2 else ():
            if not covers(best[0], box) and parent != best[1]:
                best = self._path(best[1], parent).search(aim or box, wanted, self.record, moves)
        if not aim or covers(best[0], box):
            self.record(best[1])
        return covers(best[0], box)

    def branch(self, node: Node, around: list[Point], scale: Sequence[int] = ()) -> None:
        """Split the node on a variable in which these points differ, so that neither side has their mix.

        It takes the one that moves the sums most, each times its `scale`.
        """
        scale = scale or self._scale_near(node, around)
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
        scale = [10 * factor + size(factors) * unit for factor, unit in zip(factors, self.units, strict=True)]
        if self.search.pareto and len(scale) > 2:
            # Steps along a front's long sides are many and small. Its gaps come from the narrow objective.
            columns = zip(self.units, zip(*around, strict=True), strict=True)
            spans = [unit * (max(column) - min(column) + 1) for unit, column in columns]
            scale = [each * max(spans) // span for each, span in zip(scale, spans, strict=True)]
        return scale

    def is_mostly_fixed(self) -> bool:
        """Whether the root's points agree in most variables, so that a relaxation would stay small."""
        first, *others = map(as_bits, self.root.points.values())
        differing = reduce(or_, [first ^ other for other in others], 0).bit_count()
        return 100 * differing <= self.search.tuning.differing_percent * self._variables

    def relax(self) -> None:
        """Go on with a relaxation, unless the problem is small or branching has begun. The bounds stay."""
        if (
            not self.is_whole
            or self.root.children
            or len(self.search.problem.clauses) < self.search.tuning.relaxed_clauses
        ):
            return
        load_numpy()
        from moco.scalarisation.relaxation import Relaxation

        base = self.root.points[min(self.root.points, key=partial(weigh, self.units))]
        self.formula = Relaxation(self.search, self._as_matrix(), self.totals, base)
        self.root.sums, self.is_whole = {}, False

    @property
    def chords(self) -> "Chords":
        """Not a `cached_property`: Python 3.11 would hold a lock for all trees through a rival's turn."""
        if self._chords is None:
            matrix = self._as_matrix()
            from moco.scalarisation.chords import Chords

            self._chords = Chords(self.search, matrix, self.totals, self._variables)
        return self._chords

    def _as_matrix(self) -> "ClauseMatrix":
        load_numpy()
        from moco.scalarisation.matrix import ClauseMatrix  # most searches end before they need numpy

        self._matrix = self._matrix or ClauseMatrix(self._clauses, self.search.budget)
        return self._matrix

    def _path(self, first: bytes, second: bytes) -> "Path":
        load_numpy()
        from moco.scalarisation.relinking import Path

        paths = self._paths
        path = paths.pop((first, second), None) or Path(
            self.search, self._as_matrix(), self.totals, self.units, first, second
        )
        paths[first, second] = path
        if len(paths) > self.search.tuning.kept_paths:
            del paths[next(iter(paths))]
        return path
