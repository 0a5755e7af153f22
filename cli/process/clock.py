"""The clock that budgets are counted on. It starts with the process, before Python has loaded."""

import math
import os
import re
import time

_UNITS = {"ms": 0.001, "": 1, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600}


def _age() -> float:
    """How long the process has lived: from /proc on Linux, else the CPU time it has used."""
    try:
        with open("/proc/self/stat", "rb") as stat:
            ticks = int(stat.read().rpartition(b")")[2].split()[19])
        age = time.clock_gettime(time.CLOCK_BOOTTIME) - ticks / os.sysconf("SC_CLK_TCK")
    except (OSError, AttributeError, ValueError, IndexError):
        return time.process_time()
    # After a shell's `exec`, the start time is the shell's. An age far above our CPU time shows that.
    return age if 0 <= age <= 10 * time.process_time() + 0.2 else time.process_time()


_START = time.monotonic() - _age()


def elapsed() -> float:
    """Seconds since the process started."""
    return time.monotonic() - _START


def seconds(text: str) -> float:
    """A time as people type it: `5`, `5s`, `500ms`, `2m`, `1h` or `1m30s`. Raises `ValueError`."""
    part = r"((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?) *(ms|sec|s|min|m|h|$) *"
    typed = text.strip().lower().removeprefix("+")
    if re.fullmatch(f"(?:{part})+", typed):
        total = sum(float(number) * _UNITS[unit] for number, unit in re.findall(part, typed))
        if total < math.inf:
            return total
    raise ValueError("give a time such as 10, 5s, 500ms or 2m, or 0 for no limit")
