"""Find a scenario's stanzas by name without parsing them.

Text just as apt writes it is only skimmed, and a stanza is parsed when it is first needed. Any other text is
parsed in full, so that a line which the skim would miss cannot change the answer.
"""

import re
import sys
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from typing import BinaryIO, cast

from cudf_parser import InputError
from cudf_parser.source import read_bytes
from resolver.debian.reading.contents import (
    BLANKS,
    NOTED_FIELDS,
    PIECE_BYTES,
    Contents,
    ListedPlaces,
    Skim,
    by_listed_name,
)
from resolver.debian.reading.record import Record
from resolver.debian.reading.stanza import Stanza

_SWAPPED = {"required": "important", "important": "required"}


class Index:
    """The request stanza, and the package stanzas by their names and by the names they provide.

    `known` saves time: an earlier index's contents of the same `data`, or a skim that was fed it.
    """

    def __init__(self, data: bytes, source: str, known: Contents | Skim | None = None) -> None:
        self.data = data if data.endswith(b"\n") else data + b"\n"
        self.sizes: Callable[[Record, str], int | None] | None = None
        """Gives a Size or Installed-Size from this machine's lists, if the scenario describes it."""
        self._source = source
        self._records: dict[int, Record] = {}
        self._named: dict[str, Sequence[Record]] = {}
        self.contents = known if isinstance(known, Contents) else self._skim(known) or self._parse()
        self.is_from_apt = "Solver" in self.request
        """Whether apt wrote the scenario. If a person did, we do not allow for apt's quirks."""
        self.installed = [record for record in self._stating("Installed") if record.installed]

    @cached_property
    def request(self) -> Stanza:
        return _checked_request(self._stanza(0))

    @cached_property
    def native(self) -> str:
        return self.request.required("Architecture")

    def names(self) -> Collection[str]:
        """Every package name, without architectures."""
        return self._names

    @cached_property
    def _names(self) -> Collection[str]:
        """Sorted, so that the order is the same from the cache as from apt."""
        return dict.fromkeys(sorted(self.contents.named.names()))

    def named(self, bare_name: str) -> Sequence[Record]:
        records = self._named.get(bare_name)
        if records is None:
            records = self._named[bare_name] = self._at(self.contents.named.of(bare_name))
        return records

    def providing(self, bare_name: str) -> list[Record]:
        places = self.contents.providing.of(bare_name)
        return self._at(dict.fromkeys(places)) if places else []

    def replacing(self, bare_name: str) -> list[Record]:
        """The records whose Replaces may name a package."""
        return self._at(self.contents.replacing.of(bare_name))

    def essential(self) -> list[str]:
        """The bare names that are marked essential."""
        return sorted(
            {each.bare_name for each in self._stating("Essential") if each.stanza.flag("Essential")}
        )

    def requested(self, field: str) -> list[str]:
        """The names in the request's Install or Remove. That of `build-dep DIR` may have blanks in it."""
        names: list[str] = []
        text = self.request.get(field, "")
        made_up = (
            [name for name in self.names() if name.startswith("builddeps:")] if "builddeps:" in text else []
        )
        for name in sorted(made_up, key=len, reverse=True):
            text, found = re.subn(rf"(?<!\S){re.escape(name)}(:[a-z0-9-]+)?(?!\S)", " ", text)
            names += [name] * found
        return [*names, *text.split()]

    @cached_property
    def has_phased_updates(self) -> bool:
        return bool(self.contents.stating.of("Phased-Update-Percentage"))

    @property
    def has_sizes(self) -> bool:
        return self.sizes is not None or bool(self.contents.stating.of("Installed-Size"))

    def download_size(self, record: Record) -> int | None:
        """In bytes, if it is known."""
        return self._size(record, "Size")

    def installed_size(self, record: Record) -> int | None:
        """In KiB, if it is known."""
        return self._size(record, "Installed-Size")

    def _size(self, record: Record, field: str) -> int | None:
        if field in record.stanza:
            return max(record.stanza.integer(field), 0)
        return self.sizes(record, field) if self.sizes else None

    def priority(self, record: Record) -> str:
        written = record.stanza.get("Priority", "")
        return _SWAPPED.get(written, written) if self._swaps_priorities else written

    @cached_property
    def _swaps_priorities(self) -> bool:
        """Before 2.9.22, apt wrote `important` for required and the reverse. dpkg's own priority shows it."""
        for record in self.named("dpkg"):
            if record.stanza.get("Priority") in _SWAPPED:
                return record.stanza["Priority"] == "important"
        return self.is_from_apt

    def _skim(self, skim: Skim | None) -> Contents | None:
        # Reading may have unpacked or recoded the text that a stream's skim saw.
        skimmed = (skim if skim and skim.length == len(self.data) else Skim.of(self.data)).finish()
        if skimmed is None:
            return None
        self.contents, unusual = skimmed
        if not unusual:
            return self.contents
        providing = ListedPlaces.of_pairs([*self.contents.providing.pairs(), *self._provided(unusual)])
        return self.contents._replace(providing=providing)

    def _parse(self) -> Contents:
        self.data = BLANKS.sub(b"\n", self.data)
        starts = [0, *map(re.Match.end, re.finditer(b"\n\n", self.data)), len(self.data)]
        none = ListedPlaces((), ())
        self.contents = Contents(starts, none, none, none, none, plain=False)
        stanzas = ((place, stanza) for place in range(len(starts) - 1) if (stanza := self._stanza(place)))
        for _, stanza in stanzas:
            self.request = _checked_request(stanza)
            break
        else:
            raise InputError("the scenario is empty", self._source)
        native, records = self.native, self._records
        harmless: set[str] = set()
        for place, stanza in stanzas:
            stanza.check_spelling(harmless)
            records[place] = Record(stanza, native)
        replaces = {place: record.stanza.get("Replaces", "") for place, record in records.items()}
        noted = (
            (field, place) for place in records for field in NOTED_FIELDS if field in records[place].stanza
        )
        return Contents(
            starts,
            ListedPlaces([record.bare_name for record in records.values()], list(records)),
            ListedPlaces.of_pairs(self._provided(records)),
            by_listed_name(replaces),
            ListedPlaces.of_pairs(noted),
            plain=False,
        )

    def _provided(self, places: Iterable[int]) -> list[tuple[str, int]]:
        return [(relation.name, place) for place in places for relation in self._at([place])[0].provides]

    def _stating(self, field: str) -> list[Record]:
        return self._at(self.contents.stating.of(field))

    def _at(self, places: Iterable[int]) -> list[Record]:
        known = self._records.get
        return [known(place) or self._record(place) for place in places]

    def _record(self, place: int) -> Record:
        """Threads may race to parse a stanza. `setdefault` gives them all the same record."""
        return self._records.setdefault(place, Record(self._stanza(place), self.native))

    def _stanza(self, place: int) -> Stanza:
        starts = self.contents.starts
        text = self.data[starts[place] : starts[place + 1]].decode(errors="replace").rstrip("\n")
        return Stanza(text, (self._source, self.data, starts[place]))


class _Skimming:
    """A stream that feeds a skim with what is read from it."""

    def __init__(self, stream: BinaryIO) -> None:
        self.skim, self.name, self._stream = Skim(), "<stdin>", stream

    def read(self, size: int) -> bytes:
        piece = self._stream.read(min(size, PIECE_BYTES))
        self.skim.feed(piece or b"")
        return piece


def index_stdin() -> Index:
    """Skims the scenario as it arrives."""
    if sys.stdin is None:
        return Index(*read_bytes("-"))
    stream = _Skimming(sys.stdin.buffer)
    return Index(*read_bytes(cast(BinaryIO, stream)), stream.skim)


def _checked_request(stanza: Stanza) -> Stanza:
    if "Request" not in stanza:
        raise stanza.error("an EDSP scenario starts with 'Request: EDSP 0.5'")
    if not stanza["Request"].startswith("EDSP"):
        raise stanza.error(f"expected EDSP 0.5, found {stanza['Request'][:80]!r}", "Request")
    if "Package" in stanza:
        raise stanza.error("a blank line is missing after the request", "Package")
    stanza.check_spelling(set())
    stanza.required("Architecture")
    return stanza
