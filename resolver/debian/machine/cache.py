"""Keeps apt's description of this machine, with its index, from one request to the next.

The file is a line of JSON and then the sections whose lengths that line gives. It is only ever read as text
and numbers. If anything about it is in doubt it counts as absent, and a failure to write it is ignored.
"""

import json
import os
import stat
import zlib
from array import array
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import reduce
from typing import BinaryIO, NamedTuple

from resolver.debian.machine.packed import PackedTable, pack
from resolver.debian.reading.contents import Contents, Places

_VERSION = 2
_NAME = "apt-state"
_TREE_NAME = "apt-tree-state"
"""The last image or chroot has a file of its own, so that it does not displace the machine."""
_MAX_HEADER_BYTES = 4096


class Description(NamedTuple):
    """A scenario with an empty request, and the files that apt could not read for it."""

    data: bytes
    contents: Contents
    sizes: bytes
    denied: Sequence[str]


def load(key: str, tree: bool = False) -> Description | None:
    """What was stored under the key, if it is whole and only this user can have written it."""
    try:
        with open(
            os.path.join(_folder(), _TREE_NAME if tree else _NAME), "rb", opener=_open_plain_file
        ) as file:
            sections = _read_sections(file, key.encode())
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return None
    if sections is None:
        return None
    data, starts, denied, named, providing, replacing, stating, sizes = sections
    tables = _PackedPlaces(named), _PackedPlaces(providing), _PackedPlaces(replacing), _PackedPlaces(stating)
    contents = Contents(array("Q", starts), *tables, plain=True)
    return Description(data, contents, sizes, json.loads(denied))


def store(key: str, description: Description, tree: bool = False) -> None:
    data, contents, sizes, denied = description
    if not contents.plain:
        return  # Such a scenario has to be parsed whole in any case.
    with suppress(OSError):
        folder = _make_folder()
        tables = contents.named, contents.providing, contents.replacing, contents.stating
        sections = [key.encode(), data, array("Q", contents.starts).tobytes(), json.dumps(denied).encode()]
        sections += [*map(_pack_places, tables), sizes]
        header = {"version": _VERSION, "lengths": list(map(len, sections)), "crc32": _checksum(sections)}
        _replace(folder, _TREE_NAME if tree else _NAME, [json.dumps(header).encode(), b"\n", *sections])


class _PackedPlaces:
    def __init__(self, data: bytes) -> None:
        self._table = PackedTable(data)

    def of(self, name: str) -> Sequence[int]:
        return list(map(int, self._table.values(name.encode(errors="replace"))))

    def names(self) -> Iterable[str]:
        return map(bytes.decode, self._table.keys())

    def pairs(self) -> Iterable[tuple[str, int]]:
        return ((name, place) for name in self.names() for place in self.of(name))


def _pack_places(places: Places) -> bytes:
    return pack((name.encode(), b"%d" % place) for name, place in places.pairs())


def _folder() -> str:
    base = os.environ.get("XDG_CACHE_HOME", "")
    base = base if os.path.isabs(base) else os.path.expanduser("~/.cache")
    if not os.path.isabs(base):
        raise FileNotFoundError("this user has no home")
    return os.path.join(base, "resolve")


def _make_folder() -> str:
    """Under `sudo -E`, root has another user's home. It must leave nothing of its own there."""
    folder = existing = _folder()
    while not os.path.exists(existing):
        existing = os.path.dirname(existing)
    if os.stat(existing).st_uid not in (os.geteuid(), 0):
        raise PermissionError("the folder is another user's")
    os.makedirs(folder, 0o700, exist_ok=True)
    return folder


def _open_plain_file(path: str, flags: int) -> int:
    """Neither follows a link nor waits for a FIFO."""
    return os.open(path, flags | os.O_NOFOLLOW | os.O_NONBLOCK, 0o600)


def _read_sections(file: BinaryIO, key: bytes) -> list[bytes] | None:
    found = os.fstat(file.fileno())
    if not stat.S_ISREG(found.st_mode) or found.st_uid != os.geteuid() or found.st_mode & 0o022:
        return None
    header = json.loads(file.readline(_MAX_HEADER_BYTES))
    lengths = header["lengths"]
    if header["version"] != _VERSION or min(lengths) < 0 or file.tell() + sum(lengths) != found.st_size:
        return None
    if file.read(lengths[0]) != key:
        return None
    sections = [file.read(length) for length in lengths[1:]]
    return sections if _checksum([key, *sections]) == header["crc32"] else None


def _checksum(sections: Sequence[bytes]) -> int:
    """It covers the lengths too, so that no boundary between sections can move unseen."""
    lengths = zlib.crc32(str(list(map(len, sections))).encode())
    return reduce(lambda total, section: zlib.crc32(section, total), sections, lengths)


def _replace(folder: str, target: str, pieces: Sequence[bytes]) -> None:
    """Each run clears the drafts that killed runs have left. A run that loses its own stores nothing."""
    draft = os.path.join(folder, f"{_NAME}.{os.urandom(6).hex()}.tmp")
    for name in os.listdir(folder):
        if name.startswith(f"{_NAME}.") and name.endswith(".tmp"):
            os.unlink(os.path.join(folder, name))
    try:
        with open(draft, "xb", opener=_open_plain_file) as file:
            file.writelines(pieces)
        os.replace(draft, os.path.join(folder, target))
    finally:
        with suppress(OSError):
            os.unlink(draft)
