"""The part of objective space that may still hold points of the front, as a set of boxes.

Klamroth, Lacour and Vanderpooten, "On the representation of the search region in multi-objective
optimization", 2015.
"""

from collections.abc import Callable
from math import prod

from moco.scalarisation.weighting import Point
from moco.search.archive import covers
from moco.search.state import Search


def _lowered(point: Point, index: int, value: int) -> Point:
    return (*point[:index], value, *point[index + 1 :])


class Unexplored:
    """Boxes are given by their corners. `excludes` tells those known to be empty without a search."""

    def __init__(
        self, search: Search, ideal: Point, widest: Point, excludes: Callable[[Point], bool]
    ) -> None:
        self._search = search
        self._ideal = ideal
        self._excludes = excludes
        self._volumes = {widest: 1}
        self._empty: list[Point] = []
        self._doubts: dict[Point, list[Point]] = {}  # for each point, the boxes that could hold a better one

    def __bool__(self) -> bool:
        return bool(self._volumes)

    def largest(self) -> Point:
        return max(self._volumes, key=self._volumes.__getitem__)

    def split(self, point: Point) -> None:
        """Take away all that a solution's point covers. It has the objectives' values, and no more."""
        holding = [box for box in self._volumes if covers(point, box)]
        if not holding:
            return
        caps = holding[0][len(point) :]
        for box in holding:
            del self._volumes[box]
        for index, value in enumerate(point):
            if value > self._ideal[index]:
                wider = [box for box in self._volumes if box[index] == value - 1]
                for box in sorted({_lowered(box, index, value - 1) for box in holding}, reverse=True):
                    self._search.budget.check()
                    if not any(covers(box, other) for other in wider):
                        wider.append(box)
                        self._volumes[box] = prod(b - i + 1 for b, i in zip(box, self._ideal, strict=False))
        below = [_lowered(point, index, value - 1) + caps for index, value in enumerate(point)]
        self._doubts[point] = [box for box in below if not self.known_empty(box)]
        self._settle(point)

    def known_empty(self, box: Point) -> bool:
        return self._excludes(box) or any(covers(box, other) for other in self._empty)

    def clear(self, box: Point) -> None:
        """State that a box holds no solution."""
        self._volumes.pop(box, None)
        if not self._excludes(box):
            self._empty.append(box)
        for point, doubts in list(self._doubts.items()):
            self._doubts[point] = [doubt for doubt in doubts if not covers(doubt, box)]
            self._settle(point)

    def _settle(self, point: Point) -> None:
        if not self._doubts[point]:
            del self._doubts[point]
            self._search.prove(point)
