"""Judges installations by CUDF's rules, each rule once for all of them.

It shares no code with the encoder, nor the universe's look-ups: atoms are matched against an index of the
installations themselves. A mask is an integer with a bit for each installation.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

from cudf_parser import Atom, Package, Request, Universe
from cudf_parser.version_set import takes_unversioned

Kind = Literal["depends", "conflicts", "keep", "install", "remove", "upgrade", "barred", "unknown"]


class Violation(NamedTuple):
    """A broken `relation` in CUDF syntax, the `package` that states it, and the `culprits` that break it."""

    kind: Kind
    relation: str
    package: Package | None = None
    culprits: tuple[Package, ...] = ()

    def __str__(self) -> str:
        subject = f"{self.package.name} {self.package.version}" if self.package else "the request"
        culprits = ", ".join(f"{package.name} {package.version}" for package in self.culprits)
        return {
            "depends": f"{subject} depends on {self.relation}, which nothing installed meets",
            "conflicts": f"{subject} conflicts with {self.relation}, but the installation has {culprits}",
            "keep": f"{subject} has 'keep: {self.relation}', which the installation breaks",
            "install": f"the request installs {self.relation}, which nothing installed meets",
            "remove": f"the request removes {self.relation}, but the installation has {culprits}",
            "upgrade": f"the request upgrades {self.relation}, which needs exactly one version, "
            f"none lower than before, but the installation has {culprits or 'none'}",
            "barred": f"{subject} is installed, but the request may not use it",
            "unknown": f"{subject} is not in the universe",
        }[self.kind]


def allows(op: str, bound: Any, version: int | None) -> bool:
    """Whether a version meets a constraint; `None` is an unversioned feature, which meets them all."""
    if not op or version is None:
        return takes_unversioned(bound)
    if op == "in":
        return version in bound
    if version == bound:
        return op in ("=", "<=", ">=")
    return op == "!=" or op[0] == ("<" if version < bound else ">")


def supplies(package: Package) -> list[tuple[str, int | None]]:
    """The names that a package answers to, each with its version there."""
    names: list[tuple[str, int | None]] = [(package.name, package.version)]
    for name, op, version in package.provides:
        names.append((name, version if op else None))
    return names


def _pins(atom: Atom) -> bool:
    """Whether the atom was written with `=`, alone or among other bounds."""
    parts = getattr(getattr(atom.version, "members", None), "atoms", ())
    return "=" in (atom.op, getattr(atom.version, "op", "")) or any(map(_pins, parts))


def _pair(package: Package) -> tuple[str, int]:
    return package.name, package.version


class Installations:
    """`masks` has the installations that hold each package, and `every` has them all."""

    def __init__(self, masks: Mapping[Package, int], every: int) -> None:
        self.masks = {package: mask for package, mask in masks.items() if mask}
        self.every = every
        self._meeting: dict[tuple[Atom, ...], int] = {}

    @cached_property
    def _supply(self) -> dict[str, list[tuple[Package, int | None]]]:
        supply: dict[str, list[tuple[Package, int | None]]] = {}
        for package in self.masks:
            for name, version in supplies(package):
                supply.setdefault(name, []).append((package, version))
        return supply

    def suppliers(self, atoms: Iterable[Atom]) -> list[Package]:
        """The packages of any installation that meet one of some atoms."""
        supply, found = self._supply, []
        for name, op, bound in atoms:
            for package, version in supply.get(name, ()):
                if not op or allows(op, bound, version):
                    found.append(package)
        return found

    def holding(self, packages: Iterable[Package]) -> int:
        """The installations that hold one of some packages."""
        mask = 0
        for package in packages:
            mask |= self.masks.get(package, 0)
        return mask

    def meeting(self, clause: tuple[Atom, ...]) -> int:
        met = self._meeting.get(clause)
        if met is None:
            met = 0
            for package in self.suppliers(clause):
                met |= self.masks[package]
            self._meeting[clause] = met
        return met

    def violations(self, universe: Universe, request: Request) -> list[Violation]:
        """Every rule that some installation breaks, in a fixed order."""
        relations = sorted(
            self._relations(universe), key=lambda each: _pair(each.package) if each.package else ()
        )
        return [*relations, *self._keeps(universe), *self._items(universe, request)]

    def _relations(self, universe: Universe) -> Iterator[Violation]:
        known, supply = self._meeting.get, self._supply
        for package, mask in self.masks.items():
            if universe.find(package.name, package.version) is not package:
                yield Violation("unknown", f"{package.name} = {package.version}", package)
            for clause in package.depends:
                if mask & (known(clause) or self.meeting(clause)) != mask:
                    yield Violation("depends", " | ".join(map(str, clause)) or "false!", package)
            for atom in package.conflicts:
                rivals = supply.get(atom[0])
                if not rivals or (len(rivals) == 1 and rivals[0][0] is package):
                    continue
                if culprits := self._culprits(atom, mask, package):
                    yield Violation("conflicts", str(atom), package, culprits)

    def _culprits(self, atom: Atom, mask: int, but: Package | None = None) -> tuple[Package, ...]:
        found = [each for each in self.suppliers((atom,)) if each is not but and self.masks[each] & mask]
        return tuple(sorted(set(found), key=_pair)) if found else ()

    def _keeps(self, universe: Universe) -> Iterator[Violation]:
        for package in universe.installed:
            kept: Sequence[int] = ()
            if package.keep == "version":
                kept = [self.holding([package])]
            elif package.keep == "package":
                suppliers = self.suppliers([Atom(package.name)])
                kept = [self.holding(each for each in suppliers if each.name == package.name)]
            elif package.keep == "feature":
                kept = [self._supplying(universe, feature) for feature in package.provides]
            if kept and any(mask != self.every for mask in kept):
                yield Violation("keep", package.keep, package)

    def _supplying(self, universe: Universe, feature: Atom) -> int:
        """The installations that have a provided name at the same version, whatever its number there."""
        place = partial(universe.precedence, feature.name)
        return self.holding(
            package
            for package, version in self._supply.get(feature.name, ())
            if not feature.op or version is None or place(version) == place(feature.version)
        )

    def _outside_constraints(self, request: Request) -> Iterator[Package]:
        for name, op, bound in request.constraints:
            for package, version in self._supply.get(name, ()):
                if version is not None and not allows(op, bound, version):
                    yield package

    def _restricted(self, universe: Universe, request: Request) -> Iterator[Package]:
        """The unusable packages, and the pinned-only ones that are not installed, pinned or allowed."""
        if not universe.restrictions:
            return
        pins = filter(_pins, (*request.install, *request.upgrade, *request.constraints))
        permits = [*request.allow, *pins]
        for package in self.masks:
            restriction = universe.restricted(package.name).get(package)
            if restriction and restriction.kind == "unusable":
                yield package
            elif restriction and restriction.kind == "pinned_only" and not package.installed:
                own = (atom for atom in permits if atom.name == package.name)
                if not any(allows(op, bound, package.version) for _, op, bound in own):
                    yield package

    def _items(self, universe: Universe, request: Request) -> Iterator[Violation]:
        barred = {*self._outside_constraints(request), *self._restricted(universe, request)}
        for package in sorted(barred, key=_pair):
            yield Violation("barred", package.name, package)
        for atom in request.install:
            if self.meeting((atom,)) != self.every:
                yield Violation("install", str(atom))
        for atom in request.remove:
            if culprits := self._culprits(atom, self.every):
                yield Violation("remove", str(atom), None, culprits)
        before: dict[str, list[int | None]] = {}
        for package in universe.installed if request.upgrade else ():
            for name, version in supplies(package):
                before.setdefault(name, []).append(version)
        for atom in request.upgrade:
            if wrong := self._not_upgraded(universe, atom, before.get(atom.name, ())):
                yield Violation("upgrade", str(atom), None, self._culprits(Atom(atom.name), wrong))

    def _not_upgraded(self, universe: Universe, atom: Atom, before: Sequence[int | None]) -> int:
        having: dict[int, int] = {}  # by place, which the builds of a version share
        some, wrong, place = 0, 0, partial(universe.precedence, atom.name)
        for package, now in self._supply.get(atom.name, ()):
            if (
                now is not None
                and allows(atom.op, atom.version, now)
                and all(old is not None and place(old) <= place(now) for old in before)
            ):
                having[place(now)] = having.get(place(now), 0) | self.masks[package]
            else:
                wrong |= self.masks[package]
        for mask in having.values():
            wrong |= some & mask
            some |= mask
        return wrong | self.every & ~some


class Checker:
    """Judges one installation at a time for a request."""

    def __init__(self, universe: Universe, request: Request) -> None:
        self._universe = universe
        self._request = request

    def violations(self, installation: frozenset[Package]) -> list[Violation]:
        """Every rule that the installation breaks, in a fixed order; none if it is a solution."""
        return Installations(dict.fromkeys(installation, 1), 1).violations(self._universe, self._request)
