"""The front by scalarisation (see `moco.scalarisation`): its ends first, and then the boxes between them.

Most small fronts are whole within a second. Any other may be cut off, so the search first secures what a user
then needs: a low gap, and the leximax optimum. It then tries for the whole front if that promises to be
small, and otherwise goes on lowering the gap.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from math import factorial, inf, prod

from moco.leximax.positions import rank_bounds
from moco.pareto.agenda import Region
from moco.pareto.margins import FrontWithinGap
from moco.pareto.whole import WholeFront
from moco.scalarisation.tree import Stalled, Tree
from moco.scalarisation.weighting import weigh
from moco.search.dominance import Point
from moco.search.gap import extent_of
from moco.search.region import lowered
from moco.search.state import Search


def boxes(search: Search, second: bool = False) -> None:
    """Gives up, with what it has found, if weighted sums prove hard.

    The `second` of two such searches takes the ends in the other order, and starts in the other half.
    """
    with suppress(Stalled):
        _explore(search, second)


def _explore(search: Search, second: bool) -> None:
    tuning, indices = search.tuning, range(len(search.objectives))
    quick = search.budget.work + tuning.quick_front_work
    leximax = _leximax_steps(search) if len(indices) > 2 and not (second or search.wanted_gap) else iter(())
    if len(indices) > 3 and all(each.maximum - each.offset <= tuning.long_span for each in search.objectives):
        _advance(search, leximax, tuning.early_leximax_work)  # the many ends can take most of the budget
    tree = Tree(search, tuning.scalarisation_conflicts)
    ends = _seed(tree, reversed(indices) if second else indices)
    region = Region(search, *_extent(ends), second)
    whole, looks_small = WholeFront(tree, region), _looks_small(search, ends)
    while search.region.boxes and not search.incumbent:  # under caps; a gap needs a point to start from
        whole.step()
    if looks_small and not search.wanted_gap:
        while search.region.boxes and search.budget.work < quick and not whole.is_full:
            whole.step()
    if not search.region.boxes:
        return
    # The rounds branch early, which would slow the search for the whole front, so their tree is their own.
    rounds = FrontWithinGap(tree.unbranched(), region)
    steps = _gap_then_whole(search, rounds, whole, looks_small)
    while looks_small and search.region.boxes and rounds.has_room and not rounds.is_secured:
        next(steps)
    if max(search.spans) <= tuning.long_span:
        _interleave(search, leximax, steps)
    _advance(search, steps)


def _gap_then_whole(
    search: Search, rounds: FrontWithinGap, whole: WholeFront, looks_small: bool
) -> Iterator[None]:
    """The steps of the search, which go on for as long as the caller finds a box left."""
    while rounds.has_room:
        if not search.wanted_gap and rounds.is_secured and (looks_small or rounds.promises_few):
            break
        rounds.step()
        yield
    while True:
        (rounds if whole.is_full and rounds.has_room else whole).step()
        yield


def _advance(search: Search, steps: Iterator[None], work: float = inf) -> None:
    """Take steps until they end, the front is whole, or they have taken more than so much work."""
    end = search.budget.work + work
    if search.region.boxes and work >= 0:
        for _ in steps:
            if not search.region.boxes or search.budget.work > end:
                return


def _extent(points: list[Point]) -> tuple[Point, Point]:
    """For each objective, the least value among the points, and how many values they range over."""
    lows, highs = extent_of(points)
    return lows, tuple(high - low + 1 for low, high in zip(lows, highs, strict=True))


def _looks_small(search: Search, ends: list[Point]) -> bool:
    """Whether the front's ends promise few points, and values so small that exact sums are quick."""
    *others, widest = sorted(_extent(ends)[1])
    points = prod(others) // factorial(len(others))  # about so many, if the front is a surface
    return points <= search.tuning.dense_front and widest <= search.tuning.long_span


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


def _interleave(search: Search, leximax: Iterator[None], steps: Iterator[None]) -> None:
    """The leximax search can take the whole budget, so the front's own `steps` get a part of the work."""
    budget = search.budget
    start, spent = budget.work, 0
    _advance(search, steps, 0)  # one step gives the ends a proven gap
    for _ in leximax:
        if not search.region.boxes:
            return
        before = budget.work
        _advance(search, steps, (before - start) * search.tuning.beside_leximax_percent // 100 - spent)
        spent += budget.work - before


def _leximax_steps(search: Search) -> Iterator[None]:
    """Find the leximax optimum, which hosts offer as the best point of a front that is cut off.

    That search needs a solver of its own, since it cuts off solutions for good.
    """

    def hand_over(fair: Search) -> None:
        if fair.incumbent:
            search.accept(fair.incumbent)
        if fair.finished:
            search.prove(fair.best.values)

    levels = [range(len(search.objectives))]
    fair = Search(search.problem, levels, False, search.budget, hand_over, tuning=search.tuning)
    for bound in rank_bounds(fair):
        fair.raise_bound(bound)
        yield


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
