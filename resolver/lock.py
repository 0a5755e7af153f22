"""A lock: the version to prefer for each of some names, as two measures of departing from it.

An entry binds only if its name is in the plan, so a stale one installs nothing and costs nothing.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from criteria import Measure, Scene
from criteria.measure import Case, Cone, Penalty
from criteria.order import Cost
from cudf_parser import Package, Universe

Lock = Mapping[str, Hashable]


def lock_priorities(scene: Scene, prefer: Lock) -> tuple[Cost, ...]:
    """To ask for a name's upgrade is to lift its entry."""
    lifted = {atom.name for atom in scene.request.upgrade}
    lock = {name: label for name, label in prefer.items() if name not in lifted}
    return (((1, Departures(lock)),), ((1, PassedOver(lock)),)) if lock else ()


def locked_version(universe: Universe, name: str, label: Hashable) -> Package | None:
    """The package that an entry names, by its label or by that label's text, as a lock file would hold it."""
    versions = universe.versions(name)
    exact = (package for package in versions if universe.label(name, package.version) == label)
    spelt = (package for package in versions if universe.spell_version(package) == str(label))
    return next(exact, None) or next(spelt, None)


class _LockMeasure(Measure):
    def __init__(self, lock: Lock) -> None:
        self.lock = lock

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        return ()


class Departures(_LockMeasure):
    """Locked names that end up without their locked version, yet are in the plan or were installed."""

    name = "departures from the lock"

    def locked(self, scene: Scene, name: str) -> Package | None:
        """`None` too where the locked version no longer exists, since all plans then do alike."""
        if name not in self.lock:
            return None
        if (self, name) not in scene.memo:
            scene.memo[self, name] = locked_version(scene.universe, name, self.lock[name])
        package: Package | None = scene.memo[self, name]
        return package

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        names = {package.name for package in installation}.union(scene.before)
        wanted = filter(None, (self.locked(scene, name) for name in names))
        return sum(package not in installation for package in wanted)

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        for name, versions in cone.items():
            if wanted := self.locked(scene, name):
                others: list[Case] = [((other,), (wanted,)) for other in versions if other is not wanted]
                yield 1, [((), (wanted,))] if name in scene.before else others

    def follows(self, scene: Scene, sign: int, packages: Sequence[Package]) -> Iterable[Package]:
        return filter(None, (self.locked(scene, package.name) for package in packages))


class PassedOver(_LockMeasure):
    """Choices in the plan's dependencies that a locked name could meet, but that only other names do."""

    name = "locked choices passed over"

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        choices = (choice for package in installation for choice in self._choices(scene, package))
        return sum(map(installation.isdisjoint, choices))

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        for versions in cone.values():
            for package in versions:
                yield from ((1, [((package,), choice)]) for choice in self._choices(scene, package))

    def _choices(self, scene: Scene, package: Package) -> Iterator[list[Package]]:
        universe = scene.universe
        for clause in package.depends:
            if len(clause) > 1 or (clause and universe.offers(clause[0].name)):
                meeting = [other for atom in clause for other in universe.matching(atom)]
                locked = [other for other in meeting if other.name in self.lock]
                if 0 < len(locked) < len(meeting):
                    yield locked
