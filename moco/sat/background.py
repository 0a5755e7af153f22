"""A thread that can be waited for, whatever line of the waiting thread Ctrl-C lands on.

`Thread` alone cannot. If `join` is interrupted, Python 3.11 marks a running thread as ended. If `start` is,
the thread may or may not run, and `join` refuses to wait for it.
"""

import threading
from collections.abc import Callable

_START_SECONDS = 1.0
_POLL_SECONDS = 0.01


class Background:
    """Runs a function that raises nothing. As a daemon, it never holds up the host's exit."""

    def __init__(self, name: str, function: Callable[[], None]) -> None:
        self._function = function
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._maybe_started = self._began = self._ended = False
        self._running = threading.Lock()
        self._running.acquire()

    def start(self) -> None:
        self._maybe_started = True
        try:
            self._thread.start()
        except RuntimeError as error:
            if isinstance(error.__context__, KeyboardInterrupt):  # It broke the lock that `start` waits on.
                raise error.__context__ from None
            self._maybe_started = False
            raise MemoryError("cannot start a thread") from error

    def wait(self, seconds: float) -> bool:
        """Whether the function has returned, after waiting at most so long."""
        return self._ended or self._running.acquire(timeout=seconds)

    def join(self) -> None:
        """Wait until the thread is gone. It is safe to call again, and without `start`."""
        if self._maybe_started and (
            self.wait(_POLL_SECONDS) or self._began or self.wait(_START_SECONDS) or self._began
        ):
            while not self.wait(_POLL_SECONDS):
                pass
            self._thread.join()
        self._maybe_started = False

    def _run(self) -> None:
        self._began = True
        try:
            self._function()
        finally:
            self._ended = True
            self._running.release()
