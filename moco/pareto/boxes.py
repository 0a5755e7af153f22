"""The front by weighted sums and walks (see `moco.scalarisation`), always in the largest unexplored box.

In each box it aims where the line from the ideal point to the corner leaves the cuts. What it finds there is
nearly always on the front, and near the middle of the gap, so a front that is cut off is evenly spread.
"""

from math import prod

from moco.scalarisation.outer import Cut, Hull
from moco.scalarisation.region import Region
from moco.scalarisation.weighting import Point, least
from moco.search.archive import covers
from moco.search.state import Search


def boxes(search: Search) -> None:
    """Gives up, with what it has found, if weighted sums prove hard."""
    _Explorer(search).run()


class _Explorer:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._hull = hull = Hull(search)
        self._count = count = len(search.objectives)
        units = [hull.plain_sum([index]) for index in range(count)]
        for unit in units:
            hull.minimise(unit)
        self._ideal = tuple(hull.cuts[unit].minimiser.lower for unit in units)
        self._empty: list[Point] = []
        self._regions: dict[Cut, tuple[int, Region]] = {}

    def run(self) -> None:
        hull, region = self._hull, self._search.region
        self._seed()
        while region.boxes and not hull.stalled:
            self._search.budget.check(10 * len(region.boxes) * self._count)
            corner = max(
                region.boxes,
                key=lambda box: (
                    prod(b - i + 1 for b, i in zip(box, self._ideal, strict=True))
                    if covers(self._ideal, box)
                    else 10**999
                ),
            )
            box = corner + hull.widest[self._count :]
            if known := self._search.archive.covering(corner):
                region.split(hull.note(known.assignment)[: self._count])
            elif self._known_empty(box):
                region.clear(corner)
            else:
                self._explore(box)

    def _seed(self) -> None:
        """The least sum, the least maximum, and each objective's optimum with the others kept low."""
        hull, count = self._hull, self._count
        caps = hull.widest[count:]
        hull.minimise(hull.plain_sum(range(count)))
        while count > 2 and not hull.stalled and self._search.incumbent:
            limit = least(
                max(self._ideal),
                max(self._search.best.values),
                lambda t: not hull.excludes((t,) * count + caps),
            )
            box = (limit,) * count + caps
            if not hull.sharpen(box):
                Region(hull, hull.gaps(box)).find(box, exact=False)
                break
        for index in range(count):
            if not hull.stalled and not caps:
                hull.favour(index)

    def _explore(self, box: Point) -> None:
        hull = self._hull
        spans = [limit - low for limit, low in zip(box, self._ideal, strict=False)]
        steps = max(1, *spans)

        def along(step: int) -> Point:
            return (
                *(low + span * step // steps for low, span in zip(self._ideal, spans, strict=True)),
                *box[self._count :],
            )

        step = least(0, steps, lambda step: not self._known_empty(along(step)))
        if hull.sharpen(along(step)):
            return
        for target in dict.fromkeys((along(step), along((step + steps) // 2), box)):
            if self._region(target).find(target):
                return
            self._empty.append(target)

    def _known_empty(self, box: Point) -> bool:
        return self._hull.excludes(box) or any(covers(box, other) for other in self._empty)

    def _region(self, box: Point) -> Region:
        """Neighbouring boxes lie near the same cut, and so share a solver and its counters."""
        cut = self._hull.nearest(box)
        gap, region = self._regions.pop(cut, (-1, None))
        if region is None or gap < cut.gap(box):
            gap = 2 * cut.gap(box)
            region = Region(self._hull, {cut: gap})
        self._regions[cut] = gap, region
        if len(self._regions) > self._search.tuning.kept_subproblems:
            del self._regions[next(iter(self._regions))]
        return region
