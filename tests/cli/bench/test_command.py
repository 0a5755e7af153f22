import csv
import json
import os
import signal
import subprocess
import sys
from threading import Event

import pytest

from cli.bench.records import appending
from cli.programs.resolve import run
from tests.cli.bench.samples import (
    EDITOR,
    FIXTURES,
    WRITE_PLAN,
    eventually,
    is_alive,
    lines_of,
    record,
    shell,
)

PROBLEMS = FIXTURES / "problems"
RECORDED = ["--report", "--results", FIXTURES / "results-v1.jsonl"]


@pytest.fixture
def bench(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (run(["bench", *map(str, words)], Event()), *capfd.readouterr())


def table(path):
    with open(path) as file:
        return list(csv.reader(file))[1:]


def test_a_replay_prints_a_victory_table_and_runs_nothing_twice(bench, tmp_path):
    words = [PROBLEMS, "-c", "leximax", "--algorithm", "mss", "--solver", shell('echo FAIL > "$2"'), "-j", 2]
    code, report, _ = bench(*words)
    assert code == 0
    assert "Victory table" in report
    assert ["mss", "-", "50"] in [line.split() for line in report.splitlines()]
    assert "false claim of impossibility" in report
    assert max(map(len, report.splitlines())) <= 80
    results = lines_of(tmp_path / "replay.jsonl")
    assert len(results) == 4
    assert bench(*words)[:2] == bench(*words[:-2], "--report")[:2] == (0, report)
    assert lines_of(tmp_path / "replay.jsonl") == results
    bench(EDITOR, *words[1:], "--again")
    assert len(lines_of(tmp_path / "replay.jsonl")) == 6


def test_known_answers_are_run_and_compared(bench):
    words = ["--answers", FIXTURES / "answers.jsonl", "--order", "lex", "--solver", shell(WRITE_PLAN)]
    assert bench(*words, "--csv", "out")[0] == 0
    assert table("out/lex-answers.csv") == [
        ["auto", "3", "3", "3", "0", ""],
        ["stand-in", "3", "0", "0", "0", ""],
    ]
    assert [row[:2] for row in table("out/lex-faults.csv")] == [["stand-in", "problems/nested/clash.cudf"]]


def test_time_ratios_leave_out_unfinished_runs(bench, tmp_path):
    with appending(tmp_path / "replay.jsonl") as (_, add):
        for case, ours, theirs in [("a", 1.0, 2.0), ("b", 0.5, 4.0), ("c", 1.0, 10.0)]:
            add(record("rival", case=case, status="unsatisfiable" if theirs < 10 else None, seconds=theirs))
            add(record("auto", case=case, status="unsatisfiable", seconds=ours, peak_mb=ours * 30))
    assert "| rival | 2 | 1 | 0 | 4.00 | 2.00 | 8.00 | 30 | 0 |" in bench("--report", "--markdown")[1]


def test_a_report_is_redrawn_in_every_form(bench, tmp_path):
    code, report, _ = bench(*RECORDED, "--markdown", "--csv", "out", "--plots", "out")
    assert code == 0
    assert "| p-minimal | 1.0000 | 0.0000 | 1.0000 | 0 |" in report
    assert report.count("\n### ") + 1 == len(list(tmp_path.glob("out/*.csv")))
    assert len(table("out/runs.csv")) == len(lines_of(FIXTURES / "results-v1.jsonl"))
    pictures = {path.name: path.read_bytes()[1:4] for path in tmp_path.glob("out/*.png")}
    assert pictures == {
        f"{order}-{kind}.png": b"PNG" for order in ("lex", "pareto") for kind in ("cactus", "quality")
    }


@pytest.mark.parametrize(
    ("module", "words", "code", "extra"),
    [
        ("matplotlib", [EDITOR, "--plots", "out"], 2, "matplotlib"),
        ("distributed", [EDITOR, "--scheduler", "tcp://127.0.0.1:0"], 2, "'dask[distributed]'"),
        ("moocore", RECORDED, 0, "moocore"),
    ],
)
def test_a_missing_extra_is_named(bench, monkeypatch, module, words, code, extra):
    monkeypatch.setitem(sys.modules, module, None)
    ended, _, said = bench(*words)
    assert ended == code
    assert f"pip install {extra}" in said


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "name a folder"),
        (["gone"], "no such file"),
        (["."], "holds no .cudf"),
        ([EDITOR, "-c", "-colour"], "unknown measure"),
        ([EDITOR, "--algorithm", "guess"], "unknown algorithm"),
        ([EDITOR, "--algorithm", "none"], "needs a --solver"),
        ([EDITOR, "--solver", "./gone"], "no program ./gone"),
        ([EDITOR, "--solver", "auto=true"], "two solvers are named auto"),
        ([EDITOR, "-t", "0"], "time limit"),
        ([EDITOR, "-t", "nan"], "time limit"),
        ([EDITOR, "--order", "best"], "unknown order"),
        ([EDITOR, "--order", "pareto", "-c", "trendy"], "no problem and criteria"),
        ([EDITOR, "--results", "."], "regular file"),
        ([EDITOR, "--scheduler", "tcp://127.0.0.1:x"], "Dask scheduler"),
        (["--report"], "replay.jsonl"),
        (["--report", "--again"], "runs nothing"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(bench, tmp_path, words, cause):
    code, report, said = bench(*words)
    assert (code, report) == (2, "")
    assert cause in said
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("number", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_killed_replay_leaves_nothing_and_resumes(bench, tmp_path, number, code):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    hang = 'if [ "$3" = trendy ] && [ ! -e pid ]; then echo $$ > pid; exec sleep 60; fi'
    solver = shell(f'echo "$3" >> started; {hang}; {WRITE_PLAN}')
    words = [
        str(EDITOR),
        "-c",
        "paranoid",
        "-c",
        "trendy",
        "-t",
        "60",
        "--algorithm",
        "none",
        "--solver",
        solver,
    ]
    command = [sys.executable, "-c", "from cli.programs.resolve import main; main()", "bench", *words]
    with subprocess.Popen(
        command, env={**os.environ, "TMPDIR": str(scratch)}, start_new_session=True
    ) as replay:
        eventually(lambda: lines_of(tmp_path / "pid"))
        os.killpg(replay.pid, number)
    assert replay.returncode == code
    eventually(lambda: not is_alive((tmp_path / "pid").read_text()) and not list(scratch.iterdir()), 30)
    assert bench(*words)[0] == 0
    assert lines_of(tmp_path / "started") == ["paranoid", "trendy", "trendy"]
    assert [json.loads(line)["status"] for line in lines_of(tmp_path / "replay.jsonl")] == ["feasible"] * 2
