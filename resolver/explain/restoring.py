"""Whether a package that a plan removes could have stayed, with the plan's other changes as they are."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from cudf_parser import Atom, Package, Request, Universe
from resolver.explain.mentions import Mentions
from resolver.universes.bars import Bars

_DEEPEST = 50
_TRIES = 200


class Restorer:
    """Puts a name back, adding or moving what it needs. It is greedy, so only a yes is certain."""

    def __init__(
        self, universe: Universe, request: Request, after: frozenset[Package], mentions: Sequence[Mentions]
    ) -> None:
        self._universe = universe
        self._after = after
        self._mentions = mentions
        self._present = set(after)
        self._steps: list[Package] = []
        """Each package that was put in or taken out."""
        self._tries = 0
        # Thousands of removals bring back the same libraries.
        self._meeting, self._opponents = cache(self._find_meeting), cache(self._find_opponents)
        self._excluded = cache(lambda package: frozenset(self._meeting(package.conflicts)))
        upgraded = self._find_meeting(Atom(atom.name) for atom in request.upgrade)
        self._barred = {*self._find_meeting(request.remove), *upgraded}
        self._bars = Bars(universe, request)
        self._asked = set(self._find_meeting(request.install))

    def restore(self, name: str) -> frozenset[Package] | None:
        """How a valid installation with the name differs from the plan's."""
        versions = sorted(self._universe.versions(name), key=lambda each: (not each.installed, -each.version))
        for package in versions:
            self._tries = _TRIES
            if self._add(package, 0):
                difference = frozenset(self._steps)
                self._undo(0)
                return difference
            self._barred.add(package)
        return None

    def _add(self, package: Package, depth: int) -> bool:
        if package in self._barred or package in self._steps or depth > _DEEPEST or not self._tries:
            return False
        if self._bars and package in self._bars.of(package.name):
            return False
        self._tries -= 1
        if self._universe.fetches and not package.installed:
            return False  # Reading its relations would fetch it.
        mark, rivals = len(self._steps), list(dict.fromkeys(self._rivals(package)))
        if all(rival.name == package.name and self._may_move(rival) for rival in rivals):
            self._steps += (package, *rivals)
            self._present ^= {package, *rivals}
            needs = sorted((*package.depends, *self._relying_on(rivals)), key=lambda c: len(self._meeting(c)))
            if all(self._is_met(c) or any(self._add(p, depth + 1) for p in self._meeting(c)) for c in needs):
                return True
            self._undo(mark)
        return False

    def _may_move(self, package: Package) -> bool:
        free = package.keep in ("none", "package") and package not in self._asked
        return free and package.installed and package in self._after

    def _rivals(self, package: Package) -> Iterator[Package]:
        added = [other for other in self._steps if package in self._excluded(other)]
        return filter(self._present.__contains__, (*self._opponents(package), *added))

    def _find_opponents(self, package: Package) -> list[Package]:
        """What it conflicts with, and the plan's packages that conflict with it."""
        mentioned = (other for mentions in self._mentions for other, _ in mentions.excluding([package]))
        return [*self._meeting(package.conflicts), *(p for p in mentioned if package in self._excluded(p))]

    def _relying_on(self, gone: Sequence[Package]) -> Iterator[Sequence[Atom]]:
        for mentions in (*self._mentions, Mentions(self._steps)) if gone else ():
            yield from (clause for user, clause in mentions.needing(gone) if user in self._present)

    def _is_met(self, clause: Sequence[Atom]) -> bool:
        return not self._present.isdisjoint(self._meeting(clause))

    def _find_meeting(self, atoms: Iterable[Atom]) -> list[Package]:
        return [package for atom in atoms for package in self._universe.matching(atom)]

    def _undo(self, mark: int) -> None:
        self._present.symmetric_difference_update(self._steps[mark:])
        del self._steps[mark:]
