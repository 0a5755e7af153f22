"""What only a real process shows: colour, the prompt, completion, and what start-up loads."""

import signal

import pytest

from cli.commands import completion
from cli.process.clock import seconds
from resolver import __version__
from tests.cli.program import ROOT, Terminal, finish, started

HOSTILE = """\
preamble:\x20
property: number: string

package: %5bred%5dx%1b%5b2J
version: 1
number: [bold]1\x1b]0;title\x07\x9b2J

request:\x20
install: %5bred%5dx%1b%5b2J
"""


@pytest.mark.parametrize("no_colour", ["", "1"])
def test_colour_is_ours_and_never_a_packages(tmp_path, no_colour):
    problem = tmp_path / "problem.cudf"
    problem.write_text(HOSTILE)
    with (
        Terminal() as terminal,
        started("solve", problem, stdout=terminal.device, env={"NO_COLOR": no_colour}),
    ):
        terminal.wait_for("requested")
    assert "[red]x" in terminal.shown
    assert "[bold]1" in terminal.shown
    assert ("\x1b" in terminal.shown) == (not no_colour)
    assert not any(escape in terminal.shown for escape in ("\x1b[2J", "\x1b]", "\x07", "\x9b"))


def test_the_prompt_asks_until_it_gets_a_plan(tmp_path):
    words = ["install", "foo", "-c", "pareto:changed,notuptodate", "-o"]
    with (
        Terminal() as terminal,
        started(*words, tmp_path / "a", stdin=terminal.device, stdout=terminal.device) as process,
    ):
        terminal.wait_for("Show which plan?")
        terminal.type("99\nx\n2\n")
        terminal.wait_for("Plan 2:")
        assert finish(process).code == 0
    assert terminal.shown.count("Show which plan?") == 3
    with started(*words, "-", "--pick", 2) as process:
        assert finish(process).out == (tmp_path / "a").read_text()


def test_an_interrupt_at_the_prompt_is_no_pick():
    with (
        Terminal() as terminal,
        started("install", "foo", "-c", "pareto", stdin=terminal.device, stdout=terminal.device) as process,
    ):
        terminal.wait_for("Show which plan?")
        process.send_signal(signal.SIGINT)
        code, _, err = finish(process)
    assert code == 0
    assert "Traceback" not in err


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("wh", ["why", "why-not"]),
        ("solve x -c par", ["paranoid", "pareto"]),
        ("install editor foo", ["foo", "foo-doc", "foo-raw"]),
        ("remove fo", ["fonts-sans"]),
        ("why foo --install webm", ["webmail"]),
        (f"install -u {ROOT}/tests/cli/desktop.edsp post", ["postfix", "postgresql"]),
        ("install -u missing.cudf fo", []),
        ("install -u - fo", []),
    ],
)
def test_completion(typed, offered):
    env = {
        "_RESOLVE_COMPLETE": "complete_bash",
        "COMP_WORDS": f"resolve {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    with started(env=env) as process:
        assert finish(process).out.split() == offered


def test_a_plain_solve_loads_no_display_library():
    with started("install", "foo", env={"PYTHONPROFILEIMPORTTIME": "1"}) as process:
        loaded = {line.split("|")[-1].strip() for line in finish(process).err.splitlines()}
    assert "cli.commands.job" in loaded
    assert not loaded & {"typer", "rich", "matplotlib", "resolver.debian"}


def test_version(resolve):
    assert resolve("--version") == (0, f"resolve {__version__}\n", "")


@pytest.mark.parametrize(
    "command",
    ["", "install", "remove", "upgrade", "solve", "check", "why", "why-not", "criteria", "export", "moco"],
)
def test_help_has_examples_and_fits(resolve, command):
    code, out, _ = resolve(f"{command} --help")
    assert code == 0
    assert f"  resolve {command}" in out.partition("Examples:")[2]
    assert max(map(len, out.splitlines())) <= 80


@pytest.mark.parametrize(
    "line", ["install", "instal foo", "solve", "upgrade -t -1", "upgrade -t nan", "upgrade --pick 0"]
)
def test_a_mistyped_command_line(resolve, line):
    code, out, err = resolve(line)
    assert (code, out) == (2, "")
    assert "Error" in err


def test_completion_offers_no_name_that_a_shell_would_run(tmp_path):
    names = ["a", "a%24(id)", "a%20b", "a%3bb", "a%3ai386"]
    (tmp_path / "u.cudf").write_text("\n".join(f"package: {name}\nversion: 1\n" for name in names))
    assert completion.packages("a", str(tmp_path / "u.cudf"), apt=False, installed=False) == ["a", "a:i386"]


def test_completion_knows_this_machines_packages(peer):
    peer("apt-cache")
    for installed in (False, True):
        assert "dpkg" in completion.packages("dpk", None, apt=True, installed=installed)


@pytest.mark.parametrize(
    ("typed", "meant"),
    {
        "5": 5,
        "60.": 60,
        ".5": 0.5,
        "1e-3": 0.001,
        "5s": 5,
        "500ms": 0.5,
        "2m": 120,
        "2 MIN": 120,
        "1h1m1s": 3661,
    }.items(),
)
def test_a_time_as_people_type_it(typed, meant):
    assert seconds(typed) == meant


@pytest.mark.parametrize(
    "typed", ["", "s", "-1", "nan", "inf", "1e999", "5x", "5 5", "1.2.3", "1s" * 50 + "x"]
)
def test_what_is_no_time(typed):
    with pytest.raises(ValueError, match="500ms"):
        seconds(typed)


@pytest.mark.parametrize(
    "line",
    [
        "install X",
        "install foo -c X",
        "install foo --X",
        "--X",
        "solve X",
        "solve a X",
        "install foo -o X/a",
        "install foo -c pareto -o X",
        "install foo --algorithm X",
        "bench X",
        "bench --X",
    ],
)
def test_what_was_typed_comes_back_as_text(resolve, line):
    _, out, err = resolve(line.replace("X", "'a\x1b[2J\x1b]0;title\x07\rb\nforged'"))
    assert err
    assert all(row.isprintable() and not row.startswith("forged") for row in (out + err).split("\n"))
