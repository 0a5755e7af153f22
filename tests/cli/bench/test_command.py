import csv
import json
import os
import re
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


def test_each_problem_has_a_row_with_the_solvers_side_by_side(bench, tmp_path):
    with appending(tmp_path / "replay.jsonl") as (_, add):
        add(record("auto", (2, 3), status="optimal", seconds=0.5))
        add(record("rival", (4, 0), seconds=10.0))
        add(record("auto", (1, 1), case="b", seconds=9.5))
        add(record("rival", case="b", seconds=10.0))
        add(record("auto", case="c", status="unsatisfiable", seconds=0.25))
    report = bench("--report", "--csv", "out")[1]
    assert table("out/leximax-problems-1.csv") == [
        ["a", "2 3*", "0.5", "4 0?", "10.0"],
        ["b", "1 1?*", "9.5", "timeout", "10.0"],
        ["c", "unsatisfiable", "0.25", "", ""],
    ]
    assert "a 2 3* 0.50 4 0? 10.00" in [" ".join(line.split()) for line in report.splitlines()]


@pytest.mark.parametrize("name", ["=1+1", "+1+1", "-1+1", "@SUM(1)", "\t=1+1", " =1+1", "a;=1+1", "a\n=1+1"])
def test_no_cell_is_a_formula(bench, tmp_path, name):
    with appending(tmp_path / "replay.jsonl") as (_, add):
        for solver in (name, "auto"):
            add(record(solver, (1,), case=name, criteria="-new", detail=name))
            add(record(solver, case=f"{name}2", criteria="-new", status="crash", detail=name))
    assert bench("--report", "--csv", "out")[0] == 0
    cells = [cell for path in tmp_path.glob("out/*.csv") for row in csv.reader(path.open()) for cell in row]
    parts = [part.strip() for cell in cells for part in re.split("[;\n]", cell)]
    assert any(part.endswith(name[-3:]) for part in parts)
    assert [part for part in parts if part.startswith(tuple("=+-@"))] == []


def test_no_name_reaches_the_terminal_as_an_escape_or_a_line_of_its_own(bench, tmp_path):
    name = "a\x1b[2J\x1b]0;title\x07\nforged\r.cudf"
    (tmp_path / name).write_bytes(EDITOR.read_bytes())
    code, *streams = bench(
        name, "--solver", shell(r"printf '\033[2J' >&2; exit 1"), "--results", f"{name}.jsonl"
    )
    lines = "".join(streams).split("\n")
    assert code == 0
    assert all(line.isprintable() and not line.startswith("forged") for line in lines)


def test_a_run_gets_the_cores_that_its_record_states(bench, tmp_path):
    counts = sorted({1, len(os.sched_getaffinity(0))})
    solver = f"count=sh -c 'echo {{cores}} $(nproc) >> {tmp_path}/seen; echo FAIL > {{out}}' {{in}}"
    words = [EDITOR, "--algorithm", "none", "--solver", solver]
    assert bench(*words)[0] == 0
    assert bench(*words, *(f"--cores={count}" for count in counts))[0] == 0
    assert lines_of(tmp_path / "seen") == [f"{count} {count}" for count in counts]
    assert [json.loads(line)["cores"] for line in lines_of(tmp_path / "replay.jsonl")] == counts
    code, _, said = bench(*words, "--cores", 100_000)
    assert code == 2
    assert "more than this machine has" in said


def test_runs_on_different_numbers_of_cores_are_different_entrants(bench, tmp_path):
    with appending(tmp_path / "replay.jsonl") as (_, add):
        for cores, seconds in (1, 3.0), (2, 1.5):
            add(record("auto", (1, 1), status="optimal", seconds=seconds, cores=cores))
    assert "| auto (2 cores) | 1 | 0 | 0 | 0.50 |" in bench("--report", "--markdown")[1]
    assert "(2 cores)" not in bench("--report", "--cores", 1)[1]


def test_a_report_writes_its_tables_without_matplotlib(bench, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    code, shown, said = bench(*RECORDED, "--csv", tmp_path / "tables", "--plots", tmp_path / "plots")
    assert (code, "Outcomes" in shown, "pip install matplotlib" in said) == (2, True, True)
    assert {"runs.csv", "lex-outcomes.csv"} <= {path.name for path in (tmp_path / "tables").iterdir()}


def test_verify_certifies_our_proofs_and_keeps_the_times_of_earlier_runs(bench, tmp_path):
    words = [PROBLEMS, "-c", "trendy", "-c", "install", "--solver", shell(WRITE_PLAN), "--csv", "out"]
    assert "Verified proofs" not in bench(*words[:3])[1]
    timed = [json.loads(line) for line in lines_of(tmp_path / "replay.jsonl")]
    assert bench(*words, "--verify")[0] == 0
    assert table("out/lex-certificates.csv") == [["auto", "4", "2", "2", "0"]]
    assert all("five measures, not version_lag" in row[3] for row in table("out/lex-unverified.csv"))
    results = lines_of(tmp_path / "replay.jsonl")
    verified = [each for each in map(json.loads, results) if each["certificate"] == "verified"]
    assert [each | {"certificate": ""} for each in verified] == timed
    bench(*words, "--verify")
    assert lines_of(tmp_path / "replay.jsonl") == results


def test_verify_refutes_a_recorded_proof_that_is_false(bench, tmp_path):
    bench(EDITOR)
    [result] = map(json.loads, lines_of(tmp_path / "replay.jsonl"))
    result["plans"][0]["values"][1] += 1
    (tmp_path / "replay.jsonl").write_text(json.dumps(result) + "\n")
    bench(EDITOR, "--verify", "--csv", "out")
    assert table("out/lex-faults.csv")[0][3] == "a certificate proves another answer"
    assert table("out/lex-outcomes.csv")[0][1:4] == ["1", "1", "0"]
