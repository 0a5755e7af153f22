"""Judges many installations by CUDF's rules, each rule once for all of them.

Like `resolver.checker`, it shares nothing with the encoder, and matches atoms against an index of its own.
"""

from collections.abc import Iterable, Iterator, Mapping

from cudf_parser import Atom, Package, Request, Universe
from resolver.checker import allows, supplies


class Installations:
    """`masks` has the plans that install each package, and `every` has all the plans."""

    def __init__(self, masks: Mapping[Package, int], every: int) -> None:
        self.masks = {package: mask for package, mask in masks.items() if mask}
        self.every = every
        self._supply: dict[str, list[tuple[Package, int | None, int]]] = {}
        self._meeting: dict[tuple[Atom, ...], int] = {}
        for package, mask in self.masks.items():
            for name, version in supplies(package):
                self._supply.setdefault(name, []).append((package, version, mask))

    def meeting(self, clause: tuple[Atom, ...]) -> int:
        """The plans that meet one of the atoms."""
        met = self._meeting.get(clause)
        if met is None:
            met = self._meeting[clause] = _any(mask for atom in clause for _, mask in self._suppliers(atom))
        return met

    def invalid(self, universe: Universe, request: Request) -> int:
        """The plans that break a rule."""
        return self.every & _any(
            (*self._relations(universe), *self._keeps(universe), *self._items(universe, request))
        )

    def _suppliers(self, atom: Atom) -> Iterator[tuple[Package, int]]:
        for package, version, mask in self._supply.get(atom.name, ()):
            if allows(atom.op, atom.version, version):
                yield package, mask

    def _relations(self, universe: Universe) -> Iterator[int]:
        for package, mask in self.masks.items():
            met = mask if universe.find(package.name, package.version) is package else 0
            for clause in package.depends:
                met &= self.meeting(clause)
            yield mask ^ met
            for atom in package.conflicts:
                yield from (mask & theirs for other, theirs in self._suppliers(atom) if other is not package)

    def _keeps(self, universe: Universe) -> Iterator[int]:
        for package in universe.installed:
            if package.keep == "version":
                yield ~self.masks.get(package, 0)
            elif package.keep == "package":
                supply = self._supply.get(package.name, ())
                yield ~_any(mask for other, _, mask in supply if other.name == package.name)
            elif package.keep == "feature":
                yield from (~self.meeting((feature,)) for feature in package.provides)

    def _items(self, universe: Universe, request: Request) -> Iterator[int]:
        yield from (~self.meeting((atom,)) for atom in request.install)
        yield from (self.meeting((atom,)) for atom in request.remove)
        before: dict[str, list[int | None]] = {}
        for package in universe.installed if request.upgrade else ():
            for name, version in supplies(package):
                before.setdefault(name, []).append(version)
        for atom in request.upgrade:
            having: dict[int | None, int] = {}
            for _, version, mask in self._supply.get(atom.name, ()):
                having[version] = having.get(version, 0) | mask
            some = 0
            for now, mask in having.items():
                fits = now is not None and allows(atom.op, atom.version, now)
                fits = fits and all(
                    old is not None and old <= (now or 0) for old in before.get(atom.name, ())
                )
                yield some & mask if fits else mask
                some |= mask
            yield ~some


def _any(masks: Iterable[int]) -> int:
    union = 0
    for mask in masks:
        union |= mask
    return union
