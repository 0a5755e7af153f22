"""A scenario's table of contents, and the quick way to make one from text that is just as apt writes it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, compress, repeat
from operator import add, is_not, itemgetter
from typing import NamedTuple, Protocol

from cudf_parser.reading.occurrences import Occurrences
from resolver.debian.reading.relation import PLAIN_NAME
from resolver.debian.reading.stanza import PACKAGE_FIELDS


class Places(Protocol):
    """The stanzas that have each name. A stanza's place is its number, and the request is number 0."""

    def of(self, name: str) -> Sequence[int]: ...

    def names(self) -> Iterable[str]: ...

    def pairs(self) -> Iterable[tuple[str, int]]: ...


class ListedPlaces:
    """From a list of names and a parallel one of places."""

    def __init__(self, names: Sequence[str], places: Sequence[int]) -> None:
        self._names, self._places = names, places
        self._occurrences = Occurrences(names)

    @classmethod
    def of_pairs(cls, pairs: Iterable[tuple[str, int]]) -> "ListedPlaces":
        ordered = sorted(pairs, key=itemgetter(1))
        return cls([name for name, _ in ordered], [place for _, place in ordered])

    def of(self, name: str) -> Sequence[int]:
        if name not in self._occurrences.last:
            return ()
        return [self._places[position] for position in reversed(self._occurrences.of(name))]

    def names(self) -> Iterable[str]:
        return self._occurrences.last

    def pairs(self) -> Iterable[tuple[str, int]]:
        return zip(self._names, self._places, strict=True)


class Contents(NamedTuple):
    starts: Sequence[int]
    """Where each stanza starts in the text, and then where the text ends."""
    named: Places
    providing: Places
    replacing: Places
    stating: Places
    """For each of `NOTED_FIELDS`, the stanzas that have the field, whatever its value."""
    plain: bool
    """Whether the package stanzas hold only known fields, in their usual spelling."""


NOTED_FIELDS = ("Installed", "Essential", "Installed-Size", "Phased-Update-Percentage")
_CAPTURED = ("Provides", "Replaces", *NOTED_FIELDS)
_NAME = 1
PIECE_BYTES, _MAX_STANZA_BYTES = 1 << 18, 1 << 22
BLANKS = re.compile(rb"\n[ \t]+(?=\n|\Z)")
"""A line of blanks, which ends a stanza as an empty line does."""

_RELEASES = r"APT-Release:\n(?: [a-z]=~|(?!))*+"
# Taking apt's first lines in their usual order saves a third of the time. `(?:x|)` is faster than `(?:x)?`.
_USUAL_START = (
    r"(?:Architecture: ~Version: ~APT-ID: ~(?:Multi-Arch: ~|)(?:Source: ~Source-Version: ~|)"
    rf"(?:Priority: ~Section: ~|)(?:{_RELEASES}|)(?:APT-Pin: ~|)(?:APT-Candidate: ~|)(?:Depends: ~|)|)"
)
# A set of signs that is spelt out is matched several times as fast as one with `\s`.
_FEATURE = rf"{PLAIN_NAME}(?: \(= [A-Za-z0-9.+~:-]++\)|)"
_PLAIN_PROVIDES = rf"{_FEATURE}(?:, {_FEATURE}|(?!))*+"
_LISTED_NAME = re.compile(r",\s*+([^ \t-\r,:(]*+)")


def _stanza_pattern() -> re.Pattern[bytes]:
    """Matches one package stanza, or else all the rest of the text without a name."""
    passed = "|".join(
        f"{field}: " for field in PACKAGE_FIELDS if field not in (*_CAPTURED, "Package", "APT-Release")
    )
    # `(?(n)(?!))` refuses a field that has come before. Before Python 3.11.5, a possessive loop must end
    # with `(?!)`, or it goes on from the wrong place after a turn that failed midway.
    captured = "|".join(rf"{field}: (?({n})(?!))(.*+)\n" for n, field in enumerate(_CAPTURED, _NAME + 1))
    lines = rf"(?:(?:{passed})~|{captured}|{_RELEASES}|(?!))*+"
    stanza = rf"Package: (\S++|builddeps:.*\S)\n{_USUAL_START}(?:\n|{lines}(?:\n|\Z))|(?s:.+)"
    return re.compile(stanza.replace("~", r".*+\n").encode())


