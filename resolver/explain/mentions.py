"""An index from a name to the packages whose relations mention it."""

from collections.abc import Iterable
from functools import cached_property

from cudf_parser import Package, Universe
from cudf_parser.model import Clause, Formula

Mention = tuple[Package, Clause]
_ByName = dict[str, list[tuple[int, Mention]]]


class Mentions:
    """The clauses of some packages, by the names in them. A conflict counts as a clause of one atom."""

    def __init__(self, packages: Iterable[Package]) -> None:
        self._packages = tuple(packages)

    @classmethod
    def of_installed(cls, universe: Universe) -> "Mentions":
        """The plans of a front share these."""
        found: Mentions = universe.memo.setdefault(cls, cls(universe.installed))
        return found

    def needing(self, packages: Iterable[Package]) -> list[Mention]:
        """The dependencies that name one of some packages or their features, in the order written."""
        return _look_up(self._depends, packages)

    def recommending(self, packages: Iterable[Package]) -> list[Mention]:
        return _look_up(self._recommends, packages)

    def excluding(self, packages: Iterable[Package]) -> list[Mention]:
        return _look_up(self._conflicts, packages)

    @cached_property
    def _depends(self) -> _ByName:
        return _by_name([(package, clause) for package in self._packages for clause in package.depends])

    @cached_property
    def _recommends(self) -> _ByName:
        return _by_name([(package, clause) for package in self._packages for clause in _recommends(package)])

    @cached_property
    def _conflicts(self) -> _ByName:
        return _by_name([(package, (atom,)) for package in self._packages for atom in package.conflicts])


def _recommends(package: Package) -> Formula:
    recommends = package.properties.get("recommends")
    return recommends if isinstance(recommends, tuple) else ()


def _by_name(mentions: list[Mention]) -> _ByName:
    found: _ByName = {}
    for numbered in enumerate(mentions):
        for atom in numbered[1][1]:
            found.setdefault(atom[0], []).append(numbered)
    return found


def _look_up(by_name: _ByName, packages: Iterable[Package]) -> list[Mention]:
    names = {name for each in packages for name in (each.name, *[atom[0] for atom in each.provides])}
    found = dict([numbered for name in names for numbered in by_name.get(name, ())])
    return [found[number] for number in sorted(found)]
