"""Keeps answers from one run to the next, each in a file of its own.

A file is a checksum, a line of JSON and the content. If anything about it is in doubt it counts as absent,
and a failure to write it is ignored.
"""

import json
import os
import stat
import threading
import zlib
from contextlib import suppress
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

_VERSION = 1


class Entry(NamedTuple):
    content: bytes
    url: str = ""
    """Where redirects have led, which is the base of relative links."""
    kind: str = ""
    """The Content-Type."""
    checked: float = 0.0
    """When the server last vouched for it."""
    lifetime: float = 0.0
    etag: str = ""
    modified: str = ""


class Cache:
    def __init__(self, place: bool | str | os.PathLike[str] = True) -> None:
        """`place` is a folder, True for the user's usual one, or False for no cache."""
        if isinstance(place, bool):
            base = os.environ.get("XDG_CACHE_HOME", "")
            base = base if os.path.isabs(base) else os.path.expanduser("~/.cache")
            self._root = os.path.join(base, "resolve") if place and os.path.isabs(base) else ""
        else:
            self._root = os.path.abspath(place)
        self._folder = os.path.join(self._root, f"http-{_VERSION}")

    def load(self, key: str) -> Entry | None:
        if not self._root:
            return None
        try:
            with open(self._path(key), "rb", opener=_open_plain_file) as file:
                found = os.fstat(file.fileno())
                if not stat.S_ISREG(found.st_mode) or not _is_private(found):
                    return None
                checksum, header, content = file.read(8), file.readline(), file.read()
            is_whole = checksum == _checksum(key, header, content)
            return Entry(content, *json.loads(header)) if is_whole else None
        except (OSError, ValueError, TypeError):
            return None

    def store(self, key: str, entry: Entry) -> None:
        if not self._is_writable:
            return
        path, header = self._path(key), json.dumps(entry[1:]).encode() + b"\n"
        draft = f"{path}.{os.getpid()}.{threading.get_ident()}.tmp"
        try:
            # Unbuffered, which saves system calls. A short write fails the checksum.
            with open(draft, "xb", buffering=0, opener=_open_plain_file) as file:
                file.write(_checksum(key, header, entry.content) + header + entry.content)
            os.replace(draft, path)
        except OSError:
            with suppress(OSError):
                os.unlink(draft)

    def _path(self, key: str) -> str:
        return os.path.join(self._folder, sha256(key.encode(errors="replace")).hexdigest())

    @cached_property
    def _is_writable(self) -> bool:
        """Makes the folder. Under `sudo -E`, root has another user's home, and must leave nothing there."""
        if not self._root:
            return False
        existing = self._folder
        while not os.path.exists(existing):
            existing = os.path.dirname(existing)
        with suppress(OSError):
            if os.name != "posix" or os.stat(existing).st_uid in (os.geteuid(), 0):
                os.makedirs(self._root, 0o700, exist_ok=True)
                os.makedirs(self._folder, 0o700, exist_ok=True)
                return True
        return False


def _is_private(found: os.stat_result) -> bool:
    return os.name != "posix" or (found.st_uid == os.geteuid() and not found.st_mode & 0o022)


def _open_plain_file(path: str, flags: int) -> int:
    """Neither follows a link nor waits for a FIFO."""
    return os.open(path, flags | getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_NONBLOCK", 0), 0o600)


def _checksum(key: str, header: bytes, content: bytes) -> bytes:
    return b"%08x" % zlib.crc32(content, zlib.crc32(key.encode(errors="replace") + header))
