"""The universe of a CUDF document, which makes a name's packages when that name is first looked up."""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from cudf_parser.model import Package
from cudf_parser.reading.index import Index
from cudf_parser.reading.lazy_package import FieldReader, LazyPackage
from cudf_parser.reading.records import NAME, VERSION, Record
from cudf_parser.source import decode
from cudf_parser.universe import BY_PAIR, BY_VERSION, Offer, Universe


class DocumentUniverse(Universe):
    """Threads may race to make a name's packages; `setdefault` picks a winner, so a pair has one object."""

    def __init__(self, index: Index) -> None:
        super().__init__((), index.declarations)
        self._index = index
        self._reader = FieldReader(index)
        self._installed = self._packages(index.installed)

    def names(self) -> Collection[str]:
        return self._names

    def versions(self, name: str) -> tuple[Package, ...]:
        found = self._versions.get(name)
        if found is not None:
            return found
        index, key = self._index, name.encode() if name.isascii() else b""
        first = index.first.get(key)
        if first is None:
            return ()
        if key not in index.later:
            return self._versions.setdefault(name, (LazyPackage(name, first, self._reader),))
        packages = [LazyPackage(name, record, self._reader) for record in (first, *index.later[key])]
        packages.sort(key=BY_VERSION)
        for earlier, later in pairwise(packages):
            if earlier.version == later.version:
                cause = f"package {name} version {later.version} is given twice"
                raise index.error(f"{cause}, first on line {self.line(earlier)}", later.record)
        return self._versions.setdefault(name, tuple(packages))

    def offers(self, name: str) -> Sequence[Offer]:
        records = self._index.providers.get(name)
        if records is None:
            return ()
        found = self._offers.get(name)
        if found is None:
            found = self._offers[name] = [
                (package, feature.version if feature.op else None)
                for package in self._packages(set(records))
                for feature in package.provides
                if feature.name == name
            ]
        return found

    def value(self, package: Package, name: str) -> Any:
        if not isinstance(package, LazyPackage) or name not in self.declarations:
            return super().value(package, name)
        value = package.reader.extra(package.record, name)
        return self.declarations[name].default if value is None else value

    def stating(self, name: str) -> Iterable[Package]:
        label = f"\n{name}:".encode()
        if name not in self.declarations:
            return ()
        return self._packages([record for record in self._index.records if label in record[0]])

    def versions_per_name(self) -> float:
        return len(self._index.records) / max(len(self._index.first), 1)

    def line(self, package: Package) -> int | None:
        """The line on which a package's stanza starts."""
        return self._index.line(package.record) if isinstance(package, LazyPackage) else None

    def validate(self) -> None:
        """Read every line, and require the properties that have no default."""
        for record in self._index.records:
            package = self._package(record)
            _ = package.depends, package.conflicts
            for key in self.declarations:
                if self.value(package, key) is None:
                    cause = f"package {package.name} lacks '{key}', which is declared without a default"
                    raise self._index.error(cause, record)

    def _label(self, name: str, version: int) -> str | None:
        return self._labels.get((name, str(version)))

    @cached_property
    def _labels(self) -> dict[tuple[str, str], str]:
        """opam's `#v2v:NAME:N=LABEL` comments, which also name versions that only constraints mention."""
        data = self._index.data
        found = re.findall(rb"\n#v2v:([^:\n]+):([0-9]+)=(.+)", data) if b"#" in data else []
        return {(decode(name), number.decode()): decode(label).strip() for name, number, label in found}

    @cached_property
    def _names(self) -> Collection[str]:
        return dict.fromkeys(map(bytes.decode, self._index.first)).keys()

    def _package(self, record: Record) -> Package:
        """A record's package. It is made through `versions`, which refuses a repeated pair."""
        name = record[NAME].decode()
        packages = self.versions(name)
        package = packages[0] if len(packages) == 1 else self.find(name, int(record[VERSION]))
        assert package is not None
        return package

    def _packages(self, records: Iterable[Record]) -> tuple[Package, ...]:
        return tuple(sorted(map(self._package, records), key=BY_PAIR))
