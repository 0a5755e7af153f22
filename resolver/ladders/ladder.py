"""One name's versions as a ladder of literals, so that a range costs two literals whatever its width.

Versions are counted by position, from 1 for the oldest. Rung `k` says that the name is installed at position
`k` or lower, and implies the rungs above it. The top rung says that it is installed at all. A rung is made
when something first mentions it, and versions with no rung between them are one to the solver.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, pairwise

from cudf_parser import Package, Universe
from moco.interface import Oracle

Span = tuple[int, int]
"""The positions from the first to the second, both included."""

Spans = tuple[tuple[str, tuple[Span, ...]], ...]
"""Some packages, as the spans that they fill under each name."""


def spans_of(universe: Universe, packages: Iterable[Package]) -> Spans:
    known: dict[str, dict[Package, int]] = universe.memo.setdefault(spans_of, {})
    places: dict[str, set[int]] = {}
    for name, namesakes in groupby(packages, lambda package: package.name):
        if name not in known:
            known[name] = {package: place for place, package in enumerate(universe.versions(name), 1)}
        places.setdefault(name, set()).update(map(known[name].__getitem__, namesakes))
    return tuple([(name, runs(sorted(found))) for name, found in places.items()])


def runs(places: Sequence[int]) -> tuple[Span, ...]:
    """Rising positions, with neighbours merged."""
    if places[-1] - places[0] == len(places) - 1:
        return ((places[0], places[-1]),)
    ends = [index for index in range(1, len(places)) if places[index] > places[index - 1] + 1]
    return tuple(
        [
            (places[start], places[end - 1])
            for start, end in zip([0, *ends], [*ends, len(places)], strict=True)
        ]
    )


class Ladder:
    """`add` takes the clauses that tie each new rung to its neighbours."""

    __slots__ = ("_add", "_literals", "_oracle", "_places", "_rungs", "present", "read", "versions")

    def __init__(
        self, versions: Sequence[Package], oracle: Oracle, add: Callable[[Sequence[int]], None]
    ) -> None:
        self.versions = versions
        self.present = oracle.fresh()
        self.read: dict[int, tuple[Ladder, ...]] = {}
        """For each position whose relations are encoded, the names that it can call for."""
        self._oracle = oracle
        self._add = add
        self._rungs = {len(versions): self.present}
        self._places = [len(versions)]
        self._literals = [self.present]

    def rung(self, place: int) -> int:
        literal = self._rungs.get(place)
        if literal is None:
            literal = self._rungs[place] = self._oracle.fresh()
            index = bisect_left(self._places, place)
            self._add((-literal, self._literals[index]))
            if index:
                self._add((-self._literals[index - 1], literal))
            self._places.insert(index, place)
            self._literals.insert(index, literal)
        return literal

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

    def among(self, places: Sequence[int]) -> list[tuple[int, ...]]:
        """Clauses that say the name is at one of some rising positions, of which 0 stands for absence."""
        if places[0]:
            return self.inside(runs(places))
        ends = pairwise([*places, len(self.versions) + 1])
        return [self.outside(low + 1, high - 1) for low, high in ends if high > low + 1]

    def chosen(self, value: Callable[[int], int]) -> int:
        """The newest position that a model allows, or 0 if the name is absent. A true value is positive."""
        index = bisect_left(self._literals, 1, key=value)
        return self._places[index] if index < len(self._places) else 0

    def true_at(self, place: int) -> list[int]:
        """The rungs that are true when a position is installed."""
        return self._literals[bisect_left(self._places, place) :]
