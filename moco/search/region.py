"""The search region: the part of objective space that may still hold points of the front, as a set of boxes.

Klamroth, Lacour and Vanderpooten, "On the representation of the search region in multi-objective
optimization", 2015. A box is all the points up to its corner, a local upper bound.
"""

from moco.problem import Defect
from moco.sat.budget import Budget
from moco.search.archive import Archive
from moco.search.dominance import DominanceIndex, Point

_QUERY_WORK = 20  # for each coordinate


def lowered(point: Point, index: int, value: int) -> Point:
    return (*point[:index], value, *point[index + 1 :])


class SearchRegion:
    """Every solution that the archive does not cover lies in one of `boxes`. With none, it is whole."""

    def __init__(self, archive: Archive, widest: Point, budget: Budget) -> None:
        self.boxes = DominanceIndex()
        self.boxes.add(widest)
        self.cleared: list[Point] = []
        self._cleared = DominanceIndex()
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
            for part in sorted({lowered(box, index, value - 1) for box in holding}, reverse=True):
                self._budget.work += 3 * _QUERY_WORK * len(point)
                if all(other in holding for other in boxes.above(part)):
                    boxes.add(part)
                    made.append(part)
        for box in holding:
            boxes.remove(box)
        return made

    def clear(self, corner: Point) -> None:
        """State that the archive covers every solution up to this corner."""
        self._budget.work += 3 * _QUERY_WORK * len(corner)
        if not self.is_clear(corner):
            self.cleared.append(corner)
            self._cleared.add(corner)
        for box in list(self.boxes.below(corner)):
            self.boxes.remove(box)

    def is_clear(self, box: Point) -> bool:
        """Whether that has been stated of this box, or of a larger one."""
        return next(self._cleared.above(box), None) is not None
