"""The front by scalarisation (see `moco.scalarisation`), always in the largest box of the search region.

Each box ends either split by a solution found in it, or excluded by the bounds. Since the largest goes first,
a front that is cut off is evenly spread.
"""

from collections import Counter
from contextlib import suppress
from heapq import heappop, heappush, heapreplace
from math import factorial, prod

from moco.portfolio.race import is_short
from moco.scalarisation.tree import Node, Stalled, Tree
from moco.scalarisation.weighting import least, weigh
from moco.search.archive import covers
from moco.search.dominance import DominanceIndex, Point
from moco.search.region import lowered
from moco.search.state import Search


def boxes(search: Search) -> None:
    """Gives up, with what it has found, if weighted sums prove hard."""
    with suppress(Stalled):
        tuning = search.tuning
        tree = Tree(search, tuning.short_conflicts if is_short(search) else tuning.scalarisation_conflicts)
        _Explorer(tree, _seed(tree), second=False).run()


def other_boxes(search: Search) -> None:
    """The same for a rival, which starts from the first's archive and in the region's other half."""
    with suppress(Stalled):
        tree, known = Tree(search, search.tuning.scalarisation_conflicts), search.archive.solutions
        indices = range(len(search.objectives))
        ends = [min(known, key=lambda solution: solution.values[index]) for index in indices if known]
        for solution in [*ends, search.best] if known else ():
            if tree.formula.oracle.admits(solution.assignment):
                tree.note(tree.root, tree.formula.oracle.assignment())
        ideal = tuple(min(point[index] for point in tree.root.points) for index in indices)
        _Explorer(tree, ideal, second=True).run()


def _seed(tree: Tree) -> Point:
    """Find the least sum, each objective's optimum and a small maximum. Gives the ideal point."""
    search, root, count = tree.search, tree.root, len(tree.search.objectives)
    _support(tree, (1,) * len(tree.totals))
    overriding = 1 + sum(total.maximum - total.offset for total in tree.totals)
    ideal = []
    for index in range(count):
        # One unit of this objective outweighs all the rest, so the sum's minimum has the objective's.
        ideal.append(_support(tree, lowered((1,) * len(tree.totals), index, overriding))[index])
        root.bounds[tree.plain_sum([index])] = ideal[-1]
    caps = tree.widest[count:]
    for _ in range(search.tuning.balancing_sums if count > 2 and search.incumbent else 0):
        limit = least(
            max(ideal), max(search.best.values), lambda t: bool(tree.open_node((t,) * count + caps))
        )
        box = (limit,) * count + caps
        if limit == max(search.best.values):
            break
        if not tree.separate(root, box):
            tree.relink(root, box, tree.around(root, box))
            break
    return tuple(ideal)


def _support(tree: Tree, factors: Point) -> Point:
    """The supported point of a sum. No solution dominates it, since the factors are all positive."""
    tree.minimise(tree.root, factors)
    point = min(tree.root.points, key=lambda point: weigh(factors, point))
    if not tree.search.caps:
        tree.search.prove(point)
    return point


