"""Neighbouring versions mostly share their dependencies. One clause for all of them propagates far better."""

from collections.abc import Callable, Sequence
from functools import partial

from cudf_parser import Package, Universe
from cudf_parser.model import Clause
from resolver.ladders.ladder import Ladder, Span, runs

Sharers = Callable[[Clause, int], Sequence[Span]]
"""Given a dependency of the version at a position: the spans to bind it on now. Earlier ones stay bound."""


class Sharing:
    def __init__(self, universe: Universe) -> None:
        self._universe = universe
        self._sharers: dict[Ladder, Sharers] = {}

    def of(self, ladder: Ladder) -> Sharers:
        if ladder not in self._sharers:
            if self._universe.fetches:
                self._sharers[ladder] = partial(_among_read, {})
            else:
                self._sharers[ladder] = partial(_among_all, dict(self._stated(ladder.versions)))
        return self._sharers[ladder]

    def _stated(self, versions: Sequence[Package]) -> dict[Clause, tuple[Span, ...]]:
        """Where each dependency of a name is stated. It serves every later resolve."""
        memo, key = self._universe.memo, (Sharing, versions[0].name)
        if key not in memo:
            places: dict[Clause, list[int]] = {}
            for place, package in enumerate(versions, 1):
                for clause in set(package.depends):
                    places.setdefault(clause, []).append(place)
            memo[key] = {clause: runs(found) for clause, found in places.items()}
        stated: dict[Clause, tuple[Span, ...]] = memo[key]
        return stated


def _among_all(unbound: dict[Clause, tuple[Span, ...]], clause: Clause, place: int) -> Sequence[Span]:
    return unbound.pop(clause, ())


def _among_read(
    known: dict[Clause, tuple[dict[int, int], dict[int, int]]], clause: Clause, place: int
) -> Sequence[Span]:
    """The position, joined to the runs that end just below it and start just above it."""
    low_of, high_of = known.get(clause) or known.setdefault(clause, ({}, {}))
    low, high = low_of.get(place - 1, place), high_of.get(place + 1, place)
    low_of[high], high_of[low] = low, high
    return ((low, high),)
