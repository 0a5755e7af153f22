"""One pass over a document: check every key, and note where each package is.

A stanza that neither record pattern takes is read line by line. If it is a package, it is rewritten in a
fixed form and matched again, so that what follows sees one kind of record.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import chain

from cudf_parser.errors import InputError, near_key
from cudf_parser.model import Declaration, Field, Request
from cudf_parser.reading.layout import sample_layout
from cudf_parser.reading.occurrences import Occurrences
from cudf_parser.reading.records import CORE_KEY, NAME, UNUSUAL, Record, head, loose_pattern, record_pattern
from cudf_parser.reading.scan import HeadStart, Scan, batches
from cudf_parser.reading.schema import CORE_TYPES, read_field, read_preamble, read_request
from cudf_parser.reading.stanza import OPENERS, by_key, split_fields
from cudf_parser.reading.values import ValueReader
from cudf_parser.source import decode, line_at

MAX_PACKAGES = 3_000_000
MAX_STANZA_LINES = 1_000_000
_MAX_UNDECLARED = 100

_INDENTED = rf"\n[ \t]++({CORE_KEY}):".encode()
_REWRITTEN = rb"(.+)\n(.+)\n(.+)?\n(.+)?\n(.+)?\n(true)?\n(.+)?\n(?s:.*)"


class DocumentIndex:
    """A document's package records, with its preamble, request and warnings.

    `strict` makes an undeclared key an error, and `lenient`, which solutions need, lets it pass in silence.
    `ahead` has the first packages of the same data, from `scan_part`.
    """

    def __init__(
        self,
        data: bytes,
        source: str,
        *,
        strict: bool = False,
        lenient: bool = False,
        ahead: HeadStart | None = None,
    ) -> None:
        self.data = data if data.endswith(b"\n") else data + b"\n"
        self.source = source
        self.values = ValueReader()
        self.declarations: Mapping[str, Declaration] = {}
        self.request: Request | None = None
        self.warnings: list[str] = []
        self._odd: dict[int, Record] = {}  # by place, the records that the usual pattern cannot find again
        self._strict = strict
        self._lenient = lenient
        self._ignored: set[str] = set()
        self._origins: dict[Record, tuple[int, int]] = {}
        self._loose: re.Pattern[bytes] | None = None
        start = self._read_preamble()
        self._layout = sample_layout(self.data, self.declarations)
        self._pattern = record_pattern(self.declarations, self._layout)
        self._scan, start = ahead or HeadStart(Scan.empty(), start)
        names, self._starts, self.installed, _, _ = self._scan
        for batch in batches(self._pattern, self.data, start, len(self.data)):
            if not self._scan.add(batch):
                self._add_unusual(batch)
            if len(names) > MAX_PACKAGES:
                raise self.error(
                    f"more packages than the limit of {MAX_PACKAGES:,}", self.record(MAX_PACKAGES)
                )
        self.places = Occurrences(names)
        features, self._providers = self._scan.features()
        self.features = Occurrences(features)

    def __reduce__(self) -> tuple[object, ...]:
        """A match cannot be pickled, so the copy reads the text again."""
        return partial(DocumentIndex, strict=self._strict, lenient=self._lenient), (self.data, self.source)

    def record(self, place: int) -> Record:
        """Few records are ever needed, and matching one again costs less than keeping them all."""
        record = self._odd.get(place) or self._pattern.match(self.data, self._starts[place])
        assert record is not None
        return record

    def providers(self, feature: bytes) -> list[bytes]:
        """The name of each package that provides a feature."""
        return [self._providers[position] for position in self.features.of(feature)]

    def mentioning(self, text: bytes) -> list[bytes]:
        """The names of all packages whose record holds some text, and perhaps of others."""
        found = (
            bisect_right(self._starts, each.start()) - 1 for each in re.finditer(re.escape(text), self.data)
        )
        return [self._scan.names[place] for place in chain(found, self._odd) if place >= 0]

    def error(self, cause: str, record: Record, key: str = "package") -> InputError:
        """An error at the line of a record that has a key."""
        return InputError(cause, self.source, self.line(record, key))

    def line(self, record: Record, key: str = "package") -> int:
        """The number of a record's line that has a key. Raises `InputError` if the record repeats a key."""
        start, end = self._span(record)
        text = self.data[start:end].partition(b"\n\n")[0].rstrip(b"\n") + b"\n"
        return self._fields(text, line_at(self.data, start))[key].line

    def _span(self, record: Record) -> tuple[int, int]:
        return self._origins.get(record) or record.span()

    def _add_unusual(self, batch: list[Record]) -> None:
        """Note a batch that has the request, or a package that is not written in the usual way."""
        batch = list(self._usual(batch))
        numbered = enumerate(batch, len(self._scan.names))
        self._odd.update((place, record) for place, record in numbered if record.re is not self._pattern)
        self._scan.add(batch, [self._span(record)[0] for record in batch])

    def _read_preamble(self) -> int:
        """Read the preamble if there is one, and say where the next stanza starts."""
        found = head(self.data)
        if found[1]:
            fields = self._fields(found[1], line_at(self.data, found.start(1)))
            try:
                self.declarations = read_preamble(fields, self.values)
            except InputError as error:
                raise InputError(error.cause, self.source, error.line) from None
        return found.end()

    def _usual(self, batch: list[Record]) -> Iterator[Record]:
        """The packages of a batch, all in a form that has the groups. The request is read on the way."""
        for record in batch:
            if usual := record if record[NAME] else self._match_loosely(record):
                yield usual
                continue
            try:
                rewritten = self._read_unusual(record, 1)
            except InputError:
                # Counting lines costs a pass over the document, so it waits until one is needed.
                self._read_unusual(record, line_at(self.data, record.start()))
                raise
            if rewritten is not None:
                self._origins[rewritten] = record.span(UNUSUAL)
                yield rewritten

    def _match_loosely(self, record: Record) -> Record | None:
        if not self.data.startswith(b"package:", record.start()):
            return None
        if self._loose is None:
            self._loose = loose_pattern([*self.declarations, *self._ignored], self._layout)
        return self._loose.fullmatch(self.data, *record.span(UNUSUAL))

    def _read_unusual(self, record: Record, line: int) -> Record | None:
        fields = self._fields(record[UNUSUAL], line)
        try:
            self._check_indents(record, fields, line)
            if "package" in fields:
                return self._rewrite(fields, record.start())
            if "preamble" in fields:
                raise InputError("the preamble must be the first stanza, and there is only one", line=line)
            if self.request is not None:
                raise InputError("a second request; a document has only one", line=line)
            self.request = read_request(fields, self.values)
        except InputError as error:
            raise InputError(error.cause, self.source, error.line) from None
        return None

    def _fields(self, stanza: bytes, line: int) -> dict[str, Field]:
        length = stanza.count(b"\n")
        if length > MAX_STANZA_LINES:
            raise InputError(
                f"the stanza is longer than the limit of {MAX_STANZA_LINES:,} lines", self.source, line
            )
        try:
            return by_key(split_fields(decode(stanza), line), line + length)
        except InputError as error:
            raise InputError(error.cause, self.source, error.line) from None

    def _rewrite(self, fields: dict[str, Field], start: int) -> Record:
        """A package stanza as a record, once all that the index relies on is checked."""
        extras = []
        for key, field in fields.items():
            if key in self.declarations:
                extras.append(f"{key}: {field.value}\n")
            elif key not in CORE_TYPES and key not in self._ignored:
                self._ignore(field, start)
        if "version" not in fields:
            raise InputError("expected a 'version:' line in this package stanza", line=fields["package"].line)
        core = {}
        for key, kind in CORE_TYPES.items():
            # Relations wait until they are needed, unless a colon could pass for the end of a key.
            if key in ("depends", "conflicts") and key in fields and ":" not in fields[key].value:
                core[key] = fields[key].value or " "
            elif key in fields:
                value = read_field(self.values, kind, fields[key])
                core[key] = ", ".join(map(str, value)) if key == "provides" else fields[key].value
        if core.get("installed") == "false":
            del core["installed"]
        lines = [core.get(key, "") for key in CORE_TYPES if key != "was-installed"]
        record = re.match(_REWRITTEN, "\n".join([*lines, "".join(extras)]).encode())
        assert record is not None
        return record

    def _ignore(self, field: Field, start: int) -> None:
        """Refuse an undeclared key if it may stand for one that matters, and otherwise warn of it once."""
        key, _, line = field
        if key in ("install", "remove", "upgrade"):
            hint = "did you mean 'installed', or is" if key == "install" else "is"
            raise InputError(f"'{key}' in a package; {hint} a 'request:' line missing?", line=line)
        if meant := near_key(key, [*CORE_TYPES, *OPENERS, *self.declarations]):
            raise InputError(f"unknown key '{key}'; did you mean '{meant}'?", line=line)
        cause = f"the preamble does not declare '{key}'"
        if len(self._ignored) == _MAX_UNDECLARED:
            raise InputError(f"{cause}, nor {_MAX_UNDECLARED} keys before it", line=line)
        if not self._lenient:
            if self._strict:
                raise InputError(cause, line=line)
            self._warn(f"{cause}, so it is ignored", start, line)
        self._ignored.add(key)
        self._loose = None

    def _check_indents(self, record: Record, fields: dict[str, Field], line: int) -> None:
        """An indented `installed: true` continues the value before it, which is seldom what was meant."""
        found = re.search(_INDENTED, record[UNUSUAL])
        if found is None:
            return
        line += record[UNUSUAL].count(b"\n", 0, found.end())
        continued = [field.key for field in fields.values() if field.line < line][-1]
        cause = f"'{found[1].decode()}:' is indented, so it continues the value of '{continued}'"
        if continued not in self.declarations or self.declarations[continued].type != "string":
            raise InputError(f"{cause}; remove the indent", line=line)
        self._warn(cause, record.start(), line)

    def _warn(self, cause: str, start: int, line: int) -> None:
        """Warn of a line that counts from a position."""
        if len(self.warnings) < _MAX_UNDECLARED:
            self.warnings.append(f"{self.source}:{line_at(self.data, start) + line - 1}: {cause}")


def scan_part(data: bytes, start: int, stop: int) -> HeadStart:
    """The packages between two stanzas' starts, up to the first that needs more than the usual pattern."""
    first = head(data).end()
    declarations = DocumentIndex(data[:first], "").declarations
    pattern = record_pattern(declarations, sample_layout(data, declarations))
    scan, end = Scan.empty(), max(start, first)
    for batch in batches(pattern, data, end, stop):
        # The last batch is left to the index, which ends the text with a line break if it has none.
        if batch[-1].end() >= data.rfind(b"\n") or not scan.add(batch):
            break
        end = batch[-1].end()
    return HeadStart(scan, end)
