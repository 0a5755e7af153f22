"""The MISC 2011 measures that count package names."""

from collections.abc import Iterable, Iterator, Sequence

from criteria.measure import Case, Cone, NamedMeasure, Part, Penalty, Scene
from criteria.measures.exclusion import exclude_each_other
from cudf_parser import Package, Universe


class _ByName(NamedMeasure):
    def adds_up_by(self, universe: Universe) -> Part:
        return "name"


class _Changes(_ByName):
    def unsettles(self, scene: Scene, sign: int) -> Iterable[Package]:
        return () if sign > 0 else scene.start


class Removed(_Changes):
    """Names that had a version and now have none."""

    counts = "packages removed"

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        versions = scene.universe.versions
        touched = {package.name for package in scene.start - installation}
        return sum([installation.isdisjoint(versions(name)) for name in touched])

    def penalties(self, scene: Scene, cone: Cone) -> Iterable[Penalty]:
        return [(1, [((), versions)]) for name, versions in cone.items() if name in scene.before]

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        return ()


class New(_Changes):
    """Names that had no version and now have one."""

    counts = "new packages"

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        return len({package.name for package in installation - scene.start}.difference(scene.before))

    def penalties(self, scene: Scene, cone: Cone) -> Iterable[Penalty]:
        before = scene.before
        return [
            (1, [((package,), ()) for package in versions])
            for name, versions in cone.items()
            if name not in before
        ]

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        return () if sign > 0 else scene.universe


class Changed(_Changes):
    """Names whose set of installed versions differs."""

    counts = "packages changed"

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        return len({package.name for package in installation ^ scene.start})

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        before = scene.before
        for name, versions in cone.items():
            old = before.get(name)
            if old is None:
                yield 1, [((package,), ()) for package in versions]
                continue
            cases: list[Case] = [((), (package,)) for package in old]
            for package in versions:
                # A version that pushes an old one out is already covered by that one's absence.
                if not package.installed and not exclude_each_other(scene, old[0], package):
                    cases.append(((package,), ()))
            yield 1, cases

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        return () if sign > 0 else scene.universe


class NotUpToDate(_ByName):
    """Installed names whose newest version is not installed."""

    counts = "packages not at their newest version"

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        names = {package.name for package in installation}
        return len(names) - len(installation.intersection(map(scene.universe.newest, names)))

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        newest_of = scene.universe.newest
        for name, versions in cone.items():
            newest = newest_of(name)
            cases = [
                ((package,), () if exclude_each_other(scene, package, newest) else (newest,))
                for package in versions
                if package is not newest
            ]
            if cases:
                yield 1, cases

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        universe = scene.universe
        return () if sign > 0 else (other for other in universe if other is not universe.newest(other.name))

    def follows(self, scene: Scene, sign: int, packages: Sequence[Package]) -> Iterable[Package]:
        if sign < 0:
            return ()
        # The newest version helps only where it can be installed beside the old one.
        newest_of = scene.universe.newest
        return [
            newest
            for package in packages
            if (newest := newest_of(package.name)) is not package
            and not exclude_each_other(scene, package, newest)
        ]
