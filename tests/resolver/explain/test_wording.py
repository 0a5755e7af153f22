"""The wording of conflicts, and the phrases that all wording shares."""

import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cudf_parser import Package, Universe
from resolver import Atom, Conflict, Release, Request, build_universe, find_conflict
from resolver.explain.wording import printable
from resolver.explain.wording.conflict import conflict_lines
from tests.resolver.explain.worded import PLANNED, check, problem

LIBS = [f"lib {version}; conflicts: lib" for version in range(1, 7)]
IMPOSSIBLE = {
    "two providers": problem(
        "install: post%5foffice, mailer",
        "post%5foffice 1; provides: mta; conflicts: mta",
        "mailer 1; depends: light | heavy | custom >= 2",
        "light 1; provides: mta",
        "heavy 1; provides: mta",
    ),
    "a library deep beneath": problem(
        "install: app; remove: lib", "app 1; depends: api", "gui 1; provides: api; depends: lib >= 1", *LIBS
    ),
    "versions in ranges": problem(
        "install: app != 4, lib < 3",
        *(f"app {version}; depends: lib >= 3" for version in range(1, 6)),
        *LIBS,
    ),
    "bounds that matter": problem(
        "install: app, lib = 1",
        "app 1; depends: lib = 2",
        "app 2; depends: lib = 4 | lib = 5 | lib = 6",
        *LIBS,
    ),
    "a wall of bounds": problem(
        "install: app, lib = 1",
        *(f"app {version}; depends: lib >= {version}" for version in range(2, 7)),
        *LIBS,
    ),
    "a wall of missing versions": problem(
        "install: app", *(f"app {version}; depends: lib = {version} | alt" for version in (7, 8, 9)), *LIBS
    ),
    "too new": problem("install: app", "app 1; depends: lib >= 9", *LIBS),
    "a vanished version": problem("install: app", "app 1; depends: lib = 9", *LIBS),
    "nothing by that name": problem("install: app", "app 1; depends: this | that", "app 2; depends: false!"),
    "an unknown request": problem("install: ghost", "app 1"),
    "a held version": problem(
        "install: lib = 2", "lib 1; installed: true; keep: version; kept-as: held; conflicts: lib", "lib 2"
    ),
    "a kept feature": problem("remove: sh", "dash 1; installed: true; keep: feature; provides: sh"),
    "an upgrade": problem(
        "install: app; upgrade: lib", "app 1; depends: lib < 2", "lib 1", "lib 2; installed: true"
    ),
    "two clashes": problem("install: a, b, c", "a 1; depends: gone", "b 1", "c 1; depends: gone"),
    "three in a knot": problem(
        "install: a, b, c", "a 1; depends: x | y", "b 1; conflicts: x", "c 1; conflicts: y", "x 1", "y 1"
    ),
    "a long chain": problem("install: p0", *(f"p{step} 1; depends: p{step + 1}" for step in range(60))),
}


def test_conflicts():
    sections = {
        title: conflict_lines(universe, find_conflict(universe, request))
        for title, (universe, request) in IMPOSSIBLE.items()
    }
    universe, _ = PLANNED
    capped = find_conflict(universe, Request(install=(Atom("game"),)), at_most={"new": 1})
    sections["a cap"] = conflict_lines(universe, capped)
    sections["cut short"] = conflict_lines(universe, replace(capped, minimal=False, remedies=()))
    chain = Universe([Package(f"p{n}", 1, depends=((Atom(f"p{n + 1}"),),) * (n < 12)) for n in range(13)])
    count = find_conflict(chain, Request(install=(Atom("p0"),)), at_most={"new": 12})
    sections["a long count, cut short"] = conflict_lines(chain, replace(count, minimal=False))
    several = Request(install=tuple(Atom(f"p{n}") for n in range(6)))
    apart = Universe([Package(atom.name, 1) for atom in several.install])
    tight = find_conflict(apart, several, at_most={"new": 5})
    sections["every remedy is named"] = conflict_lines(apart, tight)
    sections["no time"] = conflict_lines(universe, Conflict((), False))
    check("conflicts", sections)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("[bold]naïve[/bold]", "[bold]naïve[/bold]"),
        ("\x1b[31mred\x1b[0m", "red"),
        ("a\x1b]0;title\x07b\x9b2Jc", "abc"),
        ("two\nlines\r", "two lines "),
        ("\u202eturned\x00\udcff", "turned"),
    ],
)
def test_printable_leaves_only_what_shows(text, shown):
    assert printable(text) == shown


@given(st.text("\x1b\x9b\x07[]0;m\\\na"))
def test_no_control_character_survives(text):
    assert printable(text).isprintable()


def test_package_text_cannot_reach_the_terminal_raw():
    universe = build_universe([Release("a\x1b[2J", "1", depends=["b\nc"])])
    lines = conflict_lines(universe, find_conflict(universe, Request(install=(Atom("a\x1b[2J"),))))
    assert lines[1] == "a needs b c, which does not exist."


def test_wording_needs_neither_rich_nor_typer():
    code = "import sys, resolver.explain.wording.answers; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"rich", "typer"} & set(loaded.split())
