"""The bounds of a built or lazy universe that a comparison of version numbers cannot express."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Container
from itertools import chain
from typing import Any

from cudf_parser import Atom, Package
from cudf_parser.universe import COMPARISONS
from cudf_parser.version_set import VersionSet, has_text
from resolver.universes.bounds import WithBuilds
from resolver.universes.numbering import Numbering


class LabelSet(VersionSet):
    """The versions that are in one of the embedder's sets. The name is not listed before it is matched."""

    __slots__ = ("_builds", "_name", "_numbering", "_versions")

    def __init__(self, numbering: Callable[[str], Numbering], name: str, members: Any) -> None:
        self._numbering, self._name, self.members = numbering, name, members
        self._versions: Container[object] = members.versions if type(members) is WithBuilds else members
        self._builds: Container[object] | None = members.builds if type(members) is WithBuilds else None

    def __contains__(self, version: int) -> bool:
        numbering = self._numbering(self._name)
        if numbering.labels[version - 1] not in self._versions:
            return False
        return self._builds is None or (
            (build := numbering.build(version)) is not None and build in self._builds
        )

    def select(self, packages: tuple[Package, ...]) -> tuple[Package, ...]:
        if not packages:
            return ()
        numbering = self._numbering(self._name)
        versions: Any = self._versions
        if type(versions) is range and versions.step == 1 and (labels := numbering.rising_integers):
            found = packages[bisect_left(labels, versions.start) : bisect_left(labels, versions.stop)]
        elif type(versions) in (set, frozenset) and len(versions) < len(numbering.runs):
            slices = sorted([each for label in versions for each in numbering.slices.get(label, ())])
            found = tuple([package for start, end in slices for package in packages[start:end]])
        elif numbering.builds:
            runs = [packages[start:end] for label, start, end in numbering.runs if label in versions]
            found = tuple(chain.from_iterable(runs))
        else:
            every = numbering.labels
            found = tuple([package for package in packages if every[package.version - 1] in versions])
        if (wanted := self._builds) is None:
            return found
        builds = numbering.builds or [None] * len(numbering.labels)
        return tuple(
            [each for each in found if (build := builds[each.version - 1]) is not None and build in wanted]
        )

    @property
    def has_text(self) -> bool:
        return has_text(self._versions) and (self._builds is None or has_text(self._builds))


class Comparison(VersionSet):
    """The versions on one side of a `place` in their name's order."""

    __slots__ = ("_numbering", "_place", "op")

    def __init__(self, numbering: Numbering, op: str, place: float, bound: object) -> None:
        self._numbering, self.op, self._place, self.members = numbering, op, place, f"{op} {bound}"

    def __contains__(self, version: int) -> bool:
        return COMPARISONS[self.op](self._numbering.places[version - 1], self._place)

    def select(self, packages: tuple[Package, ...]) -> tuple[Package, ...]:
        holds, places, place = COMPARISONS[self.op], self._numbering.places, self._place
        if self.op != "!=" and (rising := self._numbering.rising_places):
            low, high = bisect_left(rising, place), bisect_right(rising, place)
            start = {">": high, ">=": low, "=": low}.get(self.op, 0)
            return packages[start : {"<": low, "<=": high, "=": high}.get(self.op)]
        return tuple([package for package in packages if holds(places[package.version - 1], place)])


class Deferred(VersionSet):
    """A comparison that is placed when first matched, so that a lazy universe need not list the name now."""

    __slots__ = ("_read", "op")

    def __init__(self, read: Callable[[], Atom], op: str, bound: object) -> None:
        self._read, self.op, self.members = read, op, f"{op} {bound}"

    def __contains__(self, version: int) -> bool:
        _, op, bound = self._read()
        return not op or COMPARISONS[op](version, bound)


class Outside(VersionSet):
    """The versions that break a constraint. A release conflicts with them."""

    __slots__ = ("constraint",)
    takes_unversioned = False

    def __init__(self, constraint: Atom, text: str) -> None:
        self.constraint = constraint
        self.members = f"not {text.removeprefix(constraint.name).strip()}"

    def __contains__(self, version: int) -> bool:
        return not COMPARISONS[self.constraint.op](version, self.constraint.version)

    def select(self, packages: tuple[Package, ...]) -> tuple[Package, ...]:
        if self.constraint.op != "in":
            return super().select(packages)
        inside = set(self.constraint.version.select(packages))
        return tuple([package for package in packages if package not in inside])
