"""The search region: the part of objective space that may still hold points of the front, as a set of boxes.

Klamroth, Lacour and Vanderpooten, "On the representation of the search region in multi-objective
optimization", 2015. A box is all the points up to its corner, a local upper bound.

The same boxes give the gap. Suppose that no point of the archive comes within some margins of a solution.
Then that solution plus the margins is not covered, so it lies in a box, and the solution lies in that box
shrunk by the margins. So the margins are proven once every box, shrunk by them, is known to be clear.
"""

import math
from collections.abc import Sequence
from operator import le, sub

from moco.problem import Defect
from moco.sat.budget import Budget, Expired
from moco.search.archive import Archive
from moco.search.dominance import DominanceIndex, Point
from moco.search.gap import front_gap

_QUERY_WORK = 20
"""The work of one query of an index of boxes, for each coordinate."""


def lowered(point: Point, index: int, value: int) -> Point:
    return (*point[:index], value, *point[index + 1 :])


class SearchRegion:
    """Every solution that the archive does not cover lies in one of `boxes`. With none, it is whole.

    Every solution lies between the points `lowest` and `widest`.
    """

    def __init__(self, archive: Archive, lowest: Point, widest: Point, budget: Budget) -> None:
        self.boxes = DominanceIndex()
        self.boxes.add(widest)
        self.cleared: list[Point] = []
        self._cleared = DominanceIndex()
        self._widest = widest
        self._below_all = [lowered(widest, index, value - 1) for index, value in enumerate(lowest)]
        self._nearest: dict[Point, Point] = {}  # for each box but the widest, a clear corner close to its own
        self._blocking: Point = ()  # the box that last kept `is_within` from holding
        self._archive = archive
        self._budget = budget

    def split(self, point: Point) -> list[Point]:
        """Take away all that a point covers, and give the boxes that this makes."""
        if self._archive.covering(point) is None:
            raise Defect(f"no solution in the archive reaches {point}")
        boxes, made = self.boxes, []
        holding = list(boxes.above(point))
        # The parts go in before the boxes go out, so that the region is never too small, even for a moment.
        for index, value in enumerate(point):
            parts = {lowered(box, index, value - 1): box for box in holding}
            for part in sorted(parts, reverse=True):
                self._budget.work += 3 * _QUERY_WORK * len(point)
                if not self._budget.remaining():  # `check` would let a rival's news change the boxes
                    raise Expired
                if all(other in holding for other in boxes.above(part)):
                    self._nearest[part] = self._nearest.get(parts[part], self._below_all[index])
                    boxes.add(part)
                    made.append(part)
        for box in holding:
            self._remove(box)
        return made

    def clear(self, corner: Point) -> None:
        """State that the archive covers every solution up to this corner."""
        self._budget.work += 3 * _QUERY_WORK * len(corner)
        if not self.is_clear(corner):
            self.cleared.append(corner)
            self._cleared.add(corner)
        for box in list(self.boxes.below(corner)):
            self._remove(box)

    def is_clear(self, box: Point) -> bool:
        """Whether that has been stated of this box, or of a larger one."""
        return self._corner_above(box) is not None

    def shrunk(self, box: Point, margins: Sequence[int]) -> Point:
        """The box less the margins. A side that no point has cut is open, and stays where it is."""
        sides = zip(box, margins, self._widest, strict=True)
        return tuple([limit if limit == widest else limit - margin for limit, margin, widest in sides])

    def is_clear_within(self, box: Point, margins: Sequence[int]) -> bool:
        """Whether one of `boxes` is known to be clear once it is shrunk by the margins."""
        inner, corner = self.shrunk(box, margins), self._nearest.get(box)
        if corner is None or not all(map(le, inner, corner)):
            self._budget.work += _QUERY_WORK * len(box)
            if (corner := self._corner_above(inner)) is None:
                return False
            self._nearest[box] = corner
        return True

    def is_within(self, margins: Sequence[int]) -> bool:
        """Whether each solution is proven to lie within the margins of one in the archive."""
        if self._blocking in self.boxes and not self.is_clear_within(self._blocking, margins):
            return False
        newest_first = reversed(self.boxes)
        self._blocking = next((box for box in newest_first if not self.is_clear_within(box, margins)), ())
        return not self._blocking

    def depth(self, box: Point, spans: Sequence[int]) -> float:
        """A share of the spans by which one of `boxes` is known to be clear. A smaller one may be too."""
        corner = self._nearest.get(box)
        if corner is None:
            return math.inf
        return front_gap(list(map(sub, box, corner)), spans)

    def margins(self, spans: Sequence[int]) -> Point | None:
        """The proven margins whose largest share of the spans is least. `None` if there are none."""
        margins, share = [0] * len(spans), 0.0
        for depth, box in sorted(((self.depth(box, spans), box) for box in self.boxes), reverse=True):
            if (corner := self._nearest.get(box)) is None:
                return None
            if depth > share:
                corner = self._closest(box, corner, margins, spans)
            needed = list(map(sub, box, corner))
            if not all(map(le, needed, margins)):
                margins = list(map(max, margins, needed))
                share = front_gap(margins, spans)
        return tuple(margins)

    def _closest(self, box: Point, corner: Point, enough: Sequence[int], spans: Sequence[int]) -> Point:
        """A clear corner within the margins `enough` of the box, or else the closest of all."""
        if found := self._corner_above(self.shrunk(box, enough)):
            return found
        from fractions import Fraction  # slow to import, and most searches need no gap

        while (
            depth := max(Fraction(a - b, span) for a, b, span in zip(box, corner, spans, strict=True))
        ) > 0:
            closer = self._corner_above(self.shrunk(box, [math.ceil(depth * span) - 1 for span in spans]))
            if closer is None:
                break
            corner = closer
        return corner

    def _corner_above(self, inner: Point) -> Point | None:
        for index, corner in enumerate(self._below_all):
            if inner[index] <= corner[index]:
                return corner
        return next(self._cleared.above(inner), None)

    def _remove(self, box: Point) -> None:
        self.boxes.remove(box)
        self._nearest.pop(box, None)
