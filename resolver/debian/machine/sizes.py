"""Download and installed sizes, which apt leaves out of a scenario. Its lists and dpkg's status have them."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import partial

from cudf_parser import InputError
from resolver.debian.machine.command import failure, running
from resolver.debian.machine.packed import PackedTable, pack
from resolver.debian.machine.settings import Configuration
from resolver.debian.reading.record import Record

_HELPER = "/usr/lib/apt/apt-helper"
_COMPRESSED = (".gz", ".xz", ".bz2", ".lzma", ".lz4", ".zst")
_LISTS = tuple(f"Packages{ending}" for ending in ("", *_COMPRESSED))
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
    """A packed table. For each name, it has the lines that matter of each stanza, with tabs between them.

    A file that cannot be read to its end is an error, since a size that is lost would count as 0.
    """
    name_in = re.compile(rb"Package:\s*(\S+)").search
    stanzas = (stanza for path in _paths(configuration) for stanza in _stanzas(_chunks(path)))
    return pack((found[1].lower(), stanza) for stanza in stanzas if (found := name_in(stanza)))


def architectures_in(paths: Iterable[str], package: str = "") -> set[str]:
    """Those of all the stanzas in some lists or status files, or of one package's."""
    stanzas = (stanza.decode(errors="replace") for path in paths for stanza in _stanzas(_chunks(path)))
    fields = (dict(re.findall(r"([\w-]+):\s*(\S+)", stanza)) for stanza in stanzas)
    return {each.get("Architecture", "all") for each in fields if package in ("", each.get("Package"))}


def _paths(configuration: Configuration) -> list[str]:
    folder, status = configuration.path("Dir::State::lists"), configuration.path("Dir::State::status")
    try:
        names = sorted(os.listdir(folder))
    except FileNotFoundError:
        names = []
    except OSError as error:
        raise _unreadable(folder, error.strerror) from None
    offered = [*(os.path.join(folder, name) for name in names), *configuration.listed("APT::Sources::With")]
    return [*(configuration.follow(path) for path in offered if path.endswith(_LISTS)), status]


def _chunks(path: str) -> Iterator[bytes]:
    try:
        if path.endswith(_COMPRESSED):
            yield from _unpacked(path)
        else:
            with open(path, "rb") as file:
                yield from iter(partial(file.read, _CHUNK_BYTES), b"")
    except OSError as error:
        # Like apt, we do without a status file that does not exist.
        if path.endswith(_LISTS) or not isinstance(error, FileNotFoundError):
            raise _unreadable(path, error.strerror) from None
    yield b"\n\n"


def _unpacked(path: str) -> Iterator[bytes]:
    with running([_HELPER, "cat-file", "--", path]) as process:
        assert process.stdout and process.stderr
        yield from iter(partial(process.stdout.read, _CHUNK_BYTES), b"")
        complaints = process.stderr.read().decode(errors="replace")
        if code := process.wait():
            raise _unreadable(path, failure("apt-helper", code, complaints))


def _unreadable(path: str, cause: str | None) -> InputError:
    return InputError(f"cannot read the packages' sizes from {path}: {cause}")


def _stanzas(chunks: Iterable[bytes]) -> Iterator[bytes]:
    rest = b"\n"
    for chunk in chunks:
        text = rest + chunk.replace(b"\r", b"").replace(b"\0", b"")
        end = text.rfind(b"\n\n") + 1
        yield from b"\t".join(re.compile(_WANTED_LINE).findall(text, 0, end)).split(b"\t\t")
        rest = text[end:]
