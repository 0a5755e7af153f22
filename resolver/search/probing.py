"""Finds a good plan early in a deep backtrack, from a few releases spread over a name's history.

Say that the newest 1,400 releases of `sdk` need a `core` that needs an `http` which the request forbids. A
proof must read them all. But neighbouring releases mostly fail for the same reason. So read a few that lie
far apart, guess that the unread ones between two of them need what both need, and search under these guesses.
Whichever stretch the best solution lands in is probed more finely. The guesses prove nothing, but the plan is
real.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise

from cudf_parser import Package
from resolver.encoding.encoder import Encoding
from resolver.encoding.names import Ladder, NameVariables, Span

DEEP = 200
"""A backtrack is worth probing only if so many older versions remain."""
FAILURES = 4
"""Probing starts once so many of a name's newer versions cannot be installed."""
READ = 64
"""It also starts once so many have been passed over for any reason."""
PROBES = 12
"""One round reads so many releases of a stretch."""


def is_deep(name: NameVariables, place: int, is_possible: Callable[[Ladder, int], bool]) -> bool:
    """Whether a name that has come down to `place` is in a deep backtrack."""
    if not isinstance(name, Ladder) or place <= DEEP or len(name.read) < FAILURES:
        return False
    return len(name.read) >= READ or sum(not is_possible(name, each) for each in name.read) >= FAILURES


class Prober:
    def __init__(self, encoding: Encoding, is_possible: Callable[[Ladder, int], bool]) -> None:
        self.probed: dict[Ladder, set[Span]] = {}
        """For each name, the pairs of read places between which a guess has been made."""
        self._encoding = encoding
        self._is_possible = is_possible

    def spread(self, name: NameVariables, place: int) -> Iterable[int]:
        """Places spaced evenly over the unread stretch that holds `place`, if its name is worth probing."""
        if not isinstance(name, Ladder) or not (name in self.probed or self._is_involved(name, place)):
            return ()
        self.probed.setdefault(name, set())
        low = max((each for each in name.read if each < place), default=0) + 1
        return [low + (place - low) * step // PROBES for step in range(PROBES)]

    def guesses(self) -> list[tuple[int, ...]]:
        """Clauses for the unread stretches that have none yet."""
        clauses = []
        for ladder, guessed in self.probed.items():
            for pair in pairwise(sorted(ladder.read)):
                if pair[1] > pair[0] + 1 and pair not in guessed:
                    guessed.add(pair)
                    elsewhere = ladder.outside(pair[0] + 1, pair[1] - 1)
                    clauses += [
                        elsewhere + rest for rest in self._shared(*(ladder.versions[at - 1] for at in pair))
                    ]
        return clauses

    def _is_involved(self, name: Ladder, place: int) -> bool:
        """A name that a probed one needs mostly moves in step with it, so one failure is enough."""
        follows = name.read and any(name in called for each in self.probed for called in each.read.values())
        if follows and place > DEEP and not any(self._is_possible(name, each) for each in name.read):
            return True
        return is_deep(name, place, self._is_possible)

    def _shared(self, older: Package, newer: Package) -> Iterable[tuple[int, ...]]:
        """Clauses for what both releases ask. A name that both need lies within their ranges, or between."""
        encoding, ranges = self._encoding, _needed_ranges(self._encoding, older)
        for name, (low, high) in _needed_ranges(encoding, newer).items():
            if name in ranges and name is None:
                yield ()
            elif name in ranges and isinstance(ladder := encoding.names[name or ""], Ladder):
                yield from ladder.inside([(min(low, ranges[name][0]), max(high, ranges[name][1]))])
        for atom in older.conflicts:
            if atom in newer.conflicts and atom.name != older.name and atom.name in encoding.names:
                yield from encoding.outside(
                    tuple(each for each in encoding.spans((atom,)) if each[0] == atom.name)
                )


def _needed_ranges(encoding: Encoding, package: Package) -> dict[str | None, Span]:
    """The places between which a release needs each name. `None` is a dependency that nothing meets."""
    ranges: dict[str | None, Span] = {}
    for spans in map(encoding.spans, encoding.pins.depends(package)):
        if not spans:
            ranges[None] = (0, 0)
        elif len(spans) == 1:
            ((name, own),) = spans
            low, high = ranges.get(name, (1, own[-1][1]))
            ranges[name] = max(low, own[0][0]), min(high, own[-1][1])
    return ranges
