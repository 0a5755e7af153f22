"""The part that branch and bound takes in the default search: none, the rival's, or the lead."""

from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import chain
from math import gcd

from moco.portfolio.race import Rival, race
from moco.sat import memory
from moco.search.state import Search
from moco.sums import Sum
from moco.tuning import DEFAULT, Tuning

_HIGHS_BYTES = 32 << 20


def has_varied_weights(weights: Collection[int], tuning: Tuning = DEFAULT) -> bool:
    """Whether a sum's weights are like sizes in bytes: many that differ, and some of them large."""
    distinct = set(map(abs, weights)) - {0}
    return len(distinct) > tuning.varied_weights and max(distinct) // gcd(*distinct) > tuning.large_weight


def race_by_weights(search: Search, first: Callable[[Search], None], choose: Callable[[], Rival]) -> None:
    """Like `race`, but with varied weights the other method is branch and bound.

    On a distribution, where a name has a version or two, `first` mostly ends before a rival starts. On a
    catalogue with many versions it seldom ends at all, so branch and bound leads there.
    """
    tuning, totals = search.tuning, [*search.objectives, *(total for total, _ in search.caps)]
    varied = [total for total in totals if has_varied_weights(total.weights.values(), tuning)]
    if varied and _is_catalogue(search, varied):
        _branch_and_bound(search, partial(_follower, search, first))
    elif any(max(total.weights.values()) // total.step > tuning.totalizer_range for total in varied):
        choose = partial(Rival, __name__, "_as_rival")  # the usual rival's counters cannot list such sums
    if not search.finished:
        race(search, first, choose)


def _is_catalogue(search: Search, totals: Collection[Sum]) -> bool:
    """Whether most penalties are versions of names. In a timetable, each literal is in two groups."""
    groups = [group for group in search.problem.at_most_one if len(group) > search.tuning.few_versions]
    memberships = Counter(chain.from_iterable(groups))
    versions = sum(count == 1 for count in memberships.values())
    return 2 * versions > max(len(total.weights) for total in totals)


def _follower(search: Search, method: Callable[[Search], None]) -> Rival:
    """While rounding has found no solution, the clauses may be the hard part, and SAT gets an equal share."""
    if search.incumbent is None:
        return Rival(method.__module__, method.__name__)
    return Rival(method.__module__, method.__name__, search.tuning.small_share, 2 * search.tuning.twin_start)


def _as_rival(search: Search) -> None:
    _branch_and_bound(search, None)


def _branch_and_bound(search: Search, rival: Callable[[], Rival] | None) -> None:
    """With a `rival` it leads. It gives up, with what it has found, if floats or memory do not suffice."""
    try:
        memory.load_numpy(products=True, beside=_HIGHS_BYTES)
        import_module("highspy")
    except (ImportError, MemoryError):
        return  # A host may have loaded another HiGHS, as OR-Tools does, and the two cannot share a process.
    from moco.lp.front import find_ends, narrow_front
    from moco.lp.ranks import best_rank
    from moco.lp.tree import linear_tree
    from moco.scalarisation.tree import Stalled

    with suppress(Stalled, MemoryError), linear_tree(search) as tree:
        opening = find_ends if search.pareto else best_rank
        if rival is None:
            opening(tree)
            if search.pareto:
                narrow_front(tree, backward=True)
            return
        patience = search.tuning.head_start + search.tuning.rounding_per_clause * len(search.problem.clauses)
        race(search, lambda _: opening(tree), rival, head_start=patience)
        if not search.finished:
            twin = partial(Rival, __name__, "_as_rival")
            race(search, lambda _: narrow_front(tree), twin, head_start=search.tuning.sweep_start)
