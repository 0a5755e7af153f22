"""Measures of packages that belong together, such as those of one source, but differ in version."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from criteria.measure import Case, Cone, NamedMeasure, Penalty, Scene
from criteria.measures import properties
from criteria.measures.selection import find_selection
from cudf_parser import Package, Universe


class Aligned(NamedMeasure):
    """Distinct pairs of the properties `group` and `value` in a set, minus its distinct groups."""

    def __init__(self, name: str, over: str, group: str, value: str) -> None:
        super().__init__(name)
        self.selection = find_selection(over)
        self.group = group
        self.value = value

    @property
    def description(self) -> str:
        return f"spare values of {self.value} within a {self.group}"

    def validate(self, universe: Universe) -> None:
        properties.require(universe, self.name, self.group)
        properties.require(universe, self.name, self.value)

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        group, value = (properties.reader(scene.universe, key) for key in (self.group, self.value))
        pairs = {(group(package), value(package)) for package in self.selection.members(scene, installation)}
        return len(pairs) - len({pair[0] for pair in pairs})

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        group, value = (properties.reader(scene.universe, key) for key in (self.group, self.value))
        groups: dict[object, dict[object, list[Case]]] = {}
        for package, case in self.selection.candidates(scene, cone):
            groups.setdefault(group(package), {}).setdefault(value(package), []).append(case)
        for values in groups.values():
            yield from _surplus(list(values.values()))

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        # Dropping a member never raises the count: a group goes only with its last pair.
        return () if sign > 0 else self.selection.beyond(scene, lambda: scene.universe)


class Unaligned(NamedMeasure):
    """mccs's counts over the installed packages that share a `source` but not a `sourceversion`.

    The `unit` is such `packages`, `pairs` of them, their sources (`clusters`), or the versions of each source
    beyond its first (`changes`). A package with no source belongs with no other.
    """

    def __init__(self, name: str, unit: str) -> None:
        super().__init__(name)
        self.unit = unit

    @property
    def description(self) -> str:
        return f"{self.unit} that mix versions of one source"

    def validate(self, universe: Universe) -> None:
        properties.require(universe, self.name, "source")
        properties.require(universe, self.name, "sourceversion")

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        sources = [list(map(len, builds)) for builds in _split_sources(scene.universe, installation)]
        if self.unit == "packages":
            return sum(map(sum, sources))
        if self.unit == "pairs":
            return sum(one * other for sizes in sources for one, other in combinations(sizes, 2))
        return len(sources) if self.unit == "clusters" else sum(len(sizes) - 1 for sizes in sources)

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        packages = [package for versions in cone.values() for package in versions]
        for builds in _split_sources(scene.universe, packages):
            if self.unit == "changes":
                yield from _surplus([[((package,), ()) for package in build] for build in builds])
                continue
            pairs = [(p, q) for one, other in combinations(builds, 2) for p in one for q in other]
            if self.unit == "pairs":
                yield from ((1, [(pair, ())]) for pair in pairs)
            elif self.unit == "clusters":
                yield 1, [(pair, ()) for pair in pairs]
            else:
                by_package: dict[Package, list[Case]] = {}
                for pair in pairs:
                    for package in pair:
                        by_package.setdefault(package, []).append((pair, ()))
                yield from ((1, cases) for cases in by_package.values())

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        return () if sign > 0 else scene.universe


def _surplus(values: list[list[Case]]) -> Iterator[Penalty]:
    """Penalties that count how many of a group's values occur, beyond the first."""
    if len(values) > 1:
        yield from ((1, cases) for cases in values)
        yield -1, [case for cases in values for case in cases]


def _split_sources(universe: Universe, packages: Iterable[Package]) -> list[list[list[Package]]]:
    """For each source that has several versions among the packages, the packages of each version."""
    sources: dict[object, dict[object, list[Package]]] = {}
    for package in packages:
        if source := universe.value(package, "source"):
            builds = sources.setdefault(source, {})
            builds.setdefault(universe.value(package, "sourceversion"), []).append(package)
    return [list(builds.values()) for builds in sources.values() if len(builds) > 1]
