"""However `resolve` is stopped, it gives what it has, and leaves neither a traceback nor a partial file."""

import json
import os
import resource
import signal
import subprocess
from contextlib import suppress

import pytest

from cli.commands.reading import EXAMPLE
from tests.cli.program import PATIENCE, Terminal, endless_problem, finish, started

SIGNALS = [signal.SIGINT, signal.SIGTERM]
ORDERS = [
    "+count(solution)",
    "-leximax[+count(solution),+sum(solution,size)]",
    "pareto:+count(solution),+sum(solution,size)",
]


@pytest.fixture
def endless(tmp_path):
    path = tmp_path / "endless.cudf"
    path.write_text(endless_problem())
    return path


@pytest.mark.parametrize("command", [["solve"], ["moco"], ["why", "foo", "-u"]])
def test_the_budget_ends_a_read_that_never_would(command):
    with started(*command, "-", "-t", 0.5, "--json", stdin=subprocess.PIPE) as process:
        assert process.wait(PATIENCE) == 3
        report = json.load(process.stdout)
    assert (report["status"], report["plans"]) == ("timeout", [])


@pytest.mark.parametrize("number", SIGNALS)
def test_a_signal_while_reading(tmp_path, number):
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    with started("solve", fifo, "-t", 0, "-o", tmp_path / "out") as process, open(fifo, "w"):
        process.send_signal(number)
        assert finish(process) == (3, "", "Interrupted before any plan was found.\n")
    assert os.listdir(tmp_path) == ["fifo"]


@pytest.mark.parametrize(("criteria", "number"), [*zip(ORDERS, SIGNALS * 2, strict=False)])
def test_a_signal_while_searching_gives_the_best_so_far(endless, tmp_path, criteria, number):
    out = tmp_path / "out.cudf"
    words = ["solve", endless, "-c", criteria, "-t", 0, "--json", "-o", out]
    with Terminal() as terminal, started(*words, stderr=terminal.device) as process:
        terminal.wait_for("Best: count(solution)")
        process.send_signal(number)
        code, text, _ = finish(process)
    report = json.loads(text)
    assert (code, report["status"]) == (0, "feasible")
    assert out.read_text().count("installed: true") in [plan["values"][0] for plan in report["plans"]]


def test_an_interrupted_plan_is_shown_with_its_reasons(endless):
    with (
        Terminal() as terminal,
        started("solve", endless, "-c", ORDERS[0], "-t", 600, stderr=terminal.device) as process,
    ):
        terminal.wait_for("Best: ")
        process.send_signal(signal.SIGINT)
        code, out, _ = finish(process)
    assert code == 0
    assert " s left" in terminal.shown
    assert "Not proven best (interrupted)" in out
    assert "requested" in out


@pytest.mark.parametrize("words", [["upgrade"], ["upgrade", "--json"], ["upgrade", "-o", "-"]])
def test_a_closed_pipe_is_silent(words):
    reading, writing = os.pipe()
    os.close(reading)
    with started(*words, "-u", EXAMPLE, stdout=writing) as process:
        os.close(writing)
        assert finish(process) == (2, None, "")


def test_insisting_ends_a_write_that_nobody_reads(tmp_path):
    problem, out = tmp_path / "problem", tmp_path / "out"
    os.mkfifo(problem)
    os.mkfifo(out)
    with started("solve", problem, "-t", 0, "-o", out) as process:
        # A solution larger than the pipe holds keeps the writer waiting after its first byte is read.
        stanzas = (f"package: {'p' * 900}{n}\nversion: 1\ninstalled: true\n\n" for n in range(2000))
        problem.write_text("".join(stanzas) + "request: \n")
        with open(out, "rb", buffering=0) as reader:
            reader.read(1)
            for _ in range(PATIENCE):
                process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(1)
            assert process.returncode == -signal.SIGTERM


def small_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


def test_a_full_disk_leaves_the_old_solution(tmp_path):
    out = tmp_path / "out.cudf"
    out.write_text("old")
    with started(
        "solve", EXAMPLE, "-o", out, preexec_fn=small_disk, env={"PYTHONDONTWRITEBYTECODE": "1"}
    ) as process:
        assert finish(process) == (2, "", f"error: {out}: File too large\n")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("words", [["--json"], ["-o", "-"]])
def test_a_full_disk_leaves_nothing_on_a_redirected_stdout(tmp_path, words):
    out = tmp_path / "log"
    out.write_text("old")
    limited = {"preexec_fn": small_disk, "env": {"PYTHONDONTWRITEBYTECODE": "1"}}
    with out.open("a") as log, started("solve", EXAMPLE, *words, stdout=log, **limited) as process:
        assert finish(process) == (2, None, "error: cannot write the output: File too large\n")
    assert out.read_text() == "old"


def test_a_broken_stderr_costs_no_result():
    reading, writing = os.pipe()
    os.close(reading)
    with started("install", "foo", "--json", stderr=writing) as process:
        os.close(writing)
        code, out, _ = finish(process)
    assert (code, json.loads(out)["status"]) == (0, "optimal")
