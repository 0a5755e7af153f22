"""The whole front: each box ends either split by a solution found in it, or excluded by the bounds."""

from collections import Counter

from moco.pareto.agenda import Agenda, Region
from moco.scalarisation.tree import Node, Tree
from moco.scalarisation.weighting import least
from moco.search.archive import covers
from moco.search.dominance import Point


class WholeFront:
    """The boxes of the region have only the objectives' values. Those of the tree have the caps' too."""

    def __init__(self, tree: Tree, region: Region) -> None:
        self._tree = tree
        self._region = region
        self._search = search = tree.search
        self._agenda = Agenda(region)
        self._caps = tree.widest[len(search.objectives) :]
        self._full = min(
            search.tuning.full_front, search.tuning.front_bytes // (search.problem.variables + 1)
        )
        self._stuck: dict[Point, tuple[Node, list[Point]]] = {}
        """For a box that has been put off, the node to branch and the points to branch between."""
        self._failures = Counter[Node]()
        """How many boxes in a row relinking has missed in a node."""
        self._covered: set[Point] = set()

    @property
    def is_full(self) -> bool:
        """Whether the front has more points than are worth listing before the gap is low."""
        return len(self._search.archive.solutions) > self._full

    def step(self) -> None:
        self._tree.catch_up()
        if (box := self._agenda.next()) is None:
            return
        if not self._search.region.is_clear(box) and (node := self._tree.open_node(box + self._caps)):
            self._explore(node, box + self._caps)
        else:
            self._region.clear(box)

    def _explore(self, node: Node, box: Point) -> None:
        """Do the cheapest thing that makes progress: raise a bound, relink, or in the end branch."""
        tree = self._tree
        stuck_in, around = self._stuck.pop(box, (None, []))
        if stuck_in is node and all(point in node.points for point in around):
            tree.branch(node, around)
            return
        if tree.separate(node, box):
            return
        if self._failures[node] > self._search.tuning.futile_relinks:
            tree.branch(node, tree.around(node, box))
            return
        tried = []
        if node is not tree.root:  # a node's hull may never be needed exactly
            tried = tree.around(node, box)
            if tree.relink(node, box, tried, self._wanted):
                self._failures[node] = 0
                return
        target = self._on_hull(node, box)
        if tree.separate(node, target):
            return
        around = tree.around(node, target)
        if around != tried and tree.relink(node, box, around, self._wanted):
            self._failures[node] = 0
        else:
            self._failures[node] += node is not tree.root
            # What is settled in this node need not be settled in both its children, so branching waits.
            self._stuck[box] = node, around
            self._agenda.put_off()

    def _wanted(self, point: Point) -> bool:
        """Whether to take a point that relinking passes. A full front takes only those that it aims for."""
        if point in self._covered or self.is_full:
            return False
        count = len(self._search.objectives)
        self._search.budget.work += 30 * count
        if covers(point[count:], self._caps) and self._search.archive.covering(point[:count]) is None:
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
