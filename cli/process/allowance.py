"""The time that a command may still take, and a way to hold any step to it."""

import math
import sys
from collections.abc import Callable
from threading import Event, Thread
from typing import TypeVar

from cli.process import clock

T = TypeVar("T")

_POLL = 0.02
_GRACE = 0.2
"""How far past the budget the wording of a result may run. The process must end within 0.5 s of it."""
_AFTER_SIGNAL = 2.0
_SWITCH = 1e-4
"""An abandoned step holds the interpreter lock this long after each of our system calls, not 5 ms."""


class Overdue(Exception):
    """A step was abandoned, because the time ran out or a signal came."""


class Allowance:
    """A budget in seconds from process start (0 is none), and the event that ends it early."""

    def __init__(self, budget: float, stop: Event) -> None:
        self.budget = budget
        self.stop = stop
        self.interrupted = self.out_of_memory = False
        self._end = budget or math.inf

    def left(self, reserve: float = 0.0) -> float | None:
        """The seconds left, less a reserve of at most half of them. `None` is no limit."""
        if self._end == math.inf:
            return None
        left = self._end - clock.elapsed()
        return max(left - reserve, left / 2)

    @property
    def nearly_spent(self) -> bool:
        """Whether a search that has just ended ran out of time, given that it keeps some in reserve."""
        return 0 < self.budget < 2 * clock.elapsed() + 1

    def wrap_up(self) -> None:
        """End the search. If a signal did that, the output still gets a moment."""
        if self.stop.is_set():
            self.interrupted = True
            self.stop.clear()
            self._end = min(self._end, clock.elapsed() + _AFTER_SIGNAL)

    def renew(self) -> None:
        """Start the budget again, after waiting for a person."""
        self._end = clock.elapsed() + (self.budget or math.inf)

    def run(self, step: Callable[[], T], *, grace: bool = False, reserve: float = 0.0) -> T:
        """The value of a step that cannot stop by itself, such as reading from a pipe. Raises `Overdue`.

        An abandoned step runs on in its thread until the process ends, so it must write no result.
        It is abandoned `reserve` seconds early, for the work that follows it.
        """
        values: list[T] = []
        errors: list[BaseException] = []

        def work() -> None:
            try:
                values.append(step())
            except BaseException as error:
                errors.append(error)

        end = self._end + (_GRACE if grace else 0) - reserve
        if reserve and clock.elapsed() >= end:
            raise Overdue
        thread = Thread(target=work, daemon=True)
        thread.start()
        while thread.is_alive() and not self.stop.is_set() and clock.elapsed() < end:
            thread.join(_POLL)
        if errors:
            raise errors[0]
        if not values:
            sys.setswitchinterval(_SWITCH)
            raise Overdue
        return values[0]
