"""Scan a large CUDF file on a second core, while this process imports the solver.

Each takes about a fifth of an easy request's time. A thread would not help: both need the interpreter lock.
"""

import marshal
import operator
import os
import stat
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from cudf_parser.reading.scan import HeadStart

MIN_BYTES = 2 << 20
_BYTES_PER_IMPORT = 8 << 20  # The child scans about this much while the solver is imported.
_MAX_BYTES = 128 << 20  # The file is read before anything watches the budget.


class _Reading(NamedTuple):
    data: bytes
    source: str
    split: int
    """The child scans up to here, and this process the rest."""
    child: int
    pipe: int


_started: dict[str, _Reading] = {}


def start(path: str, cores: int | None) -> None:
    """Call it before any thread is started. It reports no fault: `read` meets that again."""
    if cores == 1 or path == "-" or not hasattr(os, "sched_getaffinity") or len(os.sched_getaffinity(0)) < 2:
        return
    with suppress(OSError, ValueError):
        if _is_large_text(path):
            from cudf_parser.source import read_mixed

            data, source = read_mixed(path)
            split = data.find(b"\n\npackage: ", (len(data) + _BYTES_PER_IMPORT) // 2) + 2
            split = split if split >= 2 else len(data)
            pipe, sending = os.pipe()
            try:
                _started[path] = _Reading(
                    data, source, split, os.fork() or _scan_in_child(data, split, pipe, sending), pipe
                )
            finally:
                os.close(sending)


def read(path: str) -> tuple[bytes, str, "HeadStart | None"]:
    """What `read_mixed` gives, and what the second core has scanned of it, for `parse_document`."""
    from cudf_parser.reading.index import scan_part
    from cudf_parser.reading.scan import HeadStart, Scan
    from cudf_parser.source import read_mixed

    if path not in _started:
        return *read_mixed(path), None
    data, source, split, child, pipe = _started.pop(path)
    with open(pipe, "rb") as file:
        tail = None
        with suppress(ValueError):  # The index meets a fault in the preamble again, and names the file.
            tail = scan_part(data, split, len(data))
        message = file.read()
    with suppress(ChildProcessError):
        os.waitpid(child, 0)
    try:
        *lists, end = marshal.loads(message)
    except (EOFError, ValueError):  # The child has met a fault, or was killed.
        return data, source, None
    if tail and end == split:
        lists, end = list(map(operator.iadd, lists, tail.scan)), tail.end
    return data, source, HeadStart(Scan(*lists), end)


def _is_large_text(path: str) -> bool:
    found = os.stat(path)
    if (
        not stat.S_ISREG(found.st_mode)
        or not MIN_BYTES <= found.st_size <= _MAX_BYTES
        or path.startswith("/dev/")
    ):
        return False
    with open(path, "rb") as file:
        return file.read(8).startswith((b"preamble", b"package:", b"#", b"\n"))


def _scan_in_child(data: bytes, split: int, pipe: int, sending: int) -> int:
    """The child, which never returns. If its parent has gone, it ends at the broken pipe."""
    try:
        from cudf_parser.reading.index import scan_part

        for descriptor in {0, 1, 2, pipe} - {sending}:
            os.close(descriptor)
        scan, end = scan_part(data, 0, split)
        with open(sending, "wb") as file:
            file.write(marshal.dumps((*scan, end), 2))  # Later versions look for shared objects, slowly.
    finally:
        os._exit(0)
