"""The orders in which Slide&Drill can take its waiting drill sites."""

from collections import deque
from collections.abc import Mapping
from heapq import heappop, heappush
from math import prod

from moco.pareto.space import Point
from moco.search.archive import Archive


class Stack:
    """Last in, first out: it soon reaches optimal points."""

    def __init__(self, archive: Archive) -> None:
        self._sites: deque[Point] = deque()

    def __len__(self) -> int:
        return len(self._sites)

    def add(self, site: Point) -> None:
        self._sites.append(site)

    def take(self) -> Point:
        return self._sites.pop()

    def postpone(self, site: Point) -> None:
        self._sites.appendleft(site)


class Queue(Stack):
    """First in, first out: the whole front moves down together."""

    def take(self) -> Point:
        return self._sites.popleft()

    def postpone(self, site: Point) -> None:
        self.add(site)


class ByHypervolume:
    """First the site that dominates the largest volume, up to just past the archive's worst values."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._reference: Point = ()
        self._heap: list[tuple[int, Point]] = []

    def __len__(self) -> int:
        return len(self._heap)

    def add(self, site: Point) -> None:
        heappush(self._heap, (-self._volume(site), site))

    def take(self) -> Point:
        columns = zip(*(solution.values for solution in self._archive.solutions), strict=True)
        reference = tuple(max(column) + 1 for column in columns)
        if reference != self._reference:
            self._reference = reference
            self._heap = sorted((-self._volume(site), site) for _, site in self._heap)
        return heappop(self._heap)[1]

    def postpone(self, site: Point) -> None:
        heappush(self._heap, (1, site))  # behind any volume, until the reference moves

    def _volume(self, site: Point) -> int:
        return prod(max(0, far - value) for far, value in zip(self._reference, site, strict=False))


WAITING_LISTS: Mapping[str, type[Stack | ByHypervolume]] = {
    "stack": Stack,
    "queue": Queue,
    "hypervolume": ByHypervolume,
}
