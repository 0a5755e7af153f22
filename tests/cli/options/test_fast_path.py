"""The quick reader of command lines gives what Typer gives, or declines."""

import pytest
import typer.main
from hypothesis import given
from hypothesis import strategies as st

from cli.options import fast_path, table
from cli.programs import typer_app as app

COMMANDS = typer.main.get_command(app.app).commands
FLAGS = sorted(
    {flag for name in table.COMMANDS for p in COMMANDS[name].params for flag in p.opts if flag[0] == "-"}
)
VALUES = [
    "foo",
    "-",
    "1",
    "2.5",
    "0",
    "-1",
    "nan",
    "500ms",
    "Balanced",
    "-removed,-new",
    "a=1",
    "",
    "--",
    "--json",
    " x ",
    "-t5",
    "٣",
]
values = st.sampled_from(VALUES)


@st.composite
def command_lines(draw):
    command = draw(st.sampled_from([name for name in table.COMMANDS if table.options(name)]))
    flags = st.sampled_from(
        [flag for entry in table.options(command).items() for flag in table.flags(*entry)]
    ) | st.sampled_from(FLAGS)
    pair = st.tuples(flags, values)
    parts = draw(st.lists(pair | pair.map(lambda both: ("=".join(both),)) | st.tuples(flags), max_size=3))
    parts.insert(draw(st.integers(0, len(parts))), ("foo",))
    return [command, *(word for part in parts for word in part)]


@given(st.lists(command_lines(), min_size=2, max_size=2))
def test_agrees_with_typer(lines):
    for words in lines:
        if (quick := fast_path.parse(words)) is not None:
            assert quick == app.parse(words)


@pytest.mark.parametrize("command", table.COMMANDS)
def test_reads_every_option_that_typer_knows(command):
    words = [command, "foo", "bar"][: 1 + table.COMMANDS[command].most]
    options = [parameter for parameter in COMMANDS[command].params if parameter.opts[0].startswith("-")]
    for option in options:
        for flag in (*option.opts, *option.secondary_opts):
            words += [flag] if option.is_flag else [flag, "2%" if flag == "--gap" else "2"]
    assert fast_path.parse(words) == app.parse(words)


@pytest.mark.parametrize("criteria", ["-removed,-changed", "-count(new)", "+sum(solution,size)", "-t"])
@pytest.mark.parametrize("parse", [fast_path.parse, app.parse])
def test_criteria_may_start_with_a_sign(parse, criteria):
    assert parse(["solve", "-", "-c", criteria]).criteria == criteria


@pytest.mark.parametrize(
    "line", ["", "install", "solve a b", "solve a --apt", "solve a -t", "upgrade --help"]
)
def test_leaves_mistakes_and_help_to_typer(line):
    assert fast_path.parse(line.split()) is None
