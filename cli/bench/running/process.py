"""One command in a process of its own, under limits on time, memory and cores."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import Literal

from cudf_parser import InputError

GRACE_SECONDS = 2.0
"""How long a solver has between SIGTERM and SIGKILL to write its best plan."""


class Abandoned(Exception):
    """The run was cut short from outside, so it says nothing about the solver."""


@dataclass(frozen=True)
class Ending:
    """How a process ended. `code` is minus the signal if one killed it; `stopped` is the limit it met."""

    code: int
    stopped: Literal["", "time", "memory"]
    seconds: float
    cpu_seconds: float
    peak_mb: float


def supervise(
    command: Sequence[str],
    folder: Path,
    seconds: float,
    memory_mb: int,
    *,
    cores: int = 1,
    leftovers: Sequence[str] = (),
    stop: Event | None = None,
) -> Ending:
    """Run a command with `folder` as its TMPDIR and the files `stdout` and `stderr` there as its streams.

    The memory limit is on the resident size of all its processes together, so reserved address space costs
    nothing. `leftovers` names files that it may leave elsewhere, with `{uid}` and `{pid}` for its own ids.
    """
    if cores > len(os.sched_getaffinity(0)):
        raise InputError(f"--cores {cores} is more than this machine has ({len(os.sched_getaffinity(0))})")
    orders = {
        "command": list(command),
        "folder": str(folder),
        "seconds": seconds,
        "cores": cores,
        "grace": GRACE_SECONDS,
        "bytes": memory_mb << 20,
        "leftovers": list(leftovers),
    }
    program = [sys.executable, "-I", "-S", str(Path(__file__).with_name("supervisor.py")), json.dumps(orders)]
    pipe = subprocess.PIPE
    with subprocess.Popen(program, stdin=pipe, stdout=pipe, start_new_session=True) as supervisor:
        while stop is None or not stop.is_set():
            try:
                if supervisor.wait(0.1) == 0 and supervisor.stdout:
                    return Ending(**json.load(supervisor.stdout))
                break
            except subprocess.TimeoutExpired:
                continue
    raise Abandoned(f"the process that supervised {command[0]} was stopped")


def last_words(folder: Path, code: int) -> str:
    """How a supervised command ended, and the last line of its stderr."""
    with (folder / "stderr").open("rb") as stream:
        stream.seek(max(0, stream.seek(0, os.SEEK_END) - 400))
        said = stream.read().decode(errors="replace").replace(f"{folder}/", "").strip().splitlines()[-1:]
    how = f"exit {code}" if code > 0 else signal.strsignal(-code) if code else "no output"
    return ": ".join([str(how), *said])
