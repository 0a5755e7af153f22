"""The first method's side: it runs in the caller's thread, and calls in a rival after its head start."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from moco.search.state import Search

if TYPE_CHECKING:
    from moco.portfolio.link import Link


class _Finished(Exception):
    """The rival's news has completed the evidence."""


class Rival(NamedTuple):
    """A function of a `Search`, by name, so that a short search does not import it and a worker can."""

    module: str
    function: str
    percent: int = 100
    """Of the first method's work."""
    start: int = 0
    """The work before which it is not worth starting, even once the head start is over."""


def is_short(search: Search) -> bool:
    """Whether the objectives have few enough penalties for a counter over each."""
    return sum(len(total.weights) for total in search.objectives) <= search.tuning.many_penalties


def suits_counters(search: Search) -> bool:
    """They suit short objectives, and hard clauses, whose cores cost weighted sums as much as any counter."""
    return is_short(search) or search.budget.conflicts * search.tuning.work_per_conflict >= search.budget.work


def share_for_counters(search: Search) -> int:
    """In percent of the first method's work. Where nearly every weight differs, cores come only in crumbs."""
    if not suits_counters(search):
        return search.tuning.small_share
    weights = [weight for total in search.objectives for weight in total.weights.values()]
    return search.tuning.large_share if 2 * len(set(weights)) > len(weights) else 100


def race(
    search: Search,
    first: Callable[[Search], None],
    choose: Callable[[], Rival],
    head_start: int | None = None,
) -> None:
    """Run `first` until it finishes, or the rival does that is chosen when its head start is over.

    News comes in between any two steps, so both methods must bear that the incumbent, the bound and the
    archive improve at any time.
    """
    budget, tuning = search.budget, search.tuning
    link: Link | None = None
    rival: Rival | None = None

    def exchange() -> None:
        nonlocal link, rival
        rival = rival or choose()
        if budget.work < rival.start:
            budget.alarm = rival.start, exchange
            return
        if link is None or link.inherited:
            from moco.portfolio.link import Link

            link = Link(search, rival.module, rival.function)
        turn = max(tuning.turn, budget.work // max(tuning.turns_to_double, 1)) + 1
        link.exchange(turn * rival.percent // 100)
        if search.finished:
            raise _Finished
        budget.alarm = budget.work + turn, exchange

    if head_start is None:
        head_start = tuning.head_start + tuning.head_start_per_clause * len(search.problem.clauses)
    budget.alarm = budget.work + head_start, exchange

    def end() -> None:
        budget.alarm = None
        if link:
            link.close()

    try:
        try:
            first(search)
        finally:
            end()
    except _Finished:
        pass
    finally:
        end()  # again, in case Ctrl-C landed in the first
