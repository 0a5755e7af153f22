"""Connects a search to its rival: a worker process if a processor is free, or else a thread."""

import contextlib
import os
import pickle
import threading
from collections.abc import Sequence
from queue import Empty, SimpleQueue

from moco.algorithms import Step
from moco.portfolio.news import Correspondent, News
from moco.portfolio.rival import Task, Turn, serve
from moco.portfolio.worker import Channel, Worker
from moco.sat.background import Background
from moco.sat.budget import POLL_SECONDS, Budget
from moco.search.state import Search


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Link:
    """Nothing runs before the first `exchange`, and nothing outlives `close`, even after an interrupt."""

    def __init__(self, search: Search, steps: Sequence[Step]) -> None:
        self._search = search
        self._task = Task(
            steps, search.problem, search.levels, search.pareto, search.tuning, search.wanted_gap
        )
        self._correspondent = Correspondent(search)
        self._turns = SimpleQueue[Turn | None]()
        self._replies = SimpleQueue[News | Exception]()
        self._stop = threading.Event()
        self._started = self._owed = self._has_worker = False
        self._reply: News | None = None
        self._owner = os.getpid()
        self._worker = Worker()
        self._thread = Background("moco-rival", self._run)

    @property
    def inherited(self) -> bool:
        """Whether the host has forked, and this is the child. The thread and the worker are its parent's."""
        return os.getpid() != self._owner

    def _start(self) -> None:
        self._started = True
        self._search.budget.shared = True
        if min(self._search.cores or 2, available_cores()) > 1:
            self._worker.start()
        self._has_worker = bool(self._worker.pids)
        self._thread.start()

    def exchange(self, work: int) -> None:
        """Give the rival its next turn, and take in the news of its last."""
        if not self._started:
            self._start()
        self._await_reply()
        reply, self._reply = self._reply, None
        if reply:
            self._correspondent.read(reply)
        if not self._search.finished:
            self._turns.put((self._correspondent.write(), work))
            self._owed = True
            if not self._has_worker:
                self._await_reply()

    def close(self) -> None:
        """It is safe to call again."""
        if not self.inherited:
            self._stop.set()
            self._turns.put(None)
            self._worker.kill()
            self._thread.join()
            self._worker.close()

    def _await_reply(self) -> None:
        while self._owed and not self.inherited:
            self._search.budget.check()
            with contextlib.suppress(Empty):
                reply = self._replies.get(timeout=POLL_SECONDS)
                if isinstance(reply, Exception):
                    raise reply
                self._reply, self._owed = reply, False

    def _run(self) -> None:
        """Carry messages to the worker. If there is none, or it dies, the rival starts in this thread."""
        try:
            channel = self._worker.channel
            pending = self._relay(channel) if self._has_worker and channel else []

            def receive() -> Turn | None:
                return pending.pop() if pending else self._turns.get()

            if not self._stop.is_set():
                serve(self._task, receive, self._replies.put, Budget(cancel=self._stop))
        except Exception as error:
            self._replies.put(error)

    def _relay(self, channel: Channel) -> list[Turn]:
        """Returns the turn that the worker has left unanswered, if any."""
        pending: list[Turn] = []
        with contextlib.suppress(OSError, EOFError, pickle.PickleError, AttributeError, TypeError):
            channel.send(self._task)
            while turn := self._turns.get():
                pending = [turn]
                channel.send(turn)
                self._replies.put(channel.receive())
        # A new rival has missed the earlier solutions, so it must not hear that they are proven, or that they
        # cover a box.
        self._correspondent = Correspondent(self._search)
        return [(news._replace(proven=[], cleared=[], approximations=[]), work) for news, work in pending]
