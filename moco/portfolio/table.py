"""The default search: which method leads, and which joins it as a rival if it takes long.

`_row` picks a row of `TABLE` by the order. `auto` then picks the leader, and `_rival` the rival. Large
weights are the one exception to the table: branch and bound then leads, or is the rival.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from moco.algorithms import Step
from moco.lp.search import load_highs
from moco.portfolio.race import Rival, is_short, race
from moco.search.state import Search
from moco.sums import Sum, has_large_weights

CORES = Step("cores", "lex.cores.cores")
LINEAR = Step("counters", "lex.linear.linear")
POSITIONS = Step("weighted sums", "leximax.positions.positions")
OTHER_POSITIONS = Step("weighted sums", "leximax.positions.positions", {"warm": False})
BISECTION = Step("counters", "leximax.bisection.bisection")
BOXES = Step("weighted sums", "pareto.boxes.boxes")
OTHER_BOXES = Step("weighted sums", "pareto.boxes.boxes", {"second": True})
BIOPTSAT = Step("counters", "pareto.bioptsat.bioptsat", {"seed": False})
P_MINIMAL = Step("counters", "pareto.p_minimal.p_minimal", {"seed": False})
WITHIN_GAP = Step("counters", "pareto.blocking.p_minimal_within_gap")
BRANCH_AND_BOUND = Step("branch and bound", "lp.search.branch_and_bound")
OTHER_BRANCH_AND_BOUND = Step("branch and bound", "lp.search.branch_and_bound", {"backward": True})


class Row(NamedTuple):
    """In each list, a step takes over if the one before it gives up."""

    leader: Sequence[Step]
    counters: Sequence[Step]
    """The rival where counters are quick."""
    twin: Sequence[Step]
    """The rival elsewhere: the leader's method, on another path."""


TABLE = {
    "lexicographic": Row([CORES], [LINEAR], []),
    "leximax": Row([POSITIONS, BISECTION], [BISECTION], [OTHER_POSITIONS, BISECTION]),
    "front of two": Row([BOXES, P_MINIMAL], [BIOPTSAT], [OTHER_BOXES, BIOPTSAT]),
    "front": Row([BOXES, P_MINIMAL], [P_MINIMAL], [OTHER_BOXES, P_MINIMAL]),
    "front within a gap": Row([BOXES, WITHIN_GAP], [WITHIN_GAP], [OTHER_BOXES, WITHIN_GAP]),
}


def auto(search: Search) -> None:
    row, tuning = _row(search), search.tuning
    totals = [*search.objectives, *(total for total, _ in search.caps)]
    large = [total for total in totals if has_large_weights(total.weights.values(), tuning)]
    if large and _has_wide_choices(search, large) and load_highs():
        race(search, [BRANCH_AND_BOUND], lambda: _rival_of_lp(search, row), tuning.rounding_per_clause)
    if not search.finished:
        race(search, row.leader, lambda: _rival(search, row, large), tuning.head_start_per_clause)


def _row(search: Search) -> Row:
    if not search.pareto:
        # A cap would be a long counter under every core. To the leximax search it is one more limit.
        is_lexicographic = all(len(level) == 1 for level in search.levels) and not search.caps
        return TABLE["lexicographic" if is_lexicographic else "leximax"]
    if search.wanted_gap:
        return TABLE["front within a gap"]
    # BiOptSat raises a bound through the first objective's values, so they must be few enough to list.
    first = search.objectives[0]
    is_listed = (first.maximum - first.offset) // first.step <= search.tuning.totalizer_range
    return TABLE["front of two" if len(search.objectives) == 2 and is_listed else "front"]


def _rival(search: Search, row: Row, large: Sequence[Sum]) -> Rival:
    budget, tuning = search.budget, search.tuning
    if any(max(total.weights.values()) // total.step > tuning.totalizer_range for total in large):
        return Rival([OTHER_BRANCH_AND_BOUND])  # a counter cannot list the values of such a sum
    # Hard clauses, which show in frequent conflicts, slow the leader as much as they slow any counter.
    if is_short(search) or budget.conflicts * tuning.work_per_conflict >= budget.work:
        return Rival(row.counters)
    return Rival(row.twin, start=tuning.twin_start) if row.twin else Rival(row.counters, tuning.small_share)


def _rival_of_lp(search: Search, row: Row) -> Rival:
    if search.incumbent is None:  # rounding has found nothing, so the clauses may be the hard part
        return Rival(row.leader)
    if search.pareto:
        return Rival([OTHER_BRANCH_AND_BOUND])
    return Rival(row.leader, search.tuning.small_share, search.tuning.twin_start)


def _has_wide_choices(search: Search, totals: Sequence[Sum]) -> bool:
    """Whether most penalties are each in just one long at-most-one group, which makes the relaxation tight.

    A timetable does not count, since each of its literals is in two groups.
    """
    groups = [group for group in search.problem.at_most_one if len(group) > search.tuning.short_group]
    in_one = sum(count == 1 for count in Counter(chain.from_iterable(groups)).values())
    return in_one > max(len(total.weights) for total in totals) - in_one
