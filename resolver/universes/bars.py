"""The packages that a request may not install: those outside its constraints, and the restricted ones."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from cudf_parser import Atom, Package, Request, Universe
from cudf_parser.universe import COMPARISONS
from resolver.universes.bounds import Bounds


class Bars:
    """Answers name by name, and never fetches a release. It is false if no package at all can be barred."""

    def __init__(self, universe: Universe, request: Request) -> None:
        self._universe = universe
        self._constraints = _by_name(request.constraints)
        items = (*request.install, *request.upgrade, *request.constraints) if universe.restrictions else ()
        self._allowed = _by_name([*request.allow, *filter(is_pin, items)])
        self._barred: dict[str, Sequence[Package]] = {}

    def __bool__(self) -> bool:
        return bool(
            self._constraints or {"unusable", "pinned_only"}.intersection(self._universe.restrictions)
        )

    def of(self, name: str) -> Sequence[Package]:
        """The barred packages of a name, oldest first."""
        barred = self._barred.get(name)
        if barred is None:
            limited = name in self._constraints or name in self._providers or self._universe.restricted(name)
            versions = self._universe.versions(name) if limited else ()
            barred = self._barred[name] = [each for each in versions if self.cause(each) or self.broken(each)]
        return barred

    def broken(self, package: Package) -> list[Atom]:
        """The constraints that a package breaks, by its own version or by one that it provides."""
        own = [atom for atom in self._constraints.get(package.name, ()) if not meets(package, atom)]
        return own + self._providers.get(package.name, {}).get(package, [])

    @cached_property
    def _providers(self) -> dict[str, dict[Package, list[Atom]]]:
        found: dict[str, dict[Package, list[Atom]]] = {}
        for atoms in self._constraints.values():
            for atom in atoms:
                for package in providing_outside(self._universe, atom):
                    found.setdefault(package.name, {}).setdefault(package, []).append(atom)
        return found

    def cause(self, package: Package) -> str:
        """Why the package is barred whatever the constraints are, or nothing if it is not."""
        restriction = self._universe.restricted(package.name).get(package)
        if restriction is None or (restriction.kind != "unusable" and self._is_allowed(package)):
            return ""
        return restriction.cause

    def is_last_resort(self, package: Package) -> bool:
        """Whether a plan should do without the package if it can. A name with nothing better has none."""
        restricted = self._universe.restricted(package.name)
        if package not in restricted or restricted[package].kind != "last_resort":
            return False
        return len(restricted) < len(self._universe.versions(package.name)) and not self._is_allowed(package)

    def _is_allowed(self, package: Package) -> bool:
        return package.installed or any(meets(package, atom) for atom in self._allowed.get(package.name, ()))


def is_pin(atom: Atom) -> bool:
    """Whether the atom was written with `=`."""
    if atom.op != "in":
        return atom.op == "="
    members = getattr(atom.version, "members", None)
    return (
        any(map(is_pin, members.atoms)) if type(members) is Bounds else getattr(atom.version, "op", "") == "="
    )


def meets(package: Package, atom: Atom) -> bool:
    """Whether a package of the atom's name is within its bound."""
    return not atom.op or COMPARISONS[atom.op](package.version, atom.version)


def providing_outside(universe: Universe, atom: Atom) -> list[Package]:
    """The packages that provide a version of the atom's name beyond its bound. A bare name breaks none."""
    name, op, bound = atom
    offers = universe.offers(name) if op else ()
    return [each for each, version in offers if version is not None and not COMPARISONS[op](version, bound)]


def _by_name(atoms: Iterable[Atom]) -> dict[str, list[Atom]]:
    found: dict[str, list[Atom]] = {}
    for atom in atoms:
        found.setdefault(atom.name, []).append(atom)
    return found
