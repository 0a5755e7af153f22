"""A package that reads a field of its stanza when first asked for it."""

from collections.abc import Iterator, Mapping
from typing import Any

from cudf_parser.errors import InputError
from cudf_parser.model import Atom, Package
from cudf_parser.reading.index import DocumentIndex
from cudf_parser.reading.records import (
    CONFLICTS,
    DEPENDS,
    INSTALLED,
    KEEP,
    NAME,
    PROVIDES,
    VERSION,
    Record,
    unfold,
)
from cudf_parser.reading.schema import CORE_TYPES
from cudf_parser.reading.values import UnusualError
from cudf_parser.source import decode


class FieldReader:
    """The values of one document's records. Equal text under one key gives the very same object."""

    def __init__(self, index: DocumentIndex) -> None:
        self._index = index
        self.record = index.record
        self._types = CORE_TYPES | {key: declared.type for key, declared in index.declarations.items()}
        self._labels = {key: f"\n{key}:".encode() for key in index.declarations}
        self._known: dict[str, dict[bytes, Any]] = {key: {} for key in self._types}
        printed = {"vpkgformula": index.values.printed_formula, "vpkglist": index.values.printed_list}
        printed["veqpkglist"] = index.values.printed_features
        self._printed = {key: printed.get(kind) for key, kind in self._types.items()}

    def __reduce__(self) -> tuple[object, ...]:
        return FieldReader, (self._index,)

    def read(self, record: Record, key: str, text: bytes) -> Any:
        """The value of a field's text."""
        known = self._known[key]
        value = known.get(text)
        if value is None:
            shortcut = self._printed[key]
            try:
                value = shortcut(text.decode()) if shortcut else self._read_any(record, key, text)
            except (UnusualError, UnicodeDecodeError):
                value = self._read_any(record, key, text)
            known[text] = value
        return value

    def _read_any(self, record: Record, key: str, text: bytes) -> Any:
        try:
            return self._index.values.read(self._types[key], decode(unfold(text)))
        except InputError as error:
            raise self._index.error(f"in '{key}': {error.cause}", record, key) from None

    def extra(self, record: Record, key: str) -> Any:
        """An extra property that a record states, or `None`."""
        label = self._labels.get(key)
        if label is None:
            return None
        _, stated, rest = record[0].partition(label)
        if not stated:
            return None
        if rest.find(label) >= 0:
            raise self._index.error(f"'{key}' is given twice", record, key)
        end = rest.find(b"\n")
        while rest.startswith((b" ", b"\t"), end + 1):
            end = rest.find(b"\n", end + 1)
        return self.read(record, key, rest[:end].lstrip(b" "))

    def stated(self, record: Record) -> list[str]:
        """The extra properties that a record states."""
        text = record[0]
        return [key for key, label in self._labels.items() if label in text]


class _StatedProperties(Mapping[str, Any]):
    def __init__(self, reader: FieldReader, record: Record) -> None:
        self._reader = reader
        self._record = record

    def __getitem__(self, key: str) -> Any:
        value = self._reader.extra(self._record, key)
        if value is None:
            raise KeyError(key)
        return value

    def __iter__(self) -> Iterator[str]:
        return iter(self._reader.stated(self._record))

    def __len__(self) -> int:
        return len(self._reader.stated(self._record))


class _Depends:
    """A field parsed on first use. The value then hides this descriptor, so later uses cost nothing."""

    def __get__(self, package: "LazyPackage | None", owner: object = None) -> Any:
        if package is None:
            return self
        record = package.record
        text = record[DEPENDS]
        package.depends = value = () if text is None else package.reader.read(record, "depends", text)
        return value


class _Conflicts:
    """As `_Depends`. Most packages conflict with their own name alone, which needs no parsing."""

    def __get__(self, package: "LazyPackage | None", owner: object = None) -> Any:
        if package is None:
            return self
        record = package.record
        text = record[CONFLICTS]
        if text == record[NAME]:
            value: tuple[Atom, ...] = (tuple.__new__(Atom, (package.name, "", 0)),)
        else:
            value = () if text is None else package.reader.read(record, "conflicts", text)
        package.conflicts = value
        return value


class LazyPackage(Package):
    """A package of a CUDF document. A malformed field raises `InputError` when it is read."""

    depends: Any = _Depends()
    conflicts: Any = _Conflicts()

    def __init__(self, name: str, place: int, reader: FieldReader) -> None:
        self.name = name
        self.place = place
        self.record = record = reader.record(place)
        self.reader = reader
        self.version = int(record[VERSION])
        if record.lastindex in (VERSION, DEPENDS, CONFLICTS):
            self.provides, self.installed, self.keep = (), False, "none"
        else:
            provides, installed, keep = record.group(PROVIDES, INSTALLED, KEEP)
            self.provides = reader.read(record, "provides", provides) if provides else ()
            self.installed = installed is not None
            self.keep = reader.read(record, "keep", keep) if keep else "none"

    def __reduce__(self) -> tuple[object, ...]:
        return LazyPackage, (self.name, self.place, self.reader)

    @property
    def properties(self) -> Mapping[str, Any]:  # type: ignore[override]
        return _StatedProperties(self.reader, self.record)
