"""Turns a plan's pins into a lock, or into the command with which uv writes its own."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from resolver import InputError
from resolver.pypi.files.entries import needed_elsewhere
from resolver.pypi.files.requirements import parse_lines
from resolver.pypi.files.rewriting import entries_of, rewritten
from resolver.pypi.files.sniffing import kind_by_name
from resolver.pypi.files.text import FilePath, decode
from resolver.pypi.model import Lock, Pin
from resolver.pypi.target import Target

if TYPE_CHECKING:
    from resolver.pypi.index.client import Index


def lock_bytes(
    path: FilePath,
    old: Lock | None,
    pins: Mapping[str, Pin],
    target: Target,
    *,
    hashes: bool = False,
    index: "Index | None" = None,
) -> bytes:
    """The content for `path`, whose name gives the format. An `old` lock of that format is rewritten.

    A requirements lock gets hashes if the old lock has them, or if `hashes` asks for them.
    The `index` tells what other platforms need where the lock does not say, and hashes that it does not list.
    """
    source = str(path)
    kind = kind_by_name(source)
    if kind == "pylock":
        from resolver.pypi.files.pylock import pylock_bytes

        return pylock_bytes(source, old if old and old.kind == kind else None, pins, target, index)
    if kind == "uv":
        raise InputError("only uv writes uv.lock: leave out -o, and run the command that is printed", source)
    if kind != "requirements":
        raise InputError("pins are written to a requirements file or a pylock.toml, and not to this", source)

    if old is None or old.kind != kind:
        hashes = hashes or old is not None
        header = f"# Pins for Python {target.python} on {target.environment['sys_platform']}, by resolve.\n"
        old = Lock({}, kind, source, header.encode())
    return rewritten(source, old, pins, target, index, hashes=hashes)


def kept_pins(old: Lock, pins: Mapping[str, Pin], target: Target, index: "Index | None" = None) -> set[str]:
    """The names outside `pins` that stay in the rewritten lock, since another platform needs them."""
    if old.kind == "uv" or old.pins.keys() <= pins.keys():
        return set()
    text = decode(old.content, old.source)
    if old.kind == "pylock":
        from resolver.pypi.files.pylock import pylock_entries

        return needed_elsewhere(pylock_entries(text, old.source, target), pins, index)
    return needed_elsewhere(entries_of(parse_lines(text, old.source), target), pins, index)


def uv_command(old: Lock, pins: Mapping[str, Pin]) -> str:
    """The `uv lock` command that moves a `uv.lock` to these pins."""
    from resolver.pypi.files.uv import lock_command

    return lock_command(old, pins)