class _Explorer:
    """The boxes of the region have only the objectives' values. Those of the tree have the caps' too."""

    def __init__(self, tree: Tree, ideal: Point, second: bool) -> None:
        self._tree = tree
        self._search = search = tree.search
        self._ideal = ideal
        self._second = second
        self._caps = tree.widest[len(ideal) :]
        columns = zip(*tree.root.points, strict=True)
        self._spans = [max(column) - low + 1 for low, column in zip(ideal, columns, strict=False)]
        by_span = sorted(range(len(ideal)), key=self._spans.__getitem__)
        self._diagonal = by_span[-2:][0], by_span[-1]  # the plane of the two widest objectives
        expected = prod(sorted(self._spans)[:-1]) // factorial(len(ideal) - 1)
        self._dense = len(ideal) == 2 or expected <= search.tuning.dense_front
        self._full = min(
            search.tuning.full_front, search.tuning.front_bytes // (search.problem.variables + 1)
        )
        self._relaxed = len(search.problem.clauses) < search.tuning.relaxed_clauses
        self._sums = search.tuning.whole_sums if second else 0
        self._waiting: list[tuple[int, int, int, Point]] = []
        """A heap of boxes, by whose half they lie in, how often they have been put off, and volume."""
        self._stuck: dict[Point, tuple[Node, list[Point]]] = {}
        """For a box that has been put off, the node to branch and the points to branch between."""
        self._failures = Counter[Node]()
        """How many boxes in a row relinking has missed in a node."""
        self._covered: set[Point] = set()
        self._doubts: dict[Point, set[int]] = {}  # for a point, the objectives in which it may yet be beaten
        self._doubted = DominanceIndex()
        for box in search.region.boxes:
            self._add(box)

    def run(self) -> None:
        search, region = self._search, self._search.region
        while region.boxes:
            search.budget.check(100 * len(self._ideal))
            box = self._waiting[0][-1]
            if box not in region.boxes:
                heappop(self._waiting)
            elif known := search.archive.covering(box):
                self._split(known.values)
            elif not region.is_clear(box) and (node := self._tree.open_node(box + self._caps)):
                self._explore(node, box + self._caps)
            else:
                self._clear(box)

    def _add(self, box: Point) -> None:
        """Two rivals each start on the boxes to one side of the diagonal, and meet on the smallest."""
        sides = [
            min(limit - low + 1, 2 * span)
            for limit, low, span in zip(box, self._ideal, self._spans, strict=True)
        ]
        if min(sides) <= 0:
            heappush(self._waiting, (0, 0, 0, box))
            return
        first, second = self._diagonal
        own = (sides[first] * self._spans[second] < sides[second] * self._spans[first]) == self._second
        volume = prod(sides)
        if self._search.budget.shared and not own:
            heappush(self._waiting, (2, 0, volume, box))
        else:
            heappush(self._waiting, (1, 0, -volume, box))

    def _split(self, point: Point) -> None:
        for box in self._search.region.split(point):
            self._add(box)
        if point not in self._doubts and point not in self._search.proven:
            self._doubts[point] = set(range(len(point)))
            self._doubted.add(point)

    def _clear(self, box: Point) -> None:
        """A point is proven once, in each objective, the box just below it is empty."""
        self._search.region.clear(box)
        for index, limit in enumerate(box):
            for point in list(self._doubted.below(lowered(box, index, limit + 1))):
                self._doubts[point].discard(index)
                if not self._doubts[point]:
                    del self._doubts[point]
                    self._doubted.remove(point)
                    self._search.prove(point)

    def _explore(self, node: Node, box: Point) -> None:
        """Do the cheapest thing that makes progress: raise a bound, relink, or in the end branch."""
        tree = self._tree
        if not self._relaxed and self._sums >= self._search.tuning.whole_sums:
            self._relax()
        stuck_in, around = self._stuck.pop(box, (None, []))
        if stuck_in is node and all(point in node.points for point in around):
            self._branch(node, around)
            return
        if self._separate(node, box):
            return
        if self._failures[node] > self._search.tuning.futile_relinks:
            self._branch(node, tree.around(node, box))
            return
        tried = []
        if node is not tree.root:  # a node's hull may never be needed exactly
            tried = tree.around(node, box)
            if tree.relink(node, box, tried, self._wanted):
                self._failures[node] = 0
                return
        target = self._on_hull(node, box)
        if self._separate(node, target):
            return
        around = tree.around(node, target)
        if around != tried and tree.relink(node, box, around, self._wanted):
            self._failures[node] = 0
        else:
            self._failures[node] += node is not tree.root
            # What is settled in this node need not be settled in both its children, so branching waits.
            self._stuck[box] = node, around
            side, delays, size, corner = self._waiting[0]
            heapreplace(self._waiting, (side, delays + 1, size, corner))

    def _branch(self, node: Node, around: list[Point]) -> None:
        if not self._relaxed:
            self._relax()
        self._tree.branch(node, around)

    def _separate(self, node: Node, box: Point) -> bool:
        separated = self._tree.separate(node, box)
        self._sums += separated
        return separated

    def _relax(self) -> None:
        points = self._tree.root.points
        self._tree.relax(points[min(points, key=sum)])
        self._relaxed = True

    def _wanted(self, point: Point) -> bool:
        """Whether to take a point that relinking passes.

        A front too large to finish takes only those it aims for.
        """
        if point in self._covered:
            return False
        archive, count = self._search.archive, len(self._ideal)
        if not self._dense or len(archive.solutions) > self._full:
            return False
        self._search.budget.work += 30 * count
        if covers(point[count:], self._caps) and archive.covering(point[:count]) is None:
            return True
        self._covered.add(point)
        return False

    def _on_hull(self, node: Node, box: Point) -> Point:
        """The last point that the node's bounds allow, going from the corner toward its best values."""
        spans = [
            max(0, min(limit, max(column)) - min(column))
            for limit, column in zip(box, zip(*node.points, strict=True), strict=True)
        ]
        steps = max(1, *spans)

        def along(step: int) -> Point:
            return tuple(limit - span * step // steps for limit, span in zip(box, spans, strict=True))

        sums = list(node.sums.values())
        self._search.budget.check(len(sums) * len(box) * steps.bit_length())
        return along(least(0, steps, lambda step: any(each.gap(along(step + 1)) < 0 for each in sums)))
