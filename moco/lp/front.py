"""A Pareto front in rounds, each of which proves a smaller gap than the last.

A round takes each box of the search region, less a margin. Either that is empty, or the search finds a
solution within the margin of the deepest one, and splits the box there. With no margin, the front is whole.
"""

from fractions import Fraction

from moco.lp.tree import LinearTree, Ray
from moco.scalarisation.weighting import least
from moco.search.dominance import Point
from moco.search.region import lowered
from moco.search.state import Infeasible


def search_front(tree: LinearTree, backward: bool = False) -> None:
    """First each objective's end of the front, which set the spans for the gap, and then the rounds."""
    for index in sorted(range(len(tree.widest)), reverse=backward):
        _find_end(tree, index)
    search, region = tree.search, tree.search.region
    gap, wanted = Fraction(search.tuning.first_gap_percent, 100), Fraction(search.wanted_gap)
    narrowing = Fraction(min(search.tuning.round_percent, 99), 100)
    while region.boxes:
        while boxes := [
            box for box in sorted(region.boxes, reverse=backward) if not _is_done(tree, box, gap)
        ]:
            for box in boxes:  # in order, since the relaxation is quickest to solve near its last solution
                if box in region.boxes and not _is_done(tree, box, gap):
                    _explore(tree, box, gap)
        gap = wanted if gap * narrowing < wanted < gap else gap * narrowing


def _find_end(tree: LinearTree, index: int) -> None:
    search, total = tree.search, tree.search.objectives[index]
    ray = Ray(lowered(tree.widest, index, 0), lowered((0,) * len(tree.widest), index, 1), total.maximum + 1)

    def cutoff() -> int:
        best = min((solution.values[index] for solution in search.solutions), default=None)
        return (
            total.maximum
            if best is None
            else best - 1 - (best - total.offset) // (search.tuning.seed_parts + 1)
        )

    if search.incumbent and search.region.is_clear(ray.box(cutoff())):
        return  # a rival has found it
    *_, floor = tree.floors([ray], total.offset, cutoff)
    if search.incumbent is None:
        raise Infeasible
    search.clear(ray.box(floor - 1))


def _ray(tree: LinearTree, box: Point) -> Ray:
    """Into the box by equal shares of the spans. A side that no point has cut stays where it is."""
    spans = tree.search.spans
    sides = zip(box, tree.widest, spans, strict=True)
    return Ray(box, tuple(span * (limit < widest) for limit, widest, span in sides), 1, max(spans))


def _is_done(tree: LinearTree, box: Point, gap: Fraction) -> bool:
    search, ray = tree.search, _ray(tree, box)
    margins = [limit - inner for limit, inner in zip(box, ray.box(-int(gap * ray.steps)), strict=True)]
    return any(margins) and not search.archive.covering(box) and search.region.is_clear_within(box, margins)


def _explore(tree: LinearTree, box: Point, gap: Fraction) -> None:
    search, ray = tree.search, _ray(tree, box)
    if search.region.is_clear(box):
        search.clear(box)
    elif not search.archive.covering(box):
        margin = int(gap * ray.steps)
        sides = zip(box, search.objectives, ray.direction, strict=True)
        start = max(
            (total.offset - 1 - limit) * ray.steps // length for limit, total, length in sides if length
        )

        def cutoff() -> int:
            return (
                least(start, ray.end, lambda t: search.archive.covering(ray.box(t)) is not None) - 1 - margin
            )

        *_, floor = tree.floors([ray], start, cutoff)
        search.clear(ray.box(floor - 1))
    if known := search.archive.covering(box):
        search.region.split(known.values)
        search.stop_at_gap()
