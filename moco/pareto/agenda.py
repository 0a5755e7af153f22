"""The order in which a search takes the boxes of the region, and the points that clearing them proves."""

from heapq import heappop, heappush, heapreplace
from math import prod

from moco.search.dominance import DominanceIndex, Point
from moco.search.region import lowered
from moco.search.state import Search


class Region:
    """A search's region, as one of two rivals sees it. `ideal` and `spans` give the front's rough extent."""

    def __init__(self, search: Search, ideal: Point, spans: Point, second: bool) -> None:
        self.search = search
        self.made = list(search.region.boxes)
        """Every box that there has been, oldest first."""
        self._ideal = ideal
        self._spans = spans
        self._second = second
        by_span = sorted(range(len(ideal)), key=spans.__getitem__)
        self._diagonal = by_span[-2:][0], by_span[-1]  # the plane of the two widest objectives
        self._doubts: dict[Point, set[int]] = {}  # for a point, the objectives in which it may yet be beaten
        self._doubted = DominanceIndex()

    def place(self, box: Point) -> tuple[bool, int]:
        """Whether a box lies in the rival's half of the region, and its volume."""
        sides = [
            min(limit - low + 1, 2 * span)
            for limit, low, span in zip(box, self._ideal, self._spans, strict=True)
        ]
        if min(sides) <= 0:
            return False, 0
        first, second = self._diagonal
        own = (sides[first] * self._spans[second] < sides[second] * self._spans[first]) == self._second
        return self.search.budget.shared and not own, prod(sides)

    def split(self, point: Point) -> None:
        self.made += self.search.region.split(point)
        if point not in self._doubts and point not in self.search.proven:
            self._doubts[point] = set(range(len(point)))
            self._doubted.add(point)

    def clear(self, box: Point) -> None:
        """A point is proven once, in each objective, the box just below it is empty."""
        self.search.region.clear(box)
        for index, limit in enumerate(box):
            for point in list(self._doubted.below(lowered(box, index, limit + 1))):
                self._doubts[point].discard(index)
                if not self._doubts[point]:
                    del self._doubts[point]
                    self._doubted.remove(point)
                    self.search.prove(point)
        self.search.stop_at_gap()


class Agenda:
    """One pass over the region, the largest box first, so that a front which is cut off is evenly spread.

    Two rivals each start on the boxes to one side of the diagonal. Each then takes the other's from the
    smallest up, so that they meet.
    """

    def __init__(self, region: Region) -> None:
        self._region = region
        self._seen = len(region.made)
        self._waiting: list[tuple[int, int, int, Point]] = []
        """A heap of boxes, by whose half they lie in, how often they have been put off, and volume."""
        for box in list(region.search.region.boxes):
            self._add(box)

    def next(self) -> Point | None:
        """The first box, which stays first until it is dropped, put off or gone. `None` ends the pass."""
        region, search = self._region, self._region.search
        while True:
            for box in region.made[self._seen :]:
                self._add(box)
            self._seen = len(region.made)
            if not self._waiting:
                return None
            search.budget.check(100 * len(box := self._waiting[0][-1]))
            if box not in search.region.boxes:
                self.drop()
            elif known := search.archive.covering(box):
                region.split(known.values)
            else:
                return box

    def drop(self) -> None:
        heappop(self._waiting)

    def put_off(self) -> None:
        side, delays, size, box = self._waiting[0]
        heapreplace(self._waiting, (side, delays + 1, size, box))

    def _add(self, box: Point) -> None:
        self._region.search.budget.check()
        foreign, volume = self._region.place(box)
        size = volume if foreign else -volume
        heappush(self._waiting, (2 if foreign else int(volume > 0), 0, size, box))