class Skim:
    """Makes the contents of a text that arrives in pieces, so that it works while apt is still writing.

    This is the hot path of reading: some 70,000 stanzas, of which a request needs a twentieth.
    """

    def __init__(self) -> None:
        self.length = 0
        """Of all that it has been fed."""
        self._pattern = _stanza_pattern()
        self._rest = b""
        self._failed = False
        self._starts = [0]
        self._names: list[str] = []
        self._values: dict[str, dict[int, bytes]] = {field: {} for field in _CAPTURED}

    @classmethod
    def of(cls, data: bytes) -> "Skim":
        """In pieces that the processor's cache can hold."""
        skim = cls()
        for start in range(0, len(data), PIECE_BYTES):
            skim.feed(data[start : start + PIECE_BYTES])
        return skim

    def feed(self, piece: bytes) -> None:
        self.length += len(piece)
        self._failed |= b"\r" in piece or len(self._rest) > _MAX_STANZA_BYTES
        if not self._failed:
            text = self._rest + piece
            last = text.rfind(b"\n\n")
            end = last + 2 if last >= 0 else 0
            self._take(text, end, self.length - len(text))
            self._rest = text[end:]

    def finish(self) -> tuple[Contents, list[int]] | None:
        """The contents, or `None` if a line is not as apt writes it.

        With them come the places whose Provides are unusual and left out, for the caller to parse.
        """
        self._take(self._rest, len(self._rest), self.length - len(self._rest))
        if self._failed or not self._names:
            return None
        provides, replaces = (
            dict(zip(found, _decoded(found.values()), strict=False))
            for found in (self._values["Provides"], self._values["Replaces"])
        )
        is_plain = re.compile(_PLAIN_PROVIDES).fullmatch
        unusual = [place for place, value in provides.items() if not is_plain(value)]
        for place in unusual:
            del provides[place]
        noted = ListedPlaces.of_pairs(
            (field, place) for field in NOTED_FIELDS for place in self._values[field]
        )
        named = ListedPlaces(self._names, range(1, len(self._starts)))
        tables = named, by_listed_name(provides), by_listed_name(replaces), noted
        return Contents([*self._starts, self.length], *tables, plain=True), unusual

    def _take(self, text: bytes, end: int, offset: int) -> None:
        """Note the stanzas before `end`, in a text that starts at `offset` of the whole."""
        start = 0
        if offset == 0 and end:
            start = text.find(b"\n\n") + 2
            self._failed |= (
                start < 2 or not text.startswith(b"Request: ") or bool(BLANKS.search(text, 0, start))
            )
        stanzas = [] if self._failed else list(self._pattern.finditer(text, start, end))
        self._failed |= bool(stanzas) and stanzas[-1][_NAME] is None
        if self._failed or not stanzas:
            return
        first = len(self._starts)
        self._starts += map(offset.__add__, map(re.Match.start, stanzas))
        self._names += _decoded(map(itemgetter(_NAME), stanzas))
        notable = {place: stanza for place, stanza in enumerate(stanzas, first) if stanza.lastindex != _NAME}
        for group, known in enumerate(self._values.values(), _NAME + 1):
            values = list(map(itemgetter(group), notable.values()))
            known.update(compress(zip(notable, values, strict=True), map(is_not, values, repeat(None))))


def by_listed_name(lists: Mapping[int, str]) -> Places:
    """From each place's list of relations, the places that list each name. Debian provides 66,000 names."""
    names = _LISTED_NAME.findall(",".join(["", *lists.values()])) if lists else []
    counts = map(add, map(str.count, lists.values(), repeat(",")), repeat(1))
    return ListedPlaces(names, list(chain.from_iterable(map(repeat, lists, counts))))


def _decoded(lines: Iterable[bytes]) -> list[str]:
    return b"\n".join(lines).decode(errors="replace").split("\n")
