"""Ways to run `resolve` in a test: inside this process, as a process of its own, and on a terminal."""

import os
import pty
import random
import select
import shlex
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import NamedTuple

import pytest

from cli.process import clock
from cli.programs.resolve import run

PROGRAM = [sys.executable, "-c", "from cli.programs.resolve import main; main()"]
ROOT = Path(__file__).parents[2]
PATIENCE = 60
"""Seconds after which a process counts as hung. No test here measures speed."""

os.environ.pop("COLUMNS", None)  # Screens are compared at the width of a pipe.


class Ended(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def resolve(capfd, monkeypatch, tmp_path):
    """Run a command line in this process, in an empty folder, with the clock at zero."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RESOLVE_UNIVERSE", raising=False)

    def call(line):
        monkeypatch.setattr(clock, "_START", time.monotonic())
        return Ended(run(shlex.split(line), Event()), *capfd.readouterr())

    return call


@contextmanager
def started(*words, env=(), **streams):
    """A `resolve` process, killed on the way out if it still runs."""
    kept = {key: value for key, value in os.environ.items() if key not in ("NO_COLOR", "RESOLVE_UNIVERSE")}
    environment = kept | {"TERM": "xterm", "PYTHONPATH": str(ROOT), **dict(env)}
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    with subprocess.Popen([*PROGRAM, *map(str, words)], env=environment, text=True, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def finish(process):
    out, err = process.communicate(timeout=PATIENCE)
    return Ended(process.returncode, out, err)


class Terminal:
    """A pseudo-terminal. Give `device` to a process, then read what it shows and type at it."""

    def __enter__(self):
        self._screen, self.device = pty.openpty()
        self.shown = ""
        return self

    def __exit__(self, *_):
        os.close(self._screen)
        os.close(self.device)

    def wait_for(self, text):
        while text not in self.shown:
            assert select.select([self._screen], [], [], PATIENCE)[0], f"{text!r} is not in {self.shown!r}"
            self.shown += os.read(self._screen, 1 << 16).decode(errors="replace")

    def type(self, text):
        os.write(self._screen, text.encode())


def endless_problem(size=500):
    """Plans are easy to find, and the one with the most packages is a maximum independent set."""
    chance = random.Random(1)
    stanzas = [
        f"package: p{n}\nversion: 1\nconflicts: "
        + ", ".join(f"p{other}" for other in chance.sample(range(size), 10))
        + f"\nsize: {chance.randint(1, 9)}\n"
        for n in range(size)
    ]
    return "\n".join(["preamble: \nproperty: size: nat\n", *stanzas, "request: \ninstall: p0\n"])
