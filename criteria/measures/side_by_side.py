"""Measures for names whose versions can be installed together, as kernels and npm's packages can.

Say kernels 1 and 2 are installed, and 3 is the newest. `version_lag` charges for each old one, so it is least
when both go. These two measures want kernel 3 and keep the others. Where a name has one version at a time,
they equal `version_lag` and `removed`.
"""

from collections.abc import Iterable, Iterator, Sequence

from criteria.measure import Cone, NamedMeasure, Part, Penalty, Scene
from criteria.measures.exclusion import in_conflict
from criteria.measures.selection import find_selection
from criteria.measures.sums import VersionLag
from cudf_parser import InputError, Package, Universe


class LeastLag(NamedMeasure):
    """For each name in the set, how many versions its freshest member is behind."""

    def __init__(self, name: str, over: str = "solution") -> None:
        super().__init__(name)
        self._selection = find_selection(over)
        self._lag = VersionLag(name, over)
        if self._selection.absent:
            raise InputError(f"{name}: the set must hold installed packages only, as request and kept do")

    @property
    def description(self) -> str:
        return f"least versions behind, in {self._selection.words}"

    def adds_up_by(self, universe: Universe) -> Part:
        return "name"

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        lag = self._lag.weight_in(scene.universe)
        members = sorted(self._selection.present(scene, installation), key=lag, reverse=True)
        return sum({package.name: lag(package) for package in members}.values())

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        lag = self._lag.weight_in(scene.universe)
        for name, versions in cone.items():
            members = sorted(self._selection.present(scene, versions), key=lag)
            alone = len(members) < 2 or (not scene.relaxed and scene.universe.one_at_a_time(name))
            for place, package in enumerate(members):
                if weight := lag(package):
                    yield weight, [((package,), () if alone else members[:place])]

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        return self._lag.seeds(scene, sign)

    def follows(self, scene: Scene, sign: int, packages: Sequence[Package]) -> Iterable[Package]:
        universe = scene.universe
        names = dict.fromkeys(package.name for package in self._selection.present(scene, packages))
        return [
            each for name in names if not universe.one_at_a_time(name) for each in universe.versions(name)
        ]


class Dropped(NamedMeasure):
    """Installed versions that go, and not because a version that cannot stand beside them has come."""

    counts = "versions that go with no successor"

    def adds_up_by(self, universe: Universe) -> Part:
        return "name"

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        return sum(installation.isdisjoint(_heirs(scene, gone)) for gone in scene.start - installation)

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        for name in cone:
            for package in scene.before.get(name, ()):
                yield 1, [((), _heirs(scene, package))]

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        return ()

    def unsettles(self, scene: Scene, sign: int) -> Iterable[Package]:
        return () if sign > 0 else scene.start


def _heirs(scene: Scene, package: Package) -> list[Package]:
    """The package, and the versions that would displace it."""
    versions = scene.universe.versions(package.name)
    return [each for each in versions if each is package or in_conflict(scene.universe, package, each)]
