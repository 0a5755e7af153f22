"""The clock that budgets are counted on. It starts with the process, before Python has loaded."""

import os
import time


def _age() -> float:
    """How long the process has lived: from /proc on Linux, else the CPU time it has used."""
    try:
        with open("/proc/self/stat", "rb") as stat:
            ticks = int(stat.read().rpartition(b")")[2].split()[19])
        age = time.clock_gettime(time.CLOCK_BOOTTIME) - ticks / os.sysconf("SC_CLK_TCK")
    except (OSError, AttributeError, ValueError, IndexError):
        return time.process_time()
    # A shell that ends with `exec` hands over its own start time, and the time it waited is not ours.
    return age if 0 <= age <= 10 * time.process_time() + 0.2 else time.process_time()


_START = time.monotonic() - _age()


def elapsed() -> float:
    """Seconds since the process started."""
    return time.monotonic() - _START
