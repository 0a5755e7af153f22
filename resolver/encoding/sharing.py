"""Neighbouring versions mostly share their dependencies. One clause for all of them propagates far better."""

from collections.abc import Callable, Sequence
from functools import partial

from cudf_parser import Package, Universe
from cudf_parser.model import Clause
from resolver.encoding.names import Ladder, Span, runs

Guards = Callable[[Clause, int], Sequence[tuple[int, ...]]]
"""For a dependency of the version at a place: a clause for each span that it is yet to be bound on, which
says that the name is not installed there."""


class Sharing:
    def __init__(self, universe: Universe) -> None:
        self._universe = universe
        self._guards: dict[Ladder, Guards] = {}

    def of(self, ladder: Ladder) -> Guards:
        if ladder not in self._guards:
            if self._universe.fetches:
                self._guards[ladder] = partial(_among_read, ladder, {})
            else:
                self._guards[ladder] = partial(_among_all, ladder, dict(self._stated(ladder.versions)))
        return self._guards[ladder]

    def always_needed(self, ladder: Ladder) -> list[str]:
        """The names that all versions need, though in different ranges. Propagation would not see that."""
        if self._universe.fetches:
            return []
        memo, key = self._universe.memo, (Sharing.always_needed, ladder.versions[0].name)
        if key not in memo:
            needs = [
                [clause[0].name for clause in each.depends if len(clause) == 1] for each in ladder.versions
            ]
            common = set(needs[0]).intersection(*needs[1:])
            stated = self._stated(ladder.versions).items()
            common -= {
                clause[0].name for clause, spans in stated if len(clause) == 1 and spans == ((1, len(needs)),)
            }
            memo[key] = sorted(common)
        names: list[str] = memo[key]
        return names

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


def _among_all(
    ladder: Ladder, unbound: dict[Clause, tuple[Span, ...]], clause: Clause, place: int
) -> Sequence[tuple[int, ...]]:
    spans = unbound.pop(clause, None)
    return [ladder.outside(*span) for span in spans] if spans else ()


def _among_read(
    ladder: Ladder, known: dict[Clause, tuple[dict[int, int], dict[int, int]]], clause: Clause, place: int
) -> Sequence[tuple[int, ...]]:
    """The place, joined to the runs that end just below it and start just above it."""
    low_of, high_of = known.get(clause) or known.setdefault(clause, ({}, {}))
    low, high = low_of.get(place - 1, place), high_of.get(place + 1, place)
    low_of[high], high_of[low] = low, high
    return (ladder.outside(low, high),)
