"""Solutions as text, and files that are written whole or not at all."""

import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from operator import attrgetter

from cudf_parser.errors import InputError, quoted
from cudf_parser.model import Package

_STREAMS = {"-": "stdout", "/dev/stdout": "stdout", "/dev/stderr": "stderr"}


def format_solution(packages: Iterable[Package]) -> str:
    """A whole installation as a CUDF solution, by name and version."""
    try:
        ordered = sorted(packages, key=attrgetter("name", "version"))
    except (TypeError, AttributeError):
        raise InputError("a solution is made of packages, such as a plan's installation") from None
    for package in ordered:
        if (
            not f"{package.name}{package.version}".isprintable()
        ):  # A line break would start a field of its own.
            raise InputError(f"a solution cannot hold the name {quoted(str(package.name))}")
    return "\n".join([f"package: {p.name}\nversion: {p.version}\ninstalled: true\n" for p in ordered])


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace a regular file in one step, or write straight to a FIFO, a device or `-`. Raises `OSError`."""
    data = content.encode() if isinstance(content, str) else content
    path = os.fspath(path)
    if path in _STREAMS:
        stream = getattr(sys, _STREAMS[path])
        stream.flush()
        stream.buffer.write(data)
        stream.buffer.flush()
        return
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    try:
        if (mode is None or stat.S_ISREG(mode)) and not path.startswith(("/dev/fd/", "/proc/self/fd/")):
            _replace(os.path.realpath(path), data, mode)
        else:
            with open(path, "wb") as file:
                file.write(data)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None


def _replace(path: str, data: bytes, mode: int | None) -> None:
    draft = os.path.join(os.path.dirname(path), f".resolve-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
        if mode is not None:
            os.chmod(draft, stat.S_IMODE(mode))
        os.replace(draft, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise
