"""The programs on a system that has none of Linux's or Unix's own modules and calls."""

import subprocess
import sys

import pytest

from tests.cli.program import PATIENCE, ROOT

# Libraries are loaded first, since they choose their own ways by the real system.
ELSEWHERE = """
import os, subprocess, sys, sysconfig, time, typer, rich.console
sysconfig.get_config_vars()
sys.platform = "other"
sys.modules.update(dict.fromkeys(["fcntl", "resource", "termios", "pty", "pwd", "grp"]))
for name in "sched_getaffinity", "sched_setaffinity", "pidfd_open", "fork", "sysconf", "getuid", "killpg":
    delattr(os, name)
del time.CLOCK_BOOTTIME
from cli.programs.{} import main
main()
"""


def elsewhere(program, line):
    command = [sys.executable, "-c", ELSEWHERE.format(program), *line.split()]
    folder = ROOT / "tests/release/first"
    with (folder / "mail.edsp").open() as scenario:
        return subprocess.run(
            command, cwd=folder, stdin=scenario, capture_output=True, text=True, timeout=PATIENCE
        )


@pytest.mark.parametrize(
    ("program", "line"),
    [
        ("resolve", "--help"),
        ("resolve", "install foo -c pareto"),
        ("resolve", "why-not foo=2.0 --install foo"),
        ("resolve", "solve mail.edsp"),
        ("resolve", "check problems/editor.cudf right.cudf"),
        ("resolve", "moco clauses.opb"),
        ("resolve", "bench --report --results results-v1.jsonl"),
        ("cudf", "problems/editor.cudf"),
        ("edsp", ""),
    ],
)
def test_a_command_needs_no_linux(program, line):
    ended = elsewhere(program, line)
    assert ended.returncode == 0, ended.stderr
    assert ended.stdout
    assert not ended.stdout.startswith("Error")


@pytest.mark.parametrize("more", ["", "--scheduler tcp://127.0.0.1:0"])
def test_a_replay_says_in_one_line_that_it_does(tmp_path, more):
    ended = elsewhere("resolve", f"bench problems --results {tmp_path}/replay.jsonl {more}")
    [line] = ended.stderr.splitlines()
    assert (ended.returncode, ended.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert line.startswith("error: a replay needs Linux")
