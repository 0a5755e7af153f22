"""A lock: the version to prefer for each of some names, as two measures of departing from it.

An entry binds only if its name is in the plan, so a stale one installs nothing and costs nothing.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from criteria.measure import Case, Cone, Measure, Part, Penalty, Scene
from criteria.measures.debian import LaterChoices
from cudf_parser import Package, Universe

Lock = Mapping[str, Hashable]


def with_lock(measure: Measure, lock: Lock) -> Measure:
    """The measure, taken against this lock if it depends on one. Criteria text knows no lock."""
    if isinstance(measure, LaterChoices) and (lock or measure.locked):
        return measure.with_lock(lock)
    return type(measure)(lock) if isinstance(measure, LockMeasure) else measure


class LockMeasure(Measure):
    def __init__(self, lock: Lock) -> None:
        self.lock = lock

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and other.lock == self.lock

    def __hash__(self) -> int:
        return hash(self.name)

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        return () if sign > 0 else scene.universe


class Departures(LockMeasure):
    """Locked names that end up without their locked version, yet are in the plan or were installed."""

    name = "moved"
    description = "departures from the lock"

    def adds_up_by(self, universe: Universe) -> Part:
        return "name"

    def keeping(self, scene: Scene, name: str) -> Sequence[Package]:
        """The builds of a name's locked version. If that no longer exists there are none, and no cost."""
        if name not in self.lock:
            return ()
        known: dict[str, Sequence[Package]] = scene.memo.setdefault(self, {})
        if name not in known:
            known[name] = scene.universe.labelled(name, self.lock[name])
        return known[name]

    def locked(self, scene: Scene, name: str) -> Package | None:
        """The best of those."""
        return next(reversed(self.keeping(scene, name)), None)

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        names = {package.name for package in installation}.union(scene.before)
        return sum(map(installation.isdisjoint, filter(None, (self.keeping(scene, name) for name in names))))

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        for name, versions in cone.items():
            if wanted := self.keeping(scene, name):
                others: list[Case] = [((other,), wanted) for other in versions if other not in wanted]
                yield 1, [((), wanted)] if name in scene.before else others

    def follows(self, scene: Scene, sign: int, packages: Sequence[Package]) -> Iterable[Package]:
        return [wanted for package in packages for wanted in self.keeping(scene, package.name)]


class PassedOver(LockMeasure):
    """Choices in the plan's dependencies that a locked name could meet, but that only other names do."""

    name = "passed_over"
    description = "locked choices passed over"

    def adds_up_by(self, universe: Universe) -> Part:
        return "release"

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
