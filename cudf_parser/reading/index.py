"""One pass over a document: check every key, and note where each package is.

A stanza that neither record pattern takes is read line by line. If it is a package, it is rewritten in a
fixed form and matched again, so that what follows sees one kind of record.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import compress, islice
from operator import is_not, itemgetter

from cudf_parser.errors import InputError, near_key
from cudf_parser.model import Declaration, Field, Request
from cudf_parser.reading.layout import sample_layout
from cudf_parser.reading.records import (
    CONFLICTS,
    CORE_KEY,
    INSTALLED,
    NAME,
    PROVIDES,
    UNUSUAL,
    Record,
    head,
    loose_pattern,
    record_pattern,
)
from cudf_parser.reading.schema import CORE_TYPES, read_field, read_preamble, read_request
from cudf_parser.reading.stanza import OPENERS, by_key, split_fields
from cudf_parser.reading.values import ValueReader
from cudf_parser.source import decode, line_at

# Small enough that a batch's text is still in the processor's cache when its names are read.
_BATCH = 256

MAX_PACKAGES = 3_000_000
MAX_STANZA_LINES = 1_000_000
_MAX_UNDECLARED = 100

_INDENTED = rf"\n[ \t]++({CORE_KEY}):".encode()
_REWRITTEN = rb"(.+)\n(.+)\n(.+)?\n(.+)?\n(.+)?\n(true)?\n(.+)?\n(?s:.*)"


class Index:
    """A document's package records, with its preamble, request and warnings.

    `strict` makes an undeclared key an error, and `lenient`, which solutions need, lets it pass in silence.
    """

    def __init__(self, data: bytes, source: str, *, strict: bool = False, lenient: bool = False) -> None:
        self.data = data if data.endswith(b"\n") else data + b"\n"
        self.source = source
        self.values = ValueReader()
        self.declarations: Mapping[str, Declaration] = {}
        self.request: Request | None = None
        self.warnings: list[str] = []
        self.records: list[Record] = []
        self.first: dict[bytes, Record] = {}
        self.later: dict[bytes, list[Record]] = {}
        self.providers: dict[str, list[Record]] = {}
        self.installed: list[Record] = []
        self._strict = strict
        self._lenient = lenient
        self._ignored: set[str] = set()
        self._origins: dict[Record, tuple[int, int]] = {}
        self._loose: re.Pattern[bytes] | None = None
        start = self._read_preamble()
        self._layout = sample_layout(self.data, self.declarations)
        stanzas = record_pattern(self.declarations, self._layout).finditer(self.data, start)
        while batch := list(islice(stanzas, _BATCH)):
            self._add(batch)

    def error(self, cause: str, record: Record, key: str = "package") -> InputError:
        """An error at the line of a record that has a key."""
        return InputError(cause, self.source, self.line(record, key))

    def line(self, record: Record, key: str = "package") -> int:
        """The number of a record's line that has a key. Raises `InputError` if the record repeats a key."""
        start, end = self._origins.get(record) or record.span()
        text = self.data[start:end].partition(b"\n\n")[0].rstrip(b"\n") + b"\n"
        return self._fields(text, line_at(self.data, start))[key].line

    def _add(self, batch: list[Record]) -> None:
        """File some stanzas. The passes over all of them run in C; few have a group past `CONFLICTS`."""
        names = list(map(itemgetter(NAME), batch))
        if None in names:
            batch = list(self._usual(batch))
            names = list(map(itemgetter(NAME), batch))
        self.records += batch
        if len(self.records) > MAX_PACKAGES:
            raise self.error(f"more packages than the limit of {MAX_PACKAGES:,}", self.records[MAX_PACKAGES])
        for record in compress(batch, map(is_not, map(self.first.setdefault, names, batch), batch)):
            self.later.setdefault(record[NAME], []).append(record)
        for record in [record for record in batch if record.lastindex > CONFLICTS]:  # type: ignore[operator]
            if record[INSTALLED]:
                self.installed.append(record)
            if provides := record[PROVIDES]:
                for item in provides.decode().split(", "):
                    self.providers.setdefault(item.partition(" ")[0], []).append(record)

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
