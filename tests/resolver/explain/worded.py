"""Short problems to word, and snapshots of the words. UPDATE_SNAPSHOTS=1 rewrites them."""

import os
from pathlib import Path

from cudf_parser import loads

SNAPSHOTS = Path(__file__).parent / "snapshots"
PREAMBLE = (
    'preamble: \nproperty: number: string = [""], kept-as: string = [""], recommends: vpkgformula = [true!]'
)


def problem(request, *packages):
    """A package is `name version; key: value; ...`, and its label is its version with `.0`."""
    stanzas = [PREAMBLE]
    for package in packages:
        pair, *fields = package.split("; ")
        name, version = pair.split()
        stanzas.append(
            "\n".join([f"package: {name}", f"version: {version}", f"number: {version}.0", *fields])
        )
    document = loads("\n\n".join([*stanzas, "\n".join(["request: ", *filter(None, request.split("; "))])]))
    return document.universe, document.request


PLANNED = problem(
    "install: app",
    "app 1; depends: lib <= 1, codec; recommends: manual; conflicts: rival",
    "lib 1; conflicts: lib",
    "lib 2; conflicts: lib; installed: true",
    "fast-codec 1; provides: codec",
    "manual 1",
    "rival 1; installed: true; keep: feature; provides: sh",
    "dash 1; provides: sh",
    "plugin 1; depends: lib >= 2; installed: true",
    "orphan 1; depends: gone; installed: true",
    "editor 1; installed: true; conflicts: editor",
    "editor 2; conflicts: editor",
    "base 1; installed: true",
    "tool 1; depends: base; installed: true",
    "game 1; depends: engine, editor = 1; conflicts: tool",
    "engine 1",
    "wreck 1; depends: gone",
)


def check(name, sections):
    text = "\n".join("\n".join([f"# {title}", *lines, ""]) for title, lines in sections.items())
    path = SNAPSHOTS / f"{name}.txt"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.write_text(text)
    assert text == path.read_text()
