"""`resolve-cudf`, as opam and apt-cudf call it."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from threading import Event

import pytest

import resolver
from cli.commands.reading import EXAMPLE
from cli.process import clock
from cli.programs.cudf import run
from cli.programs.cudf_arguments import Call, read_call
from cudf_parser import InputError, load_solution
from resolver.plans.checker import Checker

PROGRAM = [sys.executable, "-c", "from cli.programs.cudf import main; main()"]
UNIVERSE = """\
package: app
version: 1
conflicts: app

package: app
version: 2
depends: lib
conflicts: app

package: lib
version: 1

package: rival
version: 1
conflicts: app

"""
PROBLEM = UNIVERSE + "request: test\ninstall: app\n"
IMPOSSIBLE = UNIVERSE + "request: test\ninstall: app, rival\n"


def pairs(text):
    found = re.findall(r"package: (\S+)\nversion: (\d+)\ninstalled: true\n", text)
    return [[name, int(version)] for name, version in found]


def pigeons(count):
    """One pigeon more than there are holes: no search proves in a test's time that one must stay out."""
    stanzas = [
        f"package: p{pigeon}\nversion: {hole}\nconflicts: "
        + ", ".join(f"p{other} = {hole}" for other in range(count) if other != pigeon)
        + f"\ndepends: step{pigeon}-{hole}\n\npackage: step{pigeon}-{hole}\nversion: 1\n"
        for pigeon in range(count)
        for hole in range(1, count)
    ]
    return "\n".join(stanzas) + "\nrequest: test\n"


@pytest.fixture(autouse=True)
def young_process(monkeypatch):
    """Budgets count from the start of the process, which here is that of the whole test run."""
    monkeypatch.setattr(clock, "elapsed", lambda: 0.0)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").write_text(PROBLEM)
    return tmp_path


@pytest.mark.parametrize(
    ("line", "job"),
    [
        ("", Call()),
        ("a", Call("a")),
        ("a -t 500ms --cores 2 --keep-installed", Call("a", timeout=0.5, cores=2, keep_installed=True)),
        ("a b -removed,-new", Call("a", "b", "-removed,-new")),
        ("a b +count(up) 60.", Call("a", "b", "+count(up)", timeout=60)),
        ("- - trendy --timeout 0.", Call(criteria="trendy", timeout=0)),
        ("-V1 -s --opt-strategy=5 -c -new a b", Call("a", "b", "-new")),
        ("--criterion=-new --timeout=1.5 a", Call("a", "-", "-new", timeout=1.5)),
        ("-i a -o b -lexagregate[-new] -lpsolve -v2", Call("a", "b", "-lexagregate[-new]")),
        ("-lp /engines/cbclp -o b -lex[-new]", Call("-", "b", "-lex[-new]")),
        ("-i a -o b leximax --algorithm gia", Call("a", "b", "leximax", "gia")),
        ("a b -u -removed,-unmet_recommends", Call("a", "b", "-removed,-unmet_recommends")),
        ("-t a b", Call("a", "b", "trendy")),
        ("-p --external-solver minisat+ a b -t 3", Call("a", "b", "paranoid", timeout=3)),
    ],
)
def test_command_lines(line, job):
    assert read_call(line.split()) == job


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a b -new -changed", "two values for the criteria: '-new' and '-changed'"),
        ("a b -u", "-u needs a value"),
        ("a b -new --timeout nan", "cannot read 'nan' as the timeout"),
        ("a b -new 1 more", "unexpected argument 'more'"),
        ("a b --fast", "unknown option --fast"),
        ("-e mine.lp a b", "the option -e is not supported"),
    ],
)
def test_bad_command_lines(line, message):
    with pytest.raises(InputError, match=message):
        read_call(line.split())


@pytest.mark.parametrize(
    "line",
    [
        "in out -notuptodate(solution)",
        "-i in -o out -lexagregate[-notuptodate]",
        "in out -u -notuptodate,-new",
    ],
)
def test_each_peers_command_line_gives_the_plan(line, folder, capfd):
    assert run(line.split(), Event()) == 0
    assert pairs((folder / "out").read_text()) == [["app", 2], ["lib", 1]]
    assert capfd.readouterr() == ("", "")


def test_every_case_of_the_corpus_gives_its_answer(corpus, tmp_path):
    lines = map(json.loads, (corpus / "answers.jsonl").read_text().splitlines())
    cases = [line for line in lines if line["file"].startswith("cases/")]
    assert len(cases) == len(list((corpus / "cases").glob("*.cudf")))
    out = tmp_path / "out"
    for case in cases:
        code = run([str(corpus / case["file"]), str(out), case["criteria"]], Event())
        text = out.read_text() if out.exists() else None
        found = "error" if text is None else "unsatisfiable" if text == "FAIL\n" else pairs(text)
        assert (code, found) == (2 if case["answer"] == "error" else 0, case["answer"]), case["file"]


def test_an_impossible_request_gives_fail_and_its_reason(folder, capfd):
    (folder / "in").write_text(IMPOSSIBLE)
    assert run(["in", "out"], Event()) == 0
    assert (folder / "out").read_text() == "FAIL\n"
    assert re.search(r"impossible.*rival.* conflicts with app", capfd.readouterr().err, re.DOTALL)


