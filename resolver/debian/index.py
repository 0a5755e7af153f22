"""Find a scenario's stanzas by name without parsing them.

Text just as apt writes it is only skimmed, and a stanza is parsed when it is first needed. Any other text is
parsed in full, so that a line which the skim would miss cannot change the answer.
"""

import re
from bisect import bisect_right
from collections.abc import Collection, Iterable
from functools import cached_property, partial
from itertools import accumulate

from cudf_parser import InputError
from resolver.debian.record import Record
from resolver.debian.relation import NAME
from resolver.debian.stanza import PACKAGE_FIELDS, Stanza

_SOUGHT = ("Provides", "Replaces", "Installed", "Essential", "Installed-Size", "Phased-Update-Percentage")
_PASSED = ": |".join(field for field in PACKAGE_FIELDS if field not in _SOUGHT)
_NOTABLE_LINE = re.compile(
    rf"\n(?!{_PASSED}: |\nPackage: \S+\n|(?<=\n\n)Package: |APT-Release:\n| [a-z]=|\n?\Z)"
    rf"(?:({'|'.join(_SOUGHT)}): (.*)|)"
)
"""A line with one of the fields that the index needs, or else one that apt would not write."""
_BLANKS = re.compile(r"\n[ \t]+(?=\n|\Z)")
_PLAIN_PROVIDES = re.compile(rf"{NAME}+(?: \(= [^\s,()]++\)|)(?:, {NAME}+(?: \(= [^\s,()]++\)|))*")
_LISTED_NAME = re.compile(r",\s*([^\s,:(]+)")
_SWAPPED = {"required": "important", "important": "required"}
_PROVIDED_NAME = re.compile(r", ([^ ,]+)")


class Index:
    """The request stanza, and the package stanzas by their names and by the names they provide."""

    def __init__(self, text: str, source: str) -> None:
        self._source = source
        self._records: dict[int, Record] = {}
        self._named: dict[str, list[int]] = {}
        self._providing: dict[str, list[int]] = {}
        self.installed: list[Record] = []
        self.has_sizes = False
        self._skimmed = _skim_fields(text)
        self._texts = (text if self._skimmed else _BLANKS.sub("\n", text)).split("\n\n")
        harmless: set[str] = set()
        stanzas = ((place, stanza) for place in range(len(self._texts)) if (stanza := self._stanza(place)))
        self.request = self._read_request(stanzas, harmless)
        self.native = self.request.required("Architecture")
        self.is_from_apt = "Solver" in self.request
        """Whether apt wrote the scenario, with its habits, and not a person."""
        if self._skimmed:
            self._skim()
            self.has_sizes = bool(self._skimmed["Installed-Size"])
        else:
            for place, stanza in stanzas:
                stanza.check_spelling(harmless)
                self._add(place, Record(stanza, self.native))

    def names(self) -> Collection[str]:
        """Every package name, without architectures."""
        return self._named.keys()

    def named(self, bare_name: str) -> list[Record]:
        return list(map(self._record, self._named.get(bare_name, ())))

    def providing(self, bare_name: str) -> list[Record]:
        places = self._providing.get(bare_name)
        return list(map(self._record, dict.fromkeys(places))) if places else []

    def replacing(self, bare_name: str) -> list[Record]:
        """The records whose Replaces may name a package."""
        return [self._record(place) for place in self._replacing.get(bare_name, ())]

    def essential(self) -> list[str]:
        """The bare names that are marked essential."""
        records = (self._record(place) for place, _ in self._stating("Essential"))
        return sorted({record.bare_name for record in records if record.stanza.flag("Essential")})

    @cached_property
    def has_phased_updates(self) -> bool:
        return bool(self._stating("Phased-Update-Percentage"))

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

    @cached_property
    def _replacing(self) -> dict[str, list[int]]:
        replacing: dict[str, list[int]] = {}
        for place, value in self._stating("Replaces"):
            for name in _LISTED_NAME.findall("," + value):
                replacing.setdefault(name, []).append(place)
        return replacing

    def _stating(self, field: str) -> list[tuple[int, str]]:
        """The places of the stanzas that have a field, each with its value."""
        if not self._skimmed:
            stanzas = ((place, record.stanza) for place, record in self._records.items())
            return [(place, stanza[field]) for place, stanza in stanzas if field in stanza]
        starts = self._starts
        return [(bisect_right(starts, start) - 1, value) for start, value in self._skimmed[field]]

    @cached_property
    def _starts(self) -> list[int]:
        """Where each stanza starts in the text."""
        return list(accumulate([len(text) + 2 for text in self._texts], initial=0))

    def _read_request(self, stanzas: Iterable[tuple[int, Stanza]], harmless: set[str]) -> Stanza:
        for _, stanza in stanzas:
            if "Request" not in stanza:
                raise stanza.error("an EDSP scenario starts with 'Request: EDSP 0.5'")
            if not stanza["Request"].startswith("EDSP"):
                raise stanza.error(f"expected EDSP 0.5, found {stanza['Request'][:80]!r}", "Request")
            if "Package" in stanza:
                raise stanza.error("a blank line is missing after the request", "Package")
            stanza.check_spelling(harmless)
            return stanza
        raise InputError("the scenario is empty", self._source)

    def _skim(self) -> None:
        # The hot loop of reading: some 66,000 stanzas, of which a request needs a twentieth.
        named, providing = self._named, self._providing
        for place, text in enumerate(self._texts):
            if place and text:
                named.setdefault(text[9 : text.find("\n")], []).append(place)
        earlier = 0
        for place, value in self._stating("Provides"):
            if place != earlier and _PLAIN_PROVIDES.fullmatch(value):
                names = _PROVIDED_NAME.findall(", " + value)
            else:
                names = [relation.name for relation in self._record(place).provides]
            for name in names:
                providing.setdefault(name, []).append(place)
            earlier = place
        records = (self._record(place) for place, _ in self._stating("Installed"))
        self.installed += [record for record in records if record.installed]

    def _add(self, place: int, record: Record) -> None:
        self._records[place] = record
        self._named.setdefault(record.bare_name, []).append(place)
        for relation in record.provides:
            self._providing.setdefault(relation.name, []).append(place)
        if record.installed:
            self.installed.append(record)
        self.has_sizes |= "Installed-Size" in record.stanza

    def _record(self, place: int) -> Record:
        record = self._records.get(place)
        if record is None:
            record = self._records.setdefault(place, Record(self._stanza(place), self.native))
        return record

    def _stanza(self, place: int) -> Stanza:
        return Stanza(
            self._texts[place],
            self._source,
            partial(_first_line, self._texts, place),
            bool(self._skimmed and place),
        )


def _first_line(texts: list[str], place: int) -> int:
    return 1 + sum(text.count("\n") + 2 for text in texts[:place])


def _skim_fields(text: str) -> dict[str, list[tuple[int, str]]]:
    """The position and value of each line of the sought fields. Empty unless the text is as apt writes it."""
    end = text.find("\n\n")
    if end < 0 or not text.startswith("Request: ") or _BLANKS.search(text, 0, end):
        return {}
    found: dict[str, list[tuple[int, str]]] = {field: [] for field in _SOUGHT}
    for line in _NOTABLE_LINE.finditer(text, end):
        if line[1] is None:
            return {}
        found[line[1]].append((line.start(), line[2]))
    return found
