"""SIGINT and SIGTERM as a request to stop and show the best plan so far."""

import signal
import threading
import time

_PATIENCE = 3.0


def stop_on_signals() -> threading.Event:
    """An event that SIGINT and SIGTERM set from now on. Call it from the main thread.

    Poll it with `is_set`: a handler that ran while the main thread was inside `wait` could deadlock.
    One Ctrl-C often arrives twice, from the terminal and from a parent, so a prompt second signal is ignored.
    A signal some seconds after the first kills the process, which ends a write to a pipe that nobody reads.
    """
    stop = threading.Event()
    arrivals: list[float] = []

    def handle(number: int, _frame: object) -> None:
        arrivals.append(time.monotonic())
        if arrivals[-1] - arrivals[0] > _PATIENCE:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        if len(arrivals) == 1:
            stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handle)
    return stop
