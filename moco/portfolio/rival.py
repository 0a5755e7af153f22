"""Runs the second method of a race, the rival. This is the same in a thread and in a worker process."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from moco.algorithms import Step, run_steps
from moco.portfolio.news import Correspondent, News
from moco.problem import Problem
from moco.sat.budget import Budget, Expired
from moco.search.state import GapReached, Infeasible, Levels, Search
from moco.tuning import Tuning


class Task(NamedTuple):
    steps: Sequence[Step]
    problem: Problem
    levels: Levels
    pareto: bool
    tuning: Tuning
    gap: float


Turn = tuple[News, int]
"""What the leader has found, and how much work the rival is to do."""


def serve(
    task: Task, receive: Callable[[], Turn | None], send: Callable[[News | Exception], None], budget: Budget
) -> None:
    """Answer each turn with news, until the method ends or `receive` gives `None`."""
    search = Search(task.problem, task.levels, task.pareto, budget, tuning=task.tuning, gap=task.gap)
    correspondent = Correspondent(search)
    budget.shared, due = True, 0

    def begin_turn() -> None:
        nonlocal due
        while due <= budget.work:  # if a step has overrun its turn, skip turns to make up for it
            if due:
                send(correspondent.write())
            if (turn := receive()) is None:
                raise Expired
            correspondent.read(turn[0])
            due += turn[1] + 1
        budget.alarm = due, begin_turn

    try:
        try:
            begin_turn()
            run_steps(search, task.steps)
        except Infeasible:
            search.refute()
        except GapReached:
            pass
        send(correspondent.write())
        while receive() is not None:
            send(correspondent.write())
    except Expired:
        pass
    except Exception as error:
        send(error)
