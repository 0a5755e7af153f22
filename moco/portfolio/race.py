"""The first method's side: it runs in the caller's thread, and calls in a rival after its head start."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from moco.search.state import Search

if TYPE_CHECKING:
    from moco.portfolio.link import Link


class _Finished(Exception):
    """The rival's news has completed the evidence."""


def share_for_counters(search: Search) -> int:
    """The percentage of work for a rival that builds a counter for each objective."""
    many = sum(len(total.weights) for total in search.objectives) > search.tuning.many_penalties
    return search.tuning.small_share if many else 100


def race(search: Search, first: Callable[[Search], None], rival: str, percent: int) -> None:
    """Run `first` until it or `rival` finishes. The rival does `percent` of the first's work.

    It is named as `module:function`, so that a short search does not pay for importing it. News comes in
    between any two steps, so both methods must bear that the incumbent, the bound and the archive improve at
    any time.
    """
    budget, tuning = search.budget, search.tuning
    link: Link | None = None

    def exchange() -> None:
        nonlocal link
        if link is None:
            from moco.portfolio.link import Link

            link = Link(search, rival)
        turn = max(tuning.turn, budget.work // max(tuning.turns_to_double, 1)) + 1
        link.exchange(turn * percent // 100)
        if search.finished:
            raise _Finished
        budget.alarm = budget.work + turn, exchange

    head_start = tuning.head_start + tuning.head_start_per_clause * len(search.problem.clauses)
    budget.alarm = budget.work + head_start, exchange
    try:
        first(search)
    except _Finished:
        pass
    finally:
        budget.alarm = None
        if link:
            link.close()
