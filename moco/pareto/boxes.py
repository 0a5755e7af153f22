"""The front by scalarisation (see `moco.scalarisation`): its ends first, and then the boxes between them.

A front that looks small enough is searched whole, and any other within a falling gap.
"""

from contextlib import suppress
from math import factorial, prod

from moco.pareto.agenda import Region
from moco.pareto.margins import FrontWithinGap
from moco.pareto.whole import WholeFront
from moco.portfolio.race import is_short
from moco.scalarisation.tree import Stalled, Tree
from moco.scalarisation.weighting import least, weigh
from moco.search.dominance import Point
from moco.search.gap import extent_of
from moco.search.region import lowered
from moco.search.state import Search


def boxes(search: Search) -> None:
    """Gives up, with what it has found, if weighted sums prove hard."""
    with suppress(Stalled):
        tuning = search.tuning
        tree = Tree(search, tuning.short_conflicts if is_short(search) else tuning.scalarisation_conflicts)
        _seed(tree)
        _explore(tree, second=False)


def other_boxes(search: Search) -> None:
    """The same for a rival, which starts from the first's archive and in the region's other half."""
    with suppress(Stalled):
        tree, known = Tree(search, search.tuning.scalarisation_conflicts), search.archive.solutions
        indices = range(len(search.objectives))
        ends = [min(known, key=lambda solution: solution.values[index]) for index in indices if known]
        for solution in [*ends, search.best] if known else ():
            if tree.formula.oracle.admits(solution.assignment):
                tree.note(tree.root, tree.formula.oracle.assignment())
        _explore(tree, second=True)


def _explore(tree: Tree, second: bool) -> None:
    search, tuning = tree.search, tree.search.tuning
    ideal, spans = _extent(tree)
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


def _extent(tree: Tree) -> tuple[Point, Point]:
    """For each objective, the least value among the root's points, and how many values they range over."""
    lows, highs = extent_of(point[: len(tree.search.objectives)] for point in tree.root.points)
    return lows, tuple(high - low + 1 for low, high in zip(lows, highs, strict=True))


def _looks_small(search: Search, spans: Point) -> bool:
    """Whether the front's ends promise few points, and values so small that exact sums are quick."""
    return _expected(spans) <= search.tuning.dense_front and max(spans) <= search.tuning.long_span


def _seed(tree: Tree) -> None:
    """Find the least sum, each objective's optimum and, for a whole front, a small maximum."""
    search, root, count = tree.search, tree.root, len(tree.search.objectives)
    _support(tree, tree.units)
    ranges = [total.maximum - total.offset for total in tree.totals]
    for index in range(count):
        # One unit of this objective outweighs all the rest, so the sum's minimum has the objective's.
        if point := _support(tree, lowered(tree.units, index, 1 + weigh(tree.units, ranges))):
            root.bounds[tree.plain_sum([index])] = point[index]
    ideal, spans = _extent(tree)
    if count <= 2 or not search.incumbent or search.wanted_gap or not _looks_small(search, spans):
        return
    caps = tree.widest[count:]
    for _ in range(search.tuning.balancing_sums):
        limit = least(
            max(ideal), max(search.best.values), lambda t: bool(tree.open_node((t,) * count + caps))
        )
        box = (limit,) * count + caps
        if limit == max(search.best.values):
            break
        if not tree.separate(root, box):
            tree.relink(root, box, tree.around(root, box))
            break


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
    tree.minimise(tree.root, factors, is_enough if is_large else None)
    point = min(tree.root.points, key=lambda point: weigh(factors, point))
    if weigh(factors, point) > tree.root.bounds[factors]:
        return None
    if not tree.search.caps:
        tree.search.prove(point)
    return point
