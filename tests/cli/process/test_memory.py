"""Running out of memory is exit 2 with a message, or an Error stanza for apt."""

import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.program import PATIENCE, ROOT


def limited(code, megabytes, *words, **streams):
    def limit():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))

    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    command = [sys.executable, "-c", code, *map(str, words)]
    return subprocess.Popen(command, preexec_fn=limit, text=True, cwd=ROOT, **streams)


def program_that(body):
    return f"import os, time\nfrom cli.process.exits import *\nrun_as_process(lambda words, stop: {body})"


@pytest.mark.parametrize(("body", "code"), [("os.abort()", 2), ("os._exit(1)", 2), ("1", 1), ("0", 0)])
def test_only_the_program_itself_chooses_the_exit_code(body, code):
    with limited(program_that(body), 1000) as process:
        assert process.communicate(timeout=PATIENCE)[1] == "error: out of memory\n" * (code == 2)
    assert process.returncode == code


@pytest.mark.parametrize(("number", "code"), [(signal.SIGTERM, 3), (signal.SIGKILL, -signal.SIGKILL)])
def test_a_signal_reaches_the_program(number, code):
    body = "print(os.getpid(), flush=True) or any(time.sleep(0.01) for _ in iter(stop.is_set, True)) or 3"
    with limited(program_that(body), 1000) as process:
        child = int(process.stdout.readline())
        process.send_signal(number)
        try:
            process.communicate(timeout=PATIENCE)  # The pipes close only when the child has ended too.
        except subprocess.TimeoutExpired:
            os.kill(child, signal.SIGKILL)
            raise
    assert process.returncode == code


@pytest.mark.parametrize("program", ["resolve", "cudf", "edsp"])
def test_every_limit_gives_an_answer_or_the_message(program, tmp_path):
    problem, out = ROOT / "resolver/example.cudf", tmp_path / "out"
    words = {"resolve": ["solve", problem], "cudf": [problem, out, "paranoid"], "edsp": []}[program]
    answered = set()
    for megabytes in (24, 32, 40, 52, 200):
        with Path(ROOT / "fixtures/edsp/mail.edsp").open() as scenario:
            process = limited(
                f"from cli.programs.{program} import main; main()", megabytes, *words, stdin=scenario
            )
            output, complaint = process.communicate(timeout=PATIENCE)
        ran_out = (output + complaint).rstrip().endswith("out of memory")
        assert process.returncode == (2 if ran_out and program != "edsp" else 0)
        assert "Traceback" not in complaint
        answered.add(not ran_out)
    assert answered == {True, False}
