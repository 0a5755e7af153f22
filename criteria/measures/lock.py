"""A lock: the version to prefer for each of some names, as measures of departing from it.

An entry binds only if its name is in the plan, so a stale one installs nothing and costs nothing.
"""

from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from criteria.measure import Cone, Measure, Part, Penalty, Scene
from criteria.measures.debian import LaterChoices
from cudf_parser import Package, Universe

Lock = Mapping[str, Hashable]
"""For each name a label, or a frozenset of labels if its versions stand side by side."""


def locked_labels(universe: Universe, name: str, entry: Hashable) -> Sequence[Hashable]:
    """An entry's labels. JSON has only lists, so a tuple that is no label but holds some is several too."""
    if isinstance(entry, frozenset):
        return sorted(entry, key=repr)
    if isinstance(entry, tuple) and not (universe.one_at_a_time(name) or universe.labelled(name, entry)):
        has_builds = any(map(universe.spell_build, universe.versions(name)))
        # In a stale `(version, build)`, only the first item is a version.
        if any(universe.labelled(name, label) for label in (entry[1:] if has_builds else entry)):
            return entry
    return (entry,)


def locked_packages(universe: Universe, name: str, entry: Hashable) -> Sequence[Package]:
    """The builds of an entry's versions, as far as they still exist."""
    return [each for label in locked_labels(universe, name, entry) for each in universe.labelled(name, label)]


def as_sets(universe: Universe, lock: Lock) -> Lock:
    """The lock with a set for each name whose versions stand side by side, which then binds all of them."""
    return {
        name: entry if universe.one_at_a_time(name) else frozenset(locked_labels(universe, name, entry))
        for name, entry in lock.items()
    }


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

    def keeping(self, scene: Scene, name: str) -> Sequence[Package]:
        """The packages of a name's entry. If its versions no longer exist there are none, and no cost."""
        if name not in self.lock:
            return ()
        known: dict[str, Sequence[Package]] = scene.memo.setdefault(self, {})
        if name not in known:
            known[name] = locked_packages(scene.universe, name, self.lock[name])
        return known[name]

    def _is_set(self, scene: Scene, name: str) -> bool:
        entry = self.lock.get(name)
        if isinstance(entry, tuple):
            return len(locked_labels(scene.universe, name, entry)) > 1
        return isinstance(entry, frozenset)


class Departures(LockMeasure):
    """Locked names that end up without their locked version, yet are in the plan or were installed.

    Under a set of versions, each other version that comes in counts, even beside a locked one. So no locked
    version is worth installing only to look faithful.
    """

    name = "moved"
    description = "departures from the lock"

    def adds_up_by(self, universe: Universe) -> Part:
        return "name"

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        present: dict[str, list[Package]] = {name: [] for name in scene.before if name in self.lock}
        for package in installation:
            if package.name in self.lock:
                present.setdefault(package.name, []).append(package)
        total = 0
        for name, versions in present.items():
            if wanted := self.keeping(scene, name):
                arrivals = len(self._arrivals(scene, name, versions))
                total += arrivals or installation.isdisjoint(wanted)
        return total

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        for name, versions in cone.items():
            if wanted := self.keeping(scene, name):
                arrivals = self._arrivals(scene, name, versions)
                yield from ((1, [((package,), ())]) for package in arrivals)
                if name in scene.before:
                    yield 1, [((), [*wanted, *arrivals])]
                elif not arrivals:
                    yield 1, [((other,), wanted) for other in versions if other not in wanted]

    def _arrivals(self, scene: Scene, name: str, versions: Sequence[Package]) -> list[Package]:
        if not self._is_set(scene, name):
            return []
        return [each for each in versions if not (each.installed or each in self.keeping(scene, name))]

    def follows(self, scene: Scene, sign: int, packages: Sequence[Package]) -> Iterable[Package]:
        return [wanted for package in packages for wanted in self.keeping(scene, package.name)]


class PassedOver(LockMeasure):
    """Choices in the plan's dependencies that a locked name could meet, but that only other names do.

    Under a set of versions, the same goes for a locked version and the others of its name.
    """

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
            is_choice = len(clause) > 1 or any(
                universe.offers(atom.name) or self._is_set(scene, atom.name) for atom in clause
            )
            if is_choice:
                meeting = [other for atom in clause for other in universe.matching(atom)]
                locked = [other for other in meeting if self._is_locked(scene, other)]
                if 0 < len(locked) < len(meeting):
                    yield locked

    def _is_locked(self, scene: Scene, package: Package) -> bool:
        if self._is_set(scene, package.name):
            return package in self.keeping(scene, package.name)
        return package.name in self.lock


class _ByPlace(LockMeasure):
    """A weight for each version of a locked name, from where it stands beside the locked ones."""

    @abstractmethod
    def weigh(self, place: int, locked: Sequence[int], ordinary: Sequence[int]) -> int:
        """Places are in the order that bounds compare by. `ordinary` has those of unrestricted releases."""

    def adds_up_by(self, universe: Universe) -> Part:
        return "name"

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        return sum(
            self._weights(scene, each.name).get(each, 0) for each in installation if each.name in self.lock
        )

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        for name, versions in cone.items():
            if weights := self._weights(scene, name):
                yield from ((weights[each], [((each,), ())]) for each in versions if weights[each])

    def _weights(self, scene: Scene, name: str) -> Mapping[Package, int]:
        known: dict[str, Mapping[Package, int]] = scene.memo.setdefault((self, _ByPlace), {})
        if name not in known and (keeping := self.keeping(scene, name)):
            universe = scene.universe
            places = {each: universe.precedence(name, each.version) for each in universe.versions(name)}
            restricted = universe.restricted(name)
            ordinary = sorted({place for each, place in places.items() if each not in restricted})
            locked = [places[each] for each in keeping]
            known[name] = {each: self.weigh(place, locked, ordinary) for each, place in places.items()}
        return known.get(name, {})


class Distance(_ByPlace):
    """How far the pins move. From 1 to 4 is 3, or 2 if version 3 is yanked or a last resort."""

    name = "distance"
    description = "releases stepped from the lock"

    def weigh(self, place: int, locked: Sequence[int], ordinary: Sequence[int]) -> int:
        if place in locked:
            return 0
        spans = (sorted((place, start)) for start in locked)
        return 1 + min(bisect_left(ordinary, high) - bisect_right(ordinary, low) for low, high in spans)


class Lowered(_ByPlace):
    """Versions in the plan that are older than any that the lock has of their name."""

    name = "lowered"
    description = "pins that move down"

    def weigh(self, place: int, locked: Sequence[int], ordinary: Sequence[int]) -> int:
        return int(place < min(locked))