@pytest.mark.parametrize(
    ("text", "criteria", "before", "message"),
    [
        (PROBLEM, "-sum(solution,size)", "FAIL\n", "unknown property 'size'"),
        (PROBLEM, "-remvoed", "FAIL\n", "unknown measure 'remvoed'"),
        (UNIVERSE, "paranoid", "", "in: the problem has no request"),
        ("package: a\nversion: one\n", "paranoid", "", "in:2:"),
    ],
)
def test_bad_input_leaves_no_answer(text, criteria, before, message, folder, capfd):
    (folder / "in").write_text(text)
    (folder / "out").write_text(before)
    assert run(["in", "out", criteria], Event()) == 2
    assert message in capfd.readouterr().err
    assert os.listdir(folder) == ["in"]


@pytest.mark.parametrize("line", ["missing in", "solution in", "in in -remvoed"])
def test_a_mistake_never_costs_the_problem_file(line, folder):
    (folder / "solution").write_text("package: app\nversion: 1\ninstalled: true\n")
    assert run(line.split(), Event()) == 2
    assert (folder / "in").read_text() == PROBLEM


def test_an_output_that_cannot_be_written_is_named(folder, capfd):
    assert run(["in", "nowhere/out"], Event()) == 2
    assert capfd.readouterr().err == "error: nowhere/out: No such file or directory\n"


def test_help_and_version(capfd):
    assert run(["--help"], Event()) == run(["--version"], Event()) == 0
    assert re.fullmatch(
        rf"usage: .*%{{timeout}}%'\nresolve-cudf {resolver.__version__}\n", capfd.readouterr().out, re.DOTALL
    )


def test_standard_streams_and_a_light_start():
    done = subprocess.run(
        [PROGRAM[0], "-Ximporttime", *PROGRAM[1:]], input=PROBLEM, text=True, capture_output=True
    )
    assert (done.returncode, pairs(done.stdout)) == (0, [["app", 1]])
    imported = set(re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE))
    assert "resolver" in imported
    assert not imported & {"typer", "rich", "lark", "numpy", "highspy"}


def test_fifos_at_both_ends(folder):
    os.mkfifo("question")
    os.mkfifo("answer")
    with subprocess.Popen([*PROGRAM, "question", "answer"]) as process:
        Path("question").write_text(PROBLEM)
        assert pairs(Path("answer").read_text()) == [["app", 1]]
    assert process.returncode == 0


@pytest.mark.parametrize("by_signal", [False, True])
def test_a_stop_while_the_input_is_silent_leaves_no_file(by_signal, folder):
    os.mkfifo("question")
    Path("out").touch()
    command = [*PROGRAM, "question", "out", "--timeout", "0" if by_signal else "1.5"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process, open("question", "w"):
        if by_signal:
            process.send_signal(signal.SIGTERM)
        assert "no plan" in process.communicate(timeout=60)[1]
    assert process.returncode == 3
    assert not Path("out").exists()


def test_a_signal_ends_the_wait_for_a_reader(folder):
    os.mkfifo("question")
    os.mkfifo("answer")
    with subprocess.Popen([*PROGRAM, "question", "answer"], stderr=subprocess.DEVNULL) as process:
        Path("question").write_text(PROBLEM)
        for _ in range(60):
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
                break
            process.terminate()
        process.kill()
    assert process.returncode == 3


def test_a_time_out_is_never_fail(folder):
    Path("in").write_text(pigeons(16) + "install: " + ", ".join(f"p{number}" for number in range(16)) + "\n")
    done = subprocess.run([*PROGRAM, "in", "out", "paranoid", "1."], capture_output=True, timeout=60)
    assert (done.returncode, os.listdir(folder)) == (3, ["in"])


def test_a_stop_writes_the_best_plan_so_far(folder, monkeypatch, capfd):
    stop, resolve = Event(), resolver.resolve
    monkeypatch.setattr(
        resolver, "resolve", lambda *a, **k: resolve(*a, **k, on_plan=lambda plan: stop.set())
    )
    Path("in").write_text(pigeons(16))
    assert run(["in", "out", "+new", "0."], stop) == 0
    assert "not proven to be the best" in capfd.readouterr().err
    document = resolver.load("in")
    assert not Checker(document.universe, document.request).violations(
        load_solution("out", document.universe)
    )


def test_the_help_fits_a_terminal(capfd):
    run(["--help"], Event())
    assert max(map(len, capfd.readouterr().out.splitlines())) <= 80


def test_a_needless_removal_names_the_flag_that_prevents_it(capfd):
    assert run([EXAMPLE, "-", "-notuptodate,-new"], Event()) == 0
    out, err = capfd.readouterr()
    assert "package: scanner" not in out
    assert "--keep-installed" in err
    assert run([EXAMPLE, "-", "-notuptodate,-new", "--keep-installed"], Event()) == 0
    out, err = capfd.readouterr()
    assert "package: scanner" in out
    assert err == ""
