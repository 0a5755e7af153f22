"""A small program that runs one command under limits, measures it, and outlives every process it starts.

It stands between the replay and a solver for two reasons. Linux counts the size of a parent into its child's
peak memory, and this parent is small. And it is still there to clean up when the replay has been killed,
which it learns from the end of its standard input. It imports only the standard library.
"""

import ctypes
import fcntl
import json
import os
import resource
import select
import shutil
import signal
import sys
import time
from contextlib import suppress
from typing import Any, NoReturn

_POLL_SECONDS = 0.05
_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36


class _Descendants:
    """The processes below this one, whatever group or session they have moved to."""

    def __init__(self) -> None:
        self._strangers: set[int] = set()

    def sizes(self) -> dict[int, int]:
        """The resident bytes of each, by process id."""
        alive = {int(name) for name in os.listdir("/proc") if name.isdigit()}
        parents, pages = {}, {}
        for pid in alive - self._strangers:
            with suppress(OSError, IndexError), open(f"/proc/{pid}/stat", "rb") as stat:
                fields = stat.read().rpartition(b")")[2].split()
                parents[pid], pages[pid] = int(fields[1]), int(fields[21])
        found: set[int] = set()
        generation = {os.getpid()}
        while generation := {pid for pid, parent in parents.items() if parent in generation}:
            found |= generation
        # A stranger never becomes a descendant. One whose parent has just gone is looked at again.
        known = self._strangers | {0}
        self._strangers = (self._strangers & alive) | {pid for pid in parents if parents[pid] in known}
        self._strangers.discard(os.getpid())
        return {pid: pages[pid] * os.sysconf("SC_PAGE_SIZE") for pid in found}

    def end(self) -> None:
        """Kill and reap them all. Orphans become children of this process, so no child means none is left."""
        with suppress(ChildProcessError):
            while True:
                if os.waitpid(-1, os.WNOHANG)[0] == 0:
                    for pid in self.sizes():
                        with suppress(ProcessLookupError):
                            os.kill(pid, signal.SIGKILL)
                    time.sleep(0.001)


def _claim_cores(count: int) -> list[int]:
    """Cores that no other run on this machine has, or failing that any. A claim ends with this process."""
    allowed = sorted(os.sched_getaffinity(0))
    start = os.getpid() % len(allowed)
    claimed: list[int] = []
    for core in allowed:
        if len(claimed) < count:
            with suppress(OSError):
                entry = os.open(f"/sys/devices/system/cpu/cpu{core}", os.O_RDONLY)
                fcntl.flock(entry, fcntl.LOCK_EX | fcntl.LOCK_NB)
                claimed.append(core)
    return list(dict.fromkeys(claimed + allowed[start:] + allowed))[:count]


def _become(command: list[str], folder: str, cores: list[int], libc: ctypes.CDLL) -> NoReturn:
    try:
        os.setpgid(0, 0)
        os.sched_setaffinity(0, cores)
        libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
        for number in (signal.SIGINT, signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(number, signal.SIG_DFL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for descriptor, name in ((1, "stdout"), (2, "stderr")):
            os.dup2(os.open(os.path.join(folder, name), os.O_WRONLY | os.O_CREAT, 0o600), descriptor)
        os.execvpe(command[0], command, {**os.environ, "TMPDIR": folder})
    except OSError as error:
        os.write(2, f"cannot start {command[0]}: {error.strerror}\n".encode(errors="replace"))
    finally:
        os._exit(127)


def _watch(pid: int, started: float, orders: dict[str, Any], below: _Descendants) -> tuple[str, int]:
    """Wait until the command ends or must. Gives why it was stopped, if so, and its processes' joint peak."""
    ended = os.pidfd_open(pid)
    stopped, peak, previous = "", 0, 0
    while True:
        deadline = started + orders["seconds"] + (orders["grace"] if stopped else 0)
        pause = max(0, min(_POLL_SECONDS, deadline - time.monotonic()))
        ready = select.select([ended, 0], [], [], pause)[0]
        if ready:
            return "abandoned" if 0 in ready else stopped, peak
        # A process that is about to exec shows its parent's pages for an instant, so a size must last.
        size = sum(below.sizes().values())
        peak, previous = max(peak, min(size, previous)), size
        if peak > orders["bytes"]:
            return "memory", peak
        if time.monotonic() >= deadline:
            if stopped:
                return stopped, peak
            stopped = "time"
            os.kill(pid, signal.SIGTERM)


def main() -> None:
    orders = json.loads(sys.argv[1])
    libc = ctypes.CDLL(None)
    libc.prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    below = _Descendants()
    cores = _claim_cores(orders["cores"])
    started = time.monotonic()
    pid = os.fork()
    if pid == 0:
        _become(orders["command"], orders["folder"], cores, libc)
    try:
        stopped, peak = _watch(pid, started, orders, below)
    except KeyboardInterrupt:
        stopped, peak = "abandoned", 0
    seconds = time.monotonic() - started
    os.kill(pid, signal.SIGKILL)
    _, status = os.waitpid(pid, 0)
    below.end()
    for pattern in orders["leftovers"]:
        with suppress(OSError):
            os.unlink(pattern.format(uid=os.getuid(), pid=pid))
    if stopped == "abandoned":
        shutil.rmtree(orders["folder"], ignore_errors=True)
        sys.exit(1)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak = max(peak, usage.ru_maxrss * 1024)
    ending = {
        "code": os.waitstatus_to_exitcode(status),
        "stopped": "memory" if peak > orders["bytes"] else stopped,
        "seconds": round(seconds, 4),
        "cpu_seconds": round(usage.ru_utime + usage.ru_stime, 4),
        "peak_mb": round(peak / 2**20, 1),
    }
    print(json.dumps(ending))


if __name__ == "__main__":
    main()
