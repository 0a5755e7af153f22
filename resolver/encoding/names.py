"""The two ways to give variables to the versions of one name: a ladder, or a plain variable for each.

A version is known by its place, from 1 for the oldest.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from operator import attrgetter

from cudf_parser import Package, Universe
from cudf_parser.universe import BY_VERSION

Value = Callable[[int], int]
"""A model: it gives a positive number for each true variable."""

Span = tuple[int, int]
"""The places from the first to the second, both included."""

Spans = tuple[tuple[str, tuple[Span, ...]], ...]
"""Some packages, as the spans that they fill under each name."""


def spans_of(universe: Universe, packages: Iterable[Package]) -> Spans:
    if found := tuple(packages):  # Mostly they are one run of one name's versions.
        versions = universe.versions(found[0].name)
        below = bisect_left(versions, found[0].version, key=BY_VERSION)
        if versions[below : below + len(found)] == found:
            return ((found[0].name, ((below + 1, below + len(found)),)),)
    known: dict[str, dict[Package, int]] = universe.memo.setdefault(spans_of, {})
    places: dict[str, set[int]] = {}
    for name, namesakes in groupby(found, attrgetter("name")):
        if name not in known:
            known[name] = {package: place for place, package in enumerate(universe.versions(name), 1)}
        places.setdefault(name, set()).update(map(known[name].__getitem__, namesakes))
    return tuple([(name, runs(sorted(own))) for name, own in places.items()])


def runs(places: Sequence[int]) -> tuple[Span, ...]:
    """Rising places, with neighbours merged."""
    if places[-1] - places[0] == len(places) - 1:
        return ((places[0], places[-1]),)
    ends = [index for index in range(1, len(places)) if places[index] > places[index - 1] + 1]
    return tuple(
        [
            (places[start], places[end - 1])
            for start, end in zip([0, *ends], [*ends, len(places)], strict=True)
        ]
    )


class NameVariables(ABC):
    __slots__ = ("exclusive", "read", "versions")

    def __init__(self, versions: Sequence[Package], exclusive: bool = True) -> None:
        self.versions = versions
        self.exclusive = exclusive
        """Whether one version at most can be installed."""
        self.read: dict[int, Sequence[NameVariables]] = {}
        """For each place whose relations are encoded, the names that it can call for."""

    def place(self, package: Package) -> int:
        return bisect_left(self.versions, package.version, key=BY_VERSION) + 1

    @abstractmethod
    def chosen(self, value: Value) -> Sequence[int]:
        """The places that a model installs."""

    @abstractmethod
    def true_at(self, place: int) -> Sequence[int]:
        """The variables that are true when a place is installed."""


class PlainVariables(NameVariables):
    """A variable for each version, in a row after `base`."""

    __slots__ = ("_base",)

    def __init__(self, versions: Sequence[Package], base: int, exclusive: bool) -> None:
        super().__init__(versions, exclusive)
        self._base = base

    def chosen(self, value: Value) -> Sequence[int]:
        return [place for place in range(1, len(self.versions) + 1) if value(self._base + place) > 0]

    def true_at(self, place: int) -> Sequence[int]:
        return (self._base + place,)


class Ladder(NameVariables):
    """For a name with one version at a time. A range costs two literals, whatever its width.

    Rung `k` says that the name is installed at place `k` or lower, and implies the rungs above it. So the top
    rung says that it is `present`. A rung is made when something first mentions it, and the solver cannot
    tell apart the versions between two rungs. This is the order encoding of constraint programming.
    """

    __slots__ = ("_add", "_exact", "_fresh", "_literals", "_places", "_rungs", "present")

    def __init__(
        self, versions: Sequence[Package], fresh: Callable[[], int], add: Callable[[Sequence[int]], None]
    ) -> None:
        super().__init__(versions)
        self.present = fresh()
        self._fresh = fresh
        self._add = add
        self._rungs = {len(versions): self.present}
        self._places = [len(versions)]
        self._literals = [self.present]
        self._exact: dict[int, int] = {}

    def rung(self, place: int) -> int:
        literal = self._rungs.get(place)
        if literal is None:
            literal = self._rungs[place] = self._fresh()
            index = bisect_left(self._places, place)
            self._add((-literal, self._literals[index]))
            if index:
                self._add((-self._literals[index - 1], literal))
            self._places.insert(index, place)
            self._literals.insert(index, literal)
        return literal

    def at(self, place: int) -> int:
        """A literal that is true just when a place is installed."""
        if place > 1 and place not in self._exact:
            literal = self._exact[place] = self._fresh()
            elsewhere = self.outside(place, place)
            self._add((literal, *elsewhere))
            for other in elsewhere:
                self._add((-literal, -other))
        return self._exact.get(place) or self.rung(1)

    def outside(self, low: int, high: int) -> tuple[int, ...]:
        """A clause that says the name is not installed within a span."""
        return (-self.rung(high), self.rung(low - 1)) if low > 1 else (-self.rung(high),)

    def inside(self, spans: Sequence[Span]) -> list[tuple[int, ...]]:
        """Clauses that say the name is installed within one of some spans."""
        clauses: list[tuple[int, ...]] = [(self.rung(spans[-1][1]),)]
        below = 0
        for low, high in spans:
            if low > below + 1:
                clauses.append(self.outside(below + 1, low - 1))
            below = high
        return clauses

    def chosen(self, value: Value) -> Sequence[int]:
        """The newest place that the model allows."""
        index = bisect_left(self._literals, 1, key=value)
        return self._places[index : index + 1]

    def true_at(self, place: int) -> Sequence[int]:
        return self._literals[bisect_left(self._places, place) :]
