"""The universe of a CUDF document, which makes a name's packages when that name is first looked up."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, pairwise
from operator import attrgetter
from typing import Any

from cudf_parser.errors import InputError
from cudf_parser.model import Package
from cudf_parser.reading.index import DocumentIndex
from cudf_parser.reading.lazy_package import FieldReader, LazyPackage
from cudf_parser.source import decode
from cudf_parser.universe import BY_VERSION, Offer, Universe


class DocumentUniverse(Universe):
    """Threads may race to make a name's packages; `setdefault` picks a winner, so a pair has one object."""

    def __init__(self, index: DocumentIndex) -> None:
        super().__init__((), index.declarations)
        self._index = index
        self._reader = FieldReader(index)
        self._installed = tuple([each for each in self._packages(index.installed) if each.installed])

    @property
    def text(self) -> bytes:
        """The whole document."""
        return self._index.data

    def names(self) -> Collection[str]:
        return self._names.keys()

    def versions(self, name: str) -> tuple[Package, ...]:
        found = self._versions.get(name)
        if found is not None:
            return found
        places = self._index.places.of(name.encode()) if name.isascii() else ()
        if len(places) == 1:
            return self._versions.setdefault(name, (LazyPackage(name, places[0], self._reader),))
        if not places:
            return ()
        packages = [LazyPackage(name, place, self._reader) for place in reversed(places)]
        packages.sort(key=BY_VERSION)
        for earlier, later in pairwise(packages):
            if earlier.version == later.version:
                cause = f"package {name} version {later.version} is given twice"
                raise self._index.error(f"{cause}, first on line {self.line(earlier)}", later.record)
        return self._versions.setdefault(name, tuple(packages))

    def offers(self, name: str) -> Sequence[Offer]:
        if not name.isascii() or name.encode() not in self._index.features.last:
            return ()
        found = self._offers.get(name)
        if found is None:
            found = self._offers[name] = [
                (package, feature.version if feature.op else None)
                for package in self._packages(self._index.providers(name.encode()))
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
        packages = self._packages(self._index.mentioning(label))
        return tuple([each for each in packages if isinstance(each, LazyPackage) and label in each.record[0]])

    def line(self, package: Package) -> int | None:
        """The line on which a package's stanza starts."""
        return self._index.line(package.record) if isinstance(package, LazyPackage) else None

    def validate(self) -> None:
        """Read every line, and require the properties that have no default."""
        for package in sorted(self, key=attrgetter("place")):
            _ = package.depends, package.conflicts
            for key in self.declarations:
                if self.value(package, key) is None:
                    cause = f"package {package.name} lacks '{key}', which is declared without a default"
                    raise InputError(cause, self._index.source, self.line(package))

    def _label(self, name: str, version: int) -> str | None:
        return self._labels.get((name, str(version)))

    @cached_property
    def _labels(self) -> dict[tuple[str, str], str]:
        """opam's `#v2v:NAME:N=LABEL` comments, which also name versions that only constraints mention."""
        data = self._index.data
        found = re.findall(rb"\n#v2v:([^:\n]+):([0-9]+)=(.+)", data) if b"#" in data else []
        return {(decode(name), number.decode()): decode(label).strip() for name, number, label in found}

    @cached_property
    def _names(self) -> dict[str, None]:
        return dict.fromkeys(map(bytes.decode, self._index.places.last))

    def _packages(self, names: Iterable[bytes]) -> Iterator[Package]:
        """Every version of some names, by name and version."""
        return chain.from_iterable(map(self.versions, map(bytes.decode, sorted(set(names)))))
