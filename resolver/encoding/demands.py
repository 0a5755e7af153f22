"""What a request's items and a package's `keep` demand of the final installation."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from criteria import Scene
from cudf_parser import Atom, Package, Universe
from cudf_parser.universe import COMPARISONS


class Demand(NamedTuple):
    """One package of each of `needs`, none of `forbids`, and packages from at most one of `choices`."""

    needs: Sequence[Sequence[Package]] = ()
    forbids: Sequence[Package] = ()
    choices: Sequence[Sequence[Package]] = ()


def install(universe: Universe, atom: Atom) -> Demand:
    return Demand(needs=[universe.matching(atom)])


def remove(universe: Universe, atom: Atom) -> Demand:
    return Demand(forbids=universe.matching(atom))


def upgrade(universe: Universe, atom: Atom) -> Demand:
    """Exactly one version of the name, real or provided, that meets the atom and is no lower than before."""
    offered: dict[Package, set[int | None]] = {real: {real.version} for real in universe.versions(atom.name)}
    for package, version in universe.offers(atom.name):
        offered.setdefault(package, set()).add(version)
    before = [version for package in offered if package.installed for version in offered[package]]
    if None in before:  # every version was installed, and none is as high as all of them
        return Demand(needs=[()])
    place = partial(universe.precedence, atom.name)
    floor = max((place(version) for version in before if version is not None), default=0)
    choices: dict[int, list[Package]] = {}
    forbids = []
    meets = COMPARISONS.get(atom.op)
    for package, versions in offered.items():
        # One version has several numbers if it has builds, or if it is both released and provided.
        at, *others = {
            None if each is None or (meets and not meets(each, atom.version)) else place(each)
            for each in versions
        }
        if others or at is None or at < floor:
            forbids.append(package)
        else:
            choices.setdefault(at, []).append(package)
    allowed = [package for choice in choices.values() for package in choice]
    return Demand([allowed], forbids, list(choices.values()))


def keep(universe: Universe, package: Package) -> Demand:
    """For an installed package."""
    if package.keep == "version":
        return Demand(needs=[[package]])
    if package.keep == "package":
        return Demand(needs=[universe.versions(package.name)])
    return Demand(needs=[universe.matching(feature) for feature in kept_features(universe, package)])


def kept_features(universe: Universe, package: Package) -> tuple[Atom, ...]:
    """What `keep: feature` demands. A provided label is met by every number that has the same version."""
    if package.keep != "feature":
        return ()
    if not universe.has_labels:
        return package.provides
    return tuple(
        universe.atom(name, op, universe.label(name, number) if op else None)
        for name, op, number in package.provides
    )


REQUEST_ITEMS = {"install": install, "remove": remove, "upgrade": upgrade}
"""By the name of the request's field."""


def of_scene(scene: Scene) -> Sequence[Demand]:
    """The demands of the request, and of each installed package's `keep`."""
    if Demand not in scene.memo:
        universe, found = scene.universe, []
        for kind, demand in REQUEST_ITEMS.items():
            found += [demand(universe, atom) for atom in getattr(scene.request, kind)]
        found += [keep(universe, package) for package in universe.installed if package.keep != "none"]
        scene.memo[Demand] = found
    known: Sequence[Demand] = scene.memo[Demand]
    return known
