"""The front by scalarisation (see `moco.scalarisation`): its ends first, and then the boxes between them.

A front that looks small enough is searched whole, and any other within a falling gap.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from math import factorial, prod

from moco.leximax.positions import positions
from moco.pareto.agenda import Region
from moco.pareto.margins import FrontWithinGap
from moco.pareto.whole import WholeFront
from moco.portfolio.race import is_short
from moco.scalarisation.tree import Stalled, Tree
from moco.scalarisation.weighting import weigh
from moco.search.dominance import Point
from moco.search.gap import extent_of
from moco.search.region import lowered
from moco.search.state import Search


def boxes(search: Search) -> None:
    """Gives up, with what it has found, if weighted sums prove hard."""
    with suppress(Stalled):
        tuning = search.tuning
        tree = Tree(search, tuning.short_conflicts if is_short(search) else tuning.scalarisation_conflicts)
        ends = _seed(tree, range(len(search.objectives)))
        if len(search.spans) > 2 and max(search.spans) <= tuning.long_span and not search.wanted_gap:
            _add_leximax(search)
        _explore(tree, ends, second=False)


def other_boxes(search: Search) -> None:
    """The same for a rival, which takes the ends in the other order, and starts in the other half."""
    with suppress(Stalled):
        tree = Tree(search, search.tuning.scalarisation_conflicts)
        _explore(tree, _seed(tree, reversed(range(len(search.objectives)))), second=True)


def _explore(tree: Tree, ends: list[Point], second: bool) -> None:
    search, tuning = tree.search, tree.search.tuning
    ideal, spans = _extent(ends)
    region = Region(search, ideal, spans, second)
    whole = WholeFront(tree, region, tuning.whole_sums if second else 0)
    while search.region.boxes and not search.incumbent:  # under caps; a gap needs a point to start from
        whole.step()
    if search.wanted_gap or not _looks_small(search, spans):
        _lower_gap(tree, region, until_thin=not search.wanted_gap)
    _try_whole(tree, region, whole)
    _lower_gap(tree, region, until_thin=False)
    while search.region.boxes:
        whole.step()


def _lower_gap(tree: Tree, region: Region, until_thin: bool) -> None:
    """Until no margin is left, or with `until_thin`, until the whole front promises few points after all."""
    if tree.search.region.boxes:
        within_gap = FrontWithinGap(tree, region)
        while (
            tree.search.region.boxes and within_gap.has_room and not (until_thin and within_gap.promises_few)
        ):
            within_gap.step()


def _try_whole(tree: Tree, region: Region, whole: WholeFront) -> None:
    """Search for the whole front, unless it proves too large. After a while some work goes to the gap too.

    That search has a tree of its own, since it branches early, which would slow the other.
    """
    search, budget, tuning = tree.search, tree.search.budget, tree.search.tuning
    start = budget.work + (tuning.line_work if len(search.objectives) == 2 else tuning.whole_work)
    within_gap, spent, next_look = None, 0, budget.work
    while search.region.boxes and not whole.is_full:
        if budget.work >= next_look:
            if _is_too_large(tree):
                return
            next_look = budget.work + tuning.look_work
        if 100 * spent < tuning.gap_work_percent * (budget.work - start):
            before = budget.work
            within_gap = within_gap or FrontWithinGap(tree.restarted(), region, tree)
            (within_gap if within_gap.has_room else whole).step()
            spent += budget.work - before
        else:
            whole.step()


def _is_too_large(tree: Tree) -> bool:
    """Whether the front has turned out to be a wide surface, in which many boxes are still undecided."""
    search, tuning = tree.search, tree.search.tuning
    spans, listed = search.spans, len(search.solutions)
    if _expected(spans) <= tuning.wide_front or 2 * listed <= 3 * sorted(spans)[-2:][0]:  # or else a line
        return False
    caps, stride = tree.widest[len(spans) :], len(search.region.boxes) // (2 * tuning.open_boxes + 1) + 1
    sample = [box for box in list(search.region.boxes)[::stride] if not search.archive.covering(box)]
    return stride * sum(bool(tree.open_node(box + caps)) for box in sample) > tuning.open_boxes


def _expected(spans: Point) -> int:
    """About how many points a front has that is a surface with these spans."""
    return prod(sorted(spans)[:-1]) // factorial(len(spans) - 1)


def _extent(points: list[Point]) -> tuple[Point, Point]:
    """For each objective, the least value among the points, and how many values they range over."""
    lows, highs = extent_of(points)
    return lows, tuple(high - low + 1 for low, high in zip(lows, highs, strict=True))


def _looks_small(search: Search, spans: Point) -> bool:
    """Whether the front's ends promise few points, and values so small that exact sums are quick."""
    return _expected(spans) <= search.tuning.dense_front and max(spans) <= search.tuning.long_span


def _seed(tree: Tree, indices: Iterable[int]) -> list[Point]:
    """Find the least sum and then each objective's optimum, and give their points."""
    root, count = tree.root, len(tree.search.objectives)
    seeds = [tree.units]
    _support(tree, tree.units)
    ranges = [total.maximum - total.offset for total in tree.totals]
    for index in indices:
        # One unit of this objective outweighs all the rest, so the sum's minimum has the objective's.
        seeds.append(lowered(tree.units, index, 1 + weigh(tree.units, ranges)))
        if point := _support(tree, seeds[-1]):
            root.bounds[tree.plain_sum([index])] = point[index]
    return [min(sorted(root.points), key=partial(weigh, factors))[:count] for factors in seeds]


def _add_leximax(search: Search) -> None:
    """A front that is cut off must not miss its leximax optimum, which hosts offer as the best point."""

    def hand_over(fair: Search) -> None:
        if fair.incumbent:
            search.accept(fair.incumbent)
        if fair.finished:
            search.prove(fair.best.values)

    levels = [range(len(search.objectives))]
    positions(Search(search.problem, levels, False, search.budget, hand_over, tuning=search.tuning))


def _support(tree: Tree, factors: Point) -> Point | None:
    """The supported point of a sum. No solution dominates it, since the factors are all positive.

    The last digits of large values can take long. A sum with those may end near its minimum, with `None`.
    """
    budget, tuning = tree.search.budget, tree.search.tuning
    patience = budget.work + tuning.seed_work

    def is_enough(lower: int, best: Point) -> bool:
        heights = [value - total.offset for value, total in zip(best, tree.totals, strict=True)]
        slack = [height // (tuning.seed_parts + 1) * (height > tuning.long_span) for height in heights]
        return budget.work > patience and weigh(factors, best) - lower <= weigh(factors, slack)

    is_large = any(total.maximum - total.offset > tuning.long_span * total.step for total in tree.totals)
    tree.catch_up()
    if factors not in tree.root.bounds:
        tree.minimise(tree.root, factors, is_enough if is_large else None)
    point = min(tree.root.points, key=lambda point: weigh(factors, point))
    if weigh(factors, point) > tree.root.bounds[factors]:
        return None
    if not tree.search.caps:
        tree.search.prove(point)
    return point
