"""The search region: the part of objective space that may still hold points of the front, as a set of boxes.

Klamroth, Lacour and Vanderpooten, "On the representation of the search region in multi-objective
optimization", 2015. A box is all the points up to its corner, a local upper bound.
"""

from collections.abc import Sequence

from moco.problem import Defect
from moco.sat.budget import Budget
from moco.search.archive import Archive, covers

Point = tuple[int, ...]


def lowered(point: Point, index: int, value: int) -> Point:
    return (*point[:index], value, *point[index + 1 :])


class SearchRegion:
    """Every solution that the archive does not cover lies in one of `boxes`. With none, it is whole."""

    def __init__(self, archive: Archive, widest: Point, budget: Budget) -> None:
        self.boxes = {widest: None}
        self._archive = archive
        self._budget = budget

    def split(self, point: Point) -> None:
        """Take away all that a point covers."""
        if self._archive.covering(point) is None:
            raise Defect(f"no solution in the archive reaches {point}")
        holding = [box for box in self.boxes if covers(point, box)]
        kept = {box: None for box in self.boxes if not covers(point, box)}
        for index, value in enumerate(point):
            wider = [box for box in kept if box[index] == value - 1]
            for box in sorted({lowered(box, index, value - 1) for box in holding}, reverse=True):
                self._budget.check(len(wider) * len(box))
                if not any(covers(box, other) for other in wider):
                    wider.append(box)
                    kept[box] = None
        self.boxes = kept

    def clear(self, corner: Sequence[int]) -> None:
        """State that the archive covers every solution up to this corner."""
        self.boxes = {box: None for box in self.boxes if not covers(box, corner)}
