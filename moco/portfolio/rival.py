"""The rival's side, which is the same in a thread and in a worker process."""

import gc
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from importlib import import_module
from queue import SimpleQueue
from typing import NamedTuple

from moco.portfolio.news import Correspondent, News
from moco.problem import Problem
from moco.sat.budget import Budget, Expired
from moco.search.state import Infeasible, Levels, Search
from moco.tuning import Tuning


class Task(NamedTuple):
    module: str
    function: str
    problem: Problem
    levels: Levels
    pareto: bool
    tuning: Tuning


Turn = tuple[News, int]
"""What the first method has found, and how much work the rival is to do."""


def serve(
    task: Task, receive: Callable[[], Turn | None], send: Callable[[News | Exception], None], budget: Budget
) -> None:
    """Answer each turn with news, until the method ends or `receive` gives `None`."""
    search = Search(task.problem, task.levels, task.pareto, budget, tuning=task.tuning)
    correspondent = Correspondent(search)
    budget.shared, due = True, 0

    def begin_turn() -> None:
        nonlocal due
        while due <= budget.work:  # a step that overran its turn is paid for by the next ones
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
            getattr(import_module(task.module), task.function)(search)
        except Infeasible:
            search.refute()
        send(correspondent.write())
        while receive() is not None:
            send(correspondent.write())
    except Expired:
        pass
    except Exception as error:
        send(error)


def work() -> None:
    """The worker process: pickles on stdin and stdout. It ends the moment that its parent's pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what a signal means
    gc.disable()
    task, turns = pickle.load(sys.stdin.buffer), SimpleQueue[Turn]()

    def listen() -> None:
        try:
            while True:
                turns.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    def send(news: News | Exception) -> None:
        pickle.dump(news, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    threading.Thread(target=listen).start()
    serve(task, turns.get, send, Budget())
