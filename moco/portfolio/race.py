"""The leader's side of a race: it runs in the caller's thread, and calls in a rival after its head start."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from moco.algorithms import Step, run_steps
from moco.search.state import Search

if TYPE_CHECKING:
    from moco.portfolio.link import Link


class _Finished(Exception):
    """The rival's news has completed the evidence."""


class Rival(NamedTuple):
    steps: Sequence[Step]
    percent: int = 100
    """Its work, as a share of the leader's."""
    start: int = 0
    """The work before which it is not worth starting, even once the head start is over."""


def is_short(search: Search) -> bool:
    """Whether the objectives have few enough penalties for a counter over each."""
    return sum(len(total.weights) for total in search.objectives) <= search.tuning.many_penalties


def race(search: Search, leader: Sequence[Step], choose: Callable[[], Rival], work_per_clause: int) -> None:
    """Run the leader until it or its rival finishes. The rival is chosen after the leader's head start,
    which grows by `work_per_clause`.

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

            link = Link(search, rival.steps)
            search.note(rival.steps[0].name)
        turn = max(tuning.turn, budget.work // max(tuning.turns_to_double, 1)) + 1
        link.exchange(turn * rival.percent // 100)
        if search.finished:
            raise _Finished
        budget.alarm = budget.work + turn, exchange

    head_start = tuning.head_start + work_per_clause * len(search.problem.clauses)
    budget.alarm = budget.work + head_start, exchange

    def end() -> None:
        budget.alarm = None
        if link:
            link.close()

    try:
        try:
            run_steps(search, leader)
        finally:
            end()
    except _Finished:
        pass
    finally:
        end()  # again, in case Ctrl-C landed in the first
