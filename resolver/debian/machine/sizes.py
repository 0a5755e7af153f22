"""Download and installed sizes, which apt leaves out of a scenario. Its lists and dpkg's status have them."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial

from cudf_parser import InputError
from resolver.debian.machine.command import running
from resolver.debian.machine.packed import PackedTable, pack
from resolver.debian.machine.settings import Configuration
from resolver.debian.reading.record import Record

_HELPER = "/usr/lib/apt/apt-helper"
_LIST = re.compile(r".*_Packages(?:\.(?:gz|xz|bz2|lzma|lz4|zst))?")
_WANTED_LINE = rb"\n((?:Package|Version|Architecture|Size|Installed-Size):.*+|(?=\n))"
_CHUNK_BYTES = 1 << 20


class MachineSizes:
    """Gives a version's Size or Installed-Size. Without a `table`, it reads the lists on first use."""

    def __init__(self, configuration: Configuration, table: bytes | None = None) -> None:
        self._configuration = configuration
        self._table = None if table is None else PackedTable(table)

    def __call__(self, record: Record, field: str) -> int | None:
        if self._table is None:
            self._table = PackedTable(read_sizes(self._configuration))
        wanted = record.version, record.stanza["Architecture"]
        for entry in self._table.values(record.bare_name.encode(errors="replace")):
            fields = dict(re.findall(r"\t([\w-]+):\s*(\S+)", "\t" + entry.decode(errors="replace")))
            size = fields.get(field, "")
            if (fields.get("Version"), fields.get("Architecture")) == wanted and re.fullmatch(
                "[0-9]{1,18}", size
            ):
                return int(size)
        return None


def read_sizes(configuration: Configuration) -> bytes:
    """A packed table. For each name, it has the lines that matter of each stanza, with tabs between them."""
    paths = []
    with suppress(OSError):
        folder = configuration.path("Dir::State::lists")
        paths = [os.path.join(folder, name) for name in sorted(os.listdir(folder)) if _LIST.fullmatch(name)]
    paths.append(configuration.path("Dir::State::status"))
    name_in = re.compile(rb"Package:\s*(\S+)").search
    stanzas = (stanza for path in paths for stanza in _stanzas(_chunks(path)))
    return pack((found[1].lower(), stanza) for stanza in stanzas if (found := name_in(stanza)))


def _chunks(path: str) -> Iterator[bytes]:
    """A file that cannot be read gives no sizes."""
    with suppress(OSError, InputError):
        if path.endswith("_Packages") or not _LIST.fullmatch(path):
            with open(path, "rb") as file:
                yield from iter(partial(file.read, _CHUNK_BYTES), b"")
        else:
            with running([_HELPER, "cat-file", "--", path]) as process:
                assert process.stdout is not None
                yield from iter(partial(process.stdout.read, _CHUNK_BYTES), b"")
    yield b"\n\n"


def _stanzas(chunks: Iterable[bytes]) -> Iterator[bytes]:
    rest = b"\n"
    for chunk in chunks:
        text = rest + chunk.replace(b"\r", b"").replace(b"\0", b"")
        end = text.rfind(b"\n\n") + 1
        yield from b"\t".join(re.compile(_WANTED_LINE).findall(text, 0, end)).split(b"\t\t")
        rest = text[end:]
