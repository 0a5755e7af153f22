"""The budget of a search. Algorithms never look at it: whatever can take long raises `Expired` through them.

The wall clock only ends a search. Every other choice, such as which of two methods runs next, goes by a count
of work, which is the same on every machine. One unit is one propagation of the SAT solver, about 0.15
microseconds, and other steps add an estimate.
"""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

from moco.sat.background import Background
from moco.sat.memory import MemoryGuard, is_limited

T = TypeVar("T")

POLL_SECONDS = 0.01
"""A thread that waits for another looks at the budget this often."""
_WORK_PER_MEMORY_CHECK = 20_000
"""Under a limit on memory, the use of it is read from the system after so much work."""
_BATCH = 200
"""So many clauses are handled between two looks at the budget, which is quick even if all are very long."""


def batches(items: Iterable[T]) -> Iterator[list[T]]:
    """The items in lists that are short enough to handle without a look at the budget."""
    remaining = iter(items)
    while batch := list(islice(remaining, _BATCH)):
        yield batch


class Expired(Exception):
    """The budget has ended, or the caller has cancelled.

    The `Search` stays valid. Solvers and counters may be half updated, and must not be used again.
    """


class Budget:
    """A deadline `seconds` from now, which `cancel` brings forward to the moment it is set.

    `reserve` is the time kept back for the caller's own work after the search.
    """

    def __init__(self, seconds: float | None = None, cancel: threading.Event | None = None) -> None:
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds
        self._cancel = cancel
        self.reserve = 0.0
        self.work = self.conflicts = 0
        self.shared = False
        """Whether a rival is at work on the same problem."""
        self.alarm: tuple[int, Callable[[], None]] | None = None
        """An amount of work, and what to call once it is done. The call must set the next alarm."""
        self._memory = MemoryGuard() if is_limited() else None
        self._memory_due = 0

    def remaining(self) -> float:
        if self._cancel is not None and self._cancel.is_set():
            return 0.0
        return max(0.0, self._deadline - self.reserve - time.monotonic())

    def check(self, work: int = 0) -> None:
        """Charge for some work. Raises `Expired` if the budget has ended, and `MemoryError` near a limit."""
        self.work += work
        if not self.remaining():
            raise Expired
        if self._memory and self.work >= self._memory_due:
            self._memory_due = self.work + _WORK_PER_MEMORY_CHECK
            self._memory.check()
        if self.alarm and self.work >= self.alarm[0]:
            ring, self.alarm = self.alarm[1], None
            ring()

    def watch(self, call: Callable[[], T], interrupt: Callable[[], object]) -> T:
        """Run a long native call that releases the GIL, and interrupt it when the budget ends.

        The call gets a thread of its own, so that the caller's thread can still run signal handlers. That
        thread has ended by the time this returns or raises.
        """
        results: list[T] = []
        errors: list[BaseException] = []

        def run() -> None:
            try:
                results.append(call())
            except BaseException as error:
                errors.append(error)

        def end() -> None:
            if not (results or errors):
                interrupt()
            thread.join()

        if self._memory:
            self._memory.check()
        thread = Background("moco-solver", run)
        try:
            try:
                thread.start()
                while not thread.wait(POLL_SECONDS):
                    if not self.remaining():
                        raise Expired
                    if self._memory:
                        self._memory.check()
            finally:
                end()
        finally:
            end()  # again, in case Ctrl-C landed in the first
        if errors:
            raise errors[0]
        return results[0]
