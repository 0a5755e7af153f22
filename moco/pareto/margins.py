"""A front within a gap: each box is shrunk by a margin before the tree is asked about it.

A round ends when every shrunk box is empty, which proves its gap (see `moco.search.region`). The next round
has smaller margins. So the front is evenly spread, has few points and has a proven gap at every moment.

The margin also gives room. A solution in the box is progress, and so is a bound that excludes the shrunk box.
The search takes whichever is clearly within reach, so it needs neither exact factors nor exact minima.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from moco.pareto.agenda import Agenda, Region
from moco.scalarisation.tree import Node, Tree
from moco.scalarisation.weighting import Mix, deepest_mix, roundings, weigh
from moco.search.archive import covers
from moco.search.dominance import Point
from moco.search.gap import first_gap, margins_for

_UNIT_PRECISION = 16
"""The unit of the widest objective. Those of the others are rounded to whole numbers above it."""


class FrontWithinGap:
    """The boxes of the region have only the objectives' values. Those of the tree have the caps' too."""

    def __init__(self, tree: Tree, region: Region) -> None:
        self._tree = tree
        self._region = region
        self._search = search = tree.search
        self._caps = tree.widest[len(search.objectives) :]
        self._stuck: dict[Point, tuple[Node, list[Point]]] = {}
        """For a box that has been put off, the node to branch and the points to branch between."""
        self._failures = Counter[Node]()
        """How many boxes in a row relinking has missed in a node."""
        self._gap = first_gap(search.wanted_gap, search.tuning.first_gap_percent)
        """The gap that this round is to prove."""
        self.is_secured = False
        """Whether a round has proven a gap that a front which is cut off can do with."""
        self._agenda = Agenda(region)

    @property
    def has_room(self) -> bool:
        """Whether any margin is left. If not, the search for the whole front does the same work faster."""
        return any(self._margins)

    @property
    def promises_few(self) -> bool:
        """Whether the gap is low with so few points that the whole front may be listed, as a thin one can."""
        search = self._search
        between = 2 * sorted(self._margins)[-2:][0] + 1  # along a line, values of the second widest objective
        is_low = self._gap < _share(search.tuning.low_gap_percent)
        return is_low and len(search.archive.solutions) * between <= search.tuning.thin_front

    def step(self) -> None:
        search = self._search
        self._tree.catch_up()
        if (box := self._agenda.next()) is None:
            search.stop_at_gap()
            self.is_secured = self._gap <= _share(search.tuning.secured_percent)
            self._gap *= 0.5 if search.wanted_gap else _share(search.tuning.round_percent)
            self._agenda = Agenda(self._region)
            return
        margins = self._margins
        inner = search.region.shrunk(box, margins)
        if not search.region.is_clear_within(box, margins):
            if node := self._tree.open_node(inner + self._caps):
                self._explore(node, box, margins)
                return
            if self._tree.open_node(box + self._caps):
                search.clear(inner)
            else:
                self._region.clear(box)
        elif search.region.is_clear(box):
            self._region.clear(box)
        self._agenda.drop()

    @property
    def _margins(self) -> Point:
        """They follow the spans, which can grow several times over in the first rounds."""
        return margins_for(max(self._gap, self._search.wanted_gap), self._search.spans)

    def _explore(self, node: Node, box: Point, margins: Point) -> None:
        """Raise a bound if the node's points are clearly outside the box, and else mix them, or branch."""
        tree, tuning = self._tree, self._search.tuning

        def shrunk(percent: int) -> Point:
            part = [margin * min(percent, 100) // 100 for margin in margins]
            return self._search.region.shrunk(box, part) + self._caps

        caps = tree.totals[len(box) :]
        spans = (*self._search.spans, *(max(1, total.maximum - total.offset) for total in caps))
        units = [_UNIT_PRECISION * max(spans) // span for span in spans]
        if not node.points:
            self._bound(node, tree.units, shrunk(100), margins)
            return
        stuck_in, around = self._stuck.pop(box, (None, []))
        if stuck_in is node and all(point in node.points for point in around):
            tree.branch(node, around, units)
            return
        mix = deepest_mix(list(node.points), shrunk(tuning.inside_percent), units, self._search.budget)
        if mix.factors:
            self._bound(node, self._simplified(node, mix.factors, shrunk(100), spans), shrunk(100), margins)
            return
        near = shrunk(min(tuning.accepted_percent, tuning.inside_percent))
        around = sorted(mix.shares)
        if self._interpolate(node, mix, box, near, spans) or (
            self._failures[node] <= tuning.futile_relinks and tree.relink(node, near, around, aim=shrunk(100))
        ):
            self._failures[node] = 0
        else:
            self._failures[node] += node is not tree.root
            # What is settled in this node need not be settled in both its children, so branching waits.
            self._stuck[box] = node, around
            self._agenda.put_off()

    def _simplified(self, node: Node, factors: Point, inner: Point, spans: Point) -> Point:
        """Factors that set the node's points nearly as far from the box: known ones, or else small ones."""

        def room(factors: Point) -> Fraction:
            self._search.budget.check(len(node.points) * len(factors))
            lightest = min(map(partial(weigh, factors), node.points))
            return Fraction(lightest - weigh(factors, inner), weigh(factors, spans))

        enough = room(factors) * min(self._search.tuning.separation_percent, 99) / 100
        known = sorted(node.sums, key=room)[-1:]
        if known and 0 < room(known[0]) >= enough:
            return known[0]
        return next(each for each in roundings(factors, self._tree.units) if 0 < room(each) >= enough)

    def _bound(self, node: Node, factors: Point, inner: Point, margins: Point) -> None:
        """Minimise a sum until it is nearly exact, and excludes the box or has a point much nearer to it."""
        slack = self._search.tuning.slack_percent * weigh(factors, margins) // 100
        corner = weigh(factors, inner)
        halfway = (corner + min((weigh(factors, point) for point in node.points), default=corner)) // 2

        def is_enough(lower: int, best: Point) -> bool:
            upper = weigh(factors, best)
            return upper - lower <= slack and (corner < lower or upper <= halfway)

        self._tree.minimise(node, factors, is_enough)

    def _interpolate(self, node: Node, mix: Mix, box: Point, near: Point, spans: Sequence[int]) -> bool:
        """Whether a chord has a solution in `near`. It should lie nearly as deep in the box as the mix."""
        tree, chords = self._tree, self._tree.between.chords
        sides = {index: limit + 1 for index, limit in enumerate(box) if limit < tree.widest[index]}
        found, depth = chords.deepest(near, sides, spans)
        reachable = min(
            (
                sum(share * (limit - point[index]) for point, share in mix.shares.items()) / spans[index]
                for index, limit in sides.items()
            ),
            default=0,
        )
        enough = reachable * _share(self._search.tuning.depth_percent)
        if not found or depth < enough:
            parents = [(point, node.points[point], share) for point, share in mix.shares.items()]
            for _ in chords.approach(parents, spans):
                found, depth = chords.deepest(near, sides, spans)
                if found and depth >= enough:
                    break
        return found is not None and covers(tree.record(found), near)


def _share(percent: int) -> float:
    return min(percent, 99) / 100
