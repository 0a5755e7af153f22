"""What only a real process shows: colour, the prompt, completion, and what start-up loads."""

import signal

import pytest

from resolver import __version__
from tests.cli.program import Terminal, finish, started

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
    ("typed", "offered"), [("wh", ["why", "why-not"]), ("solve x -c par", ["paranoid", "pareto"])]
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
    "command", ["", "install", "remove", "upgrade", "solve", "check", "why", "why-not", "moco"]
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
