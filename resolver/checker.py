"""Judges an installation by CUDF's rules.

It shares no code with the encoder, nor the universe's look-ups: atoms are matched against an index of the
installation itself. Plans of one front differ little, so the index is updated from one installation to the
next, and only the packages that mention a changed name are judged again.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from cudf_parser import Atom, Package, Request, Universe

Kind = Literal["depends", "conflicts", "keep", "install", "remove", "upgrade", "unknown"]


@dataclass(frozen=True)
class Violation:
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
            "unknown": f"{subject} is not in the universe",
        }[self.kind]


def allows(op: str, bound: Any, version: int | None) -> bool:
    """Whether a version meets a constraint; `None` is an unversioned feature, which meets them all."""
    if not op or version is None:
        return True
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


def _pair(package: Package) -> tuple[str, int]:
    return package.name, package.version


class Checker:
    """Judges installations for one request. It remembers the last one, so give each thread its own."""

    def __init__(self, universe: Universe, request: Request) -> None:
        self._universe = universe
        self._request = request
        self._kept = [package for package in universe.installed if package.keep != "none"]
        self._before: dict[str, list[int | None]] = {atom.name: [] for atom in request.upgrade}
        for package in universe.installed if self._before else ():
            for name, version in supplies(package):
                if name in self._before:
                    self._before[name].append(version)
        self._forget()

    def violations(self, installation: frozenset[Package]) -> list[Violation]:
        """Every rule that the installation breaks, in a fixed order; none if it is a solution."""
        try:
            self._move_to(installation)
        except BaseException:
            self._forget()
            raise
        broken = [each for package in sorted(self._broken, key=_pair) for each in self._broken[package]]
        return [*broken, *self._keep_violations(), *self._request_violations()]

    def _forget(self) -> None:
        self._installation: frozenset[Package] = frozenset()
        self._supply: dict[str, list[tuple[Package, int | None]]] = {}
        self._broken: dict[Package, list[Violation]] = {}
        self._watchers: dict[str, list[Package]] = {}
        self._watching: set[Package] = set()

    def _move_to(self, installation: frozenset[Package]) -> None:
        supply, previous = self._supply, self._installation
        added = installation - previous
        changed = set()
        for package in previous - installation:
            self._broken.pop(package, None)
            for name, version in supplies(package):
                supply[name].remove((package, version))
                changed.add(name)
        for package in added:
            for name, version in supplies(package):
                supply.setdefault(name, []).append((package, version))
                changed.add(name)
        stale = set(added)
        if previous:
            self._watch(previous - self._watching)
            for name in changed:
                stale.update(self._watchers.get(name, ()))
        self._judge(stale & installation)
        self._installation = installation

    def _watch(self, packages: Iterable[Package]) -> None:
        for package in packages:
            self._watching.add(package)
            for name in {atom.name for atoms in (*package.depends, package.conflicts) for atom in atoms}:
                self._watchers.setdefault(name, []).append(package)

    def _judge(self, packages: Iterable[Package]) -> None:
        met: set[tuple[Atom, ...]] = set()
        for package in packages:
            found = []
            if self._universe.find(package.name, package.version) is not package:
                found.append(Violation("unknown", f"{package.name} = {package.version}", package))
            for clause in package.depends:
                if clause not in met:
                    if self._meets(clause):
                        met.add(clause)
                    else:
                        found.append(Violation("depends", " | ".join(map(str, clause)) or "false!", package))
            for atom in package.conflicts:
                for other, version in self._supply.get(atom.name, ()):
                    if other is not package and allows(atom.op, atom.version, version):
                        culprits = tuple(each for each in self._suppliers(atom) if each is not package)
                        found.append(Violation("conflicts", str(atom), package, culprits))
                        break
            if found:
                self._broken[package] = found
            else:
                self._broken.pop(package, None)

    def _meets(self, clause: Iterable[Atom]) -> bool:
        for name, op, bound in clause:
            for _, version in self._supply.get(name, ()):
                if allows(op, bound, version):
                    return True
        return False

    def _suppliers(self, atom: Atom) -> tuple[Package, ...]:
        supply = self._supply.get(atom.name, ())
        found = {package for package, version in supply if allows(atom.op, atom.version, version)}
        return tuple(sorted(found, key=_pair))

    def _keep_violations(self) -> Iterator[Violation]:
        for package in self._kept:
            if package.keep == "version":
                kept = package in self._installation
            elif package.keep == "package":
                kept = any(other.name == package.name for other, _ in self._supply.get(package.name, ()))
            else:
                kept = all(self._meets([feature]) for feature in package.provides)
            if not kept:
                yield Violation("keep", package.keep, package)

    def _request_violations(self) -> Iterator[Violation]:
        for atom in self._request.install:
            if not self._meets([atom]):
                yield Violation("install", str(atom))
        for atom in self._request.remove:
            if self._meets([atom]):
                yield Violation("remove", str(atom), None, self._suppliers(atom))
        for atom in self._request.upgrade:
            if not self._upgraded(atom):
                yield Violation("upgrade", str(atom), None, self._suppliers(Atom(atom.name)))

    def _upgraded(self, atom: Atom) -> bool:
        versions = {version for _, version in self._supply.get(atom.name, ())}
        if len(versions) != 1 or (now := versions.pop()) is None or not allows(atom.op, atom.version, now):
            return False
        return all(before is not None and before <= now for before in self._before[atom.name])
