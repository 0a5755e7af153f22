"""A universe of packages, and the look-ups that a solver needs."""

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Container, Hashable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import partial
from itertools import groupby, pairwise
from typing import Any

from cudf_parser.errors import InputError
from cudf_parser.hooks import UniverseHooks
from cudf_parser.model import Atom, Declaration, Package
from cudf_parser.spelling import nearest_bound, original_name, original_version
from cudf_parser.version_set import VersionSet, takes_unversioned

COMPARISONS: Mapping[str, Callable[[int, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "in": lambda version, versions: version in versions,
}

BY_VERSION = operator.attrgetter("version")
BY_PAIR = operator.attrgetter("name", "version")
_PROVIDER = operator.itemgetter(0)

Offer = tuple[Package, int | None]
"""A package that provides a name, and at which version; `None` stands for every version."""


class Universe(UniverseHooks):
    """Every known package, the installed ones among them. It never changes, so threads may share it.

    A lazy reader subclasses it and overrides `names`, `versions`, `offers` and `installed`. No answer
    depends on the order in which the packages were given, except the order of `names` and of iteration.
    """

    def __init__(
        self, packages: Iterable[Package] = (), declarations: Mapping[str, Declaration] | None = None
    ) -> None:
        self.declarations: Mapping[str, Declaration] = dict(declarations or {})
        self.memo: dict[object, Any] = {}
        """A cache for the universe's users, each under a key of its own."""
        self._sets: dict[tuple[str, type, str, bool], list[Atom]] = {}
        self._versions: dict[str, tuple[Package, ...]] = {}
        self._offers: dict[str, list[Offer]] = {}
        self._matching: dict[Atom, tuple[Package, ...]] = {}
        self._add(packages)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"memo": {}, "_sets": {}, "_matching": {}}

    def _add(self, packages: Iterable[Package]) -> None:
        ordered = sorted(packages, key=BY_PAIR)
        for earlier, package in pairwise(ordered):
            if earlier.version == package.version and earlier.name == package.name:
                raise InputError(f"package {package.name} version {package.version} is given twice")
        for name, packages in groupby(ordered, operator.attrgetter("name")):
            self._versions[name] = tuple(packages)
        for package in ordered:
            for feature in package.provides:
                offer = (package, feature.version if feature.op else None)
                self._offers.setdefault(feature.name, []).append(offer)
        self._installed = tuple(package for package in ordered if package.installed)

    def names(self) -> Collection[str]:
        """The names that have a real package."""
        return self._versions.keys()

    def versions(self, name: str) -> tuple[Package, ...]:
        """The real packages of a name, oldest first."""
        return self._versions.get(name, ())

    def find(self, name: str, version: int) -> Package | None:
        """The real package of a name and version."""
        packages = self.versions(name)
        position = bisect_left(packages, version, key=BY_VERSION)
        return (
            packages[position] if position < len(packages) and packages[position].version == version else None
        )

    def newest(self, name: str) -> Package:
        """The version at which a name that has real packages counts as up to date."""
        return self.versions(name)[-1]

    def version_ranks(self, name: str) -> Sequence[int]:
        """A rank for each of `versions(name)`, never falling. The builds of one version share a rank."""
        return range(len(self.versions(name)))

    def precedence(self, name: str, version: int) -> int:
        """A version's place in the order that bounds compare by, if that is not the order of preference."""
        return version

    def offers(self, name: str) -> Sequence[Offer]:
        """The packages whose `provides` lists the name, by name and version."""
        return self._offers.get(name, ())

    @property
    def installed(self) -> tuple[Package, ...]:
        """The starting installation, by name and version."""
        return self._installed

    def __iter__(self) -> Iterator[Package]:
        for name in self.names():
            yield from self.versions(name)

    def matching(self, atom: Atom) -> tuple[Package, ...]:
        """The packages that meet an atom, really or by what they provide, each once."""
        found = self._matching.get(atom)
        if found is None:
            name, op, version = atom
            found, offers = self.versions(name), self.offers(name)
            if op:
                holds = COMPARISONS[op]
                if len(found) != 1:
                    found = _select(found, op, version)
                elif not holds(found[0].version, version):
                    found = ()
                if offers:
                    bare = takes_unversioned(version)
                    offers = [
                        each for each in offers if (bare if each[1] is None else holds(each[1], version))
                    ]
            if offers:
                found = tuple(dict.fromkeys([*found, *map(_PROVIDER, offers)]))
            self._matching[atom] = found
        return found

    def atom(self, name: str, op: str, bound: Any) -> Atom:
        """The atom for a relation whose bound is a label, or with `in` a set of labels."""
        if op == "in":
            return self.atom_in(name, bound)
        for package in self.versions(name) if op else ():
            if self.label(name, package.version) == bound:
                return Atom(name, op, package.version)
        if op and not isinstance(bound, int):
            raise InputError(f"{self.spell_name(name)} has no version {bound}")
        return Atom(name, op, bound if op else 0)

    def deferred_atom(self, name: str, op: str, bound: Any) -> Atom:
        """As `atom`, but a universe that `fetches` does not list the name until the atom is matched."""
        return self.atom(name, op, bound)

    def atom_in(self, name: str, members: Container[object], by_number: bool = False) -> Atom:
        """The atom for the versions whose label is in `members`. Equal sets share one, and so its matches."""
        alike = self._sets.setdefault((name, type(members), repr(members), by_number), [])
        for atom in alike:
            if atom.version.members is members or atom.version.members == members:
                return atom
        members = copy(members) if type(members) in (set, list, dict) else members
        label = int if by_number else partial(self.label, name)
        alike.append(atom := Atom(name, "in", VersionSet(members, label)))
        return atom

    def label(self, name: str, version: int) -> Hashable:
        """What the packages' owner calls a version: its spelling if it has one, or else its number."""
        package = self.find(name, version)
        spelt = self.spell_version(package) if package else self._label(name, version)
        return version if spelt in (None, str(version)) else spelt

    def labelled(self, name: str, label: Hashable) -> Sequence[Package]:
        """The packages that a label or its text names: one, or the builds of a version, or none."""
        versions = self.versions(name)
        exact = [package for package in versions if self.label(name, package.version) == label]
        return (exact or [package for package in versions if self.spell_version(package) == str(label)])[:1]

    def one_at_a_time(self, name: str) -> bool:
        """Whether each version of a name conflicts with the whole name."""
        whole = Atom(name)
        return all(whole in package.conflicts for package in self.versions(name))

    def known_names(self) -> Collection[str]:
        """The names that can be listed without asking anybody."""
        return self.names()

    def versions_per_name(self) -> float:
        """The mean number of versions of a name, as far as it is known without reading them."""
        return sum(map(len, self._versions.values())) / max(len(self._versions), 1)

    def value(self, package: Package, name: str) -> Any:
        """An extra property of a package, else its declared default, else `None`."""
        value = package.properties.get(name)
        if value is None and name in self.declarations:
            return self.declarations[name].default
        return value

    def stating(self, name: str) -> Iterable[Package]:
        """The packages that may state an extra property; every other one has its default."""
        return [package for package in self if name in package.properties]

    def spell_name(self, name: str) -> str:
        """A name as people write it."""
        return original_name(name, self.declarations, self.versions)

    def spell_version(self, package: Package) -> str:
        """A package's version as people write it."""
        return str(original_version(package) or self._label(package.name, package.version) or package.version)

    def spell_atom(self, atom: Atom) -> str:
        """An atom as people write it, such as `libfoo >= 1.2`."""
        name, op, version = atom
        shown = self.spell_name(name)
        if not op:
            return shown
        if op == "in":
            return f"{shown} {version}".rstrip()
        if exact := self.find(name, version):
            return f"{shown} {op} {self.spell_version(exact)}"
        if label := self._label(name, version):
            return f"{shown} {op} {label}"
        labels = {package.version: self.spell_version(package) for package in self.versions(name)}
        also_provided = any(offered is not None for _, offered in self.offers(name))
        return f"{shown} {nearest_bound(op, version, labels, also_provided)}"

    def _label(self, name: str, version: int) -> str | None:
        """A version's real spelling, where the universe knows it apart from any package."""
        return None


def _select(packages: tuple[Package, ...], op: str, version: Any) -> tuple[Package, ...]:
    """Those of a name's packages, oldest first, that meet a constraint."""
    if op == "in":
        if isinstance(version, VersionSet):
            return version.select(packages)
        return tuple([package for package in packages if package.version in version])
    if op == ">=":
        return packages[bisect_left(packages, version, key=BY_VERSION) :]
    if op == "<":
        return packages[: bisect_left(packages, version, key=BY_VERSION)]
    above = bisect_right(packages, version, key=BY_VERSION)
    if op == ">":
        return packages[above:]
    if op == "<=":
        return packages[:above]
    below = above - 1 if above and packages[above - 1].version == version else above
    return packages[below:above] if op == "=" else packages[:below] + packages[above:]
