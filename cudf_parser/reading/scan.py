"""What one pass over a document notes of each package."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, compress, islice, repeat
from operator import add, itemgetter
from typing import NamedTuple

from cudf_parser.reading.records import INSTALLED, NAME, PROVIDES, Record

# Small enough that a batch's text is still in the processor's cache when its names are read.
_BATCH = 256
_NAME, _PROVIDES, _INSTALLED = map(itemgetter, (NAME, PROVIDES, INSTALLED))


class Scan(NamedTuple):
    """Plain lists, so that another process can make them. A package's position in `names` is its place."""

    names: list[bytes]
    starts: list[int]
    installed: list[bytes]
    """The name of each installed package."""
    provides: list[bytes]
    """The text of each `provides`. `providers` has its package's name."""
    providers: list[bytes]

    @classmethod
    def empty(cls) -> "Scan":
        return cls([], [], [], [], [])

    def add(self, batch: list[Record], starts: Iterable[int] | None = None) -> bool:
        """Note some stanzas, unless one is not a usual package. It is the hot loop: each pass runs in C."""
        names = list(map(_NAME, batch))
        if None in names:
            return False
        self.names.extend(names)
        self.starts.extend(map(re.Match.start, batch) if starts is None else starts)
        self.installed.extend(compress(names, map(_INSTALLED, batch)))
        provides = list(map(_PROVIDES, batch))
        self.provides.extend(filter(None, provides))
        self.providers.extend(compress(names, provides))
        return True

    def features(self) -> tuple[list[bytes], list[bytes]]:
        """Each provided name, and in a parallel list the name of the package that provides it."""
        counts = map(add, map(bytes.count, self.provides, repeat(b",")), repeat(1))
        features = re.sub(rb" (?:= [^,]*+|)", b"", b",".join(self.provides))
        providers = list(chain.from_iterable(map(repeat, self.providers, counts)))
        return features.split(b",") if features else [], providers


class HeadStart(NamedTuple):
    """The packages before the position `end` of a document, which are all usual."""

    scan: Scan
    end: int


def batches(pattern: re.Pattern[bytes], data: bytes, start: int, stop: int) -> Iterator[list[Record]]:
    stanzas = pattern.finditer(data, start, stop)
    while batch := list(islice(stanzas, _BATCH)):
        yield batch
