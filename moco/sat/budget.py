"""The wall-clock budget. Searches never look at it: the kernel raises `Expired` through them."""

import math
import threading
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

_POLL_SECONDS = 0.01


class Expired(Exception):
    """The budget has ended, or the caller has cancelled."""


class Budget:
    """A deadline `seconds` from now, which `cancel` brings forward to the moment it is set.

    `reserve` is the time kept back for the caller's own work after the search.
    """

    def __init__(self, seconds: float | None = None, cancel: threading.Event | None = None) -> None:
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds
        self._cancel = cancel
        self.reserve = 0.0

    def remaining(self) -> float:
        if self._cancel is not None and self._cancel.is_set():
            return 0.0
        return max(0.0, self._deadline - self.reserve - time.monotonic())

    def check(self) -> None:
        if not self.remaining():
            raise Expired

    def watch(self, work: Callable[[], T], interrupt: Callable[[], object]) -> T:
        """Run a long native call that releases the GIL, and interrupt it when the budget ends.

        The call gets a thread of its own, so that the caller's thread can still run signal handlers. That
        thread has ended by the time this returns or raises.
        """
        results: list[T] = []
        errors: list[BaseException] = []

        def run() -> None:
            try:
                results.append(work())
            except BaseException as error:
                errors.append(error)

        worker = threading.Thread(target=run, name="moco-solver")
        worker.start()
        try:
            while worker.is_alive():
                self.check()
                worker.join(_POLL_SECONDS)
        finally:
            if worker.is_alive():
                interrupt()
            worker.join()
        if errors:
            raise errors[0]
        return results[0]
