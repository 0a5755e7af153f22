"""The way to a rival: a worker process if there is a core for it, or else a thread that runs by turns."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from queue import Empty, SimpleQueue

from moco.portfolio.news import Correspondent, News
from moco.portfolio.rival import Task, Turn, serve
from moco.sat.budget import Budget
from moco.search.state import Search

_POLL_SECONDS = 0.01
_WORKER = "import sys; sys.path[:] = sys.argv[1:]; from moco.portfolio.rival import work; work()"


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker() -> "subprocess.Popen[bytes] | None":
    """A fork is unsafe in a host that has threads, and `multiprocessing` would run its script again."""
    if getattr(sys, "frozen", False) or "python" not in os.path.basename(sys.executable or "").lower():
        return None  # the executable is the host's own program
    root = os.path.abspath(os.path.join(__file__, *[os.pardir] * 3))
    flags = "-ISB" if sys.dont_write_bytecode else "-IS"
    command = [sys.executable, flags, "-c", _WORKER, *map(str, sys.path), root]
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
    except OSError:
        return None


class Link:
    """Nothing that it starts outlives `close`."""

    def __init__(self, search: Search, module: str, function: str) -> None:
        self._search = search
        search.budget.shared = True
        self._correspondent = Correspondent(search)
        self._turns = SimpleQueue[Turn | None]()
        self._replies = SimpleQueue[News | Exception]()
        self._stop = threading.Event()
        self._owed = False
        self._reply: News | None = None
        self._worker = _start_worker() if min(search.cores or 2, available_cores()) > 1 else None
        task = Task(module, function, search.problem, search.levels, search.pareto, search.tuning)
        self._thread = threading.Thread(target=self._run, args=(task,), name="moco-rival")
        self._thread.start()

    def exchange(self, work: int) -> None:
        """Give the rival its next turn, and take in the news of its last."""
        self._await_reply()
        reply, self._reply = self._reply, None
        if reply:
            self._correspondent.read(reply)
        if not self._search.finished:
            self._turns.put((self._correspondent.write(), work))
            self._owed = True
            if self._worker is None:
                self._await_reply()

    def close(self) -> None:
        self._stop.set()
        self._turns.put(None)
        if self._worker:
            self._worker.kill()
        self._thread.join()
        if self._worker:
            with contextlib.suppress(OSError), self._worker:  # closes the pipes, and waits
                pass
            self._worker.wait()

    def _await_reply(self) -> None:
        while self._owed:
            self._search.budget.check()
            with contextlib.suppress(Empty):
                reply = self._replies.get(timeout=_POLL_SECONDS)
                if isinstance(reply, Exception):
                    raise reply
                self._reply, self._owed = reply, False

    def _run(self, task: Task) -> None:
        """Carry messages to the worker. If there is none, or it dies, the rival starts in this thread."""
        pending: list[Turn] = []
        if self._worker and self._worker.stdin and self._worker.stdout:
            try:
                pickle.dump(task, self._worker.stdin)
                while turn := self._turns.get():
                    pending = [turn]
                    pickle.dump(turn, self._worker.stdin)
                    self._worker.stdin.flush()
                    self._replies.put(pickle.load(self._worker.stdout))
                return
            except (OSError, EOFError, pickle.PickleError, AttributeError, TypeError):
                if self._stop.is_set():
                    return
            # The new rival has missed the earlier solutions, so it must not hear that they are proven, or
            # that they cover a box.
            pending = [(news._replace(proven=[], cleared=[]), work) for news, work in pending]
            self._correspondent = Correspondent(self._search)

        def receive() -> Turn | None:
            return pending.pop() if pending else self._turns.get()

        serve(task, receive, self._replies.put, Budget(cancel=self._stop))
