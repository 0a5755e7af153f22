"""Turns a plan's pins into a lock, or into the command with which uv writes its own."""

from collections.abc import Mapping

from resolver import InputError
from resolver.pypi.files.sniffing import kind_by_name
from resolver.pypi.files.text import FilePath
from resolver.pypi.model import Lock, Pin
from resolver.pypi.target import Target


def lock_bytes(
    path: FilePath, old: Lock | None, pins: Mapping[str, Pin], target: Target, *, hashes: bool = False
) -> bytes:
    """The content for `path`, whose name gives the format. An `old` lock of that format is rewritten.

    A requirements lock gets hashes if the old lock has them, or if `hashes` asks for them.
    """
    source = str(path)
    kind = kind_by_name(source)
    if kind == "pylock":
        from resolver.pypi.files.pylock import pylock_bytes

        return pylock_bytes(source, old if old and old.kind == kind else None, pins, target)
    if kind == "uv":
        raise InputError("only uv writes uv.lock: leave out -o, and run the command that is printed", source)
    if kind != "requirements":
        raise InputError("pins are written to a requirements file or a pylock.toml, and not to this", source)

    from resolver.pypi.files.rewriting import rewritten

    if old is None or old.kind != kind:
        hashes = hashes or old is not None
        header = f"# Pins for Python {target.python} on {target.environment['sys_platform']}, by resolve.\n"
        old = Lock({}, kind, source, header.encode())
    return rewritten(source, old, pins, target, hashes=hashes)


def uv_command(old: Lock, pins: Mapping[str, Pin]) -> str:
    """The `uv lock` command that moves a `uv.lock` to these pins."""
    from resolver.pypi.files.uv import lock_command

    return lock_command(old, pins)
