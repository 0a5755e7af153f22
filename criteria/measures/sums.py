"""Measures that add up a weight per package over a set."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence

from criteria.measure import Cone, NamedMeasure, Part, Penalty, Scene
from criteria.measures import properties
from criteria.measures.selection import find_selection
from cudf_parser import InputError, Package, Universe

Weight = Callable[[Package], int]


class Total(NamedMeasure):
    """The sum of a weight over the set named `over`."""

    def __init__(self, name: str, over: str = "solution") -> None:
        super().__init__(name)
        self.selection = find_selection(over)

    @abstractmethod
    def weight_in(self, universe: Universe) -> Weight:
        """The weight of each package."""

    def never_negative(self, universe: Universe) -> bool:
        """Whether that is known of the weights without a look at them."""
        return True

    def rewardable(self, universe: Universe, sign: int) -> Iterable[Package]:
        """The packages whose weight times `sign` may be negative."""
        return () if sign > 0 and self.never_negative(universe) else universe

    def needs_fetch(self, universe: Universe) -> bool:
        """Whether a package must be fetched to be weighed."""
        return False

    def adds_up_by(self, universe: Universe) -> Part | None:
        if type(self).penalties is not Total.penalties:  # a subclass that counts otherwise
            return None
        if not self.needs_fetch(universe):
            return "name"
        return "release" if self.never_negative(universe) else None

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        return sum(map(self.weight_in(scene.universe), self.selection.members(scene, installation)))

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        weigh = self.weight_in(scene.universe)
        for package, case in self.selection.candidates(scene, cone):
            if weight := weigh(package):
                yield weight, (case,)

    def weights(self, scene: Scene, versions: Sequence[Package]) -> list[int]:
        """What each of some packages adds by being installed. With no `selection.absent`, that is all."""
        weigh, members = self.weight_in(scene.universe), self.selection.present(scene, versions)
        if len(members) == len(versions):
            return list(map(weigh, versions))
        counted = {package: weigh(package) for package in members}
        return [counted.get(package, 0) for package in versions] if counted else []

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        weigh = self.weight_in(scene.universe)
        members = self.selection.beyond(scene, lambda: self.rewardable(scene.universe, sign))
        return (package for package in members if sign * weigh(package) < 0)

    def unsettles(self, scene: Scene, sign: int) -> Iterable[Package]:
        if sign > 0 and self.adds_up_by(scene.universe) == "name" and self.never_negative(scene.universe):
            return self.selection.present(scene, scene.start)
        return scene.start


class Count(Total):
    """How many packages the set holds."""

    @property
    def description(self) -> str:
        return self.selection.words

    def weight_in(self, universe: Universe) -> Weight:
        return lambda package: 1

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        return len(self.selection.members(scene, installation))


class Outdated(Total):
    """How many of the set's packages are not the newest of their name."""

    @property
    def description(self) -> str:
        return f"outdated {self.selection.words}"

    def weight_in(self, universe: Universe) -> Weight:
        newest = universe.newest
        return lambda package: 0 if newest(package.name) is package else 1


class VersionLag(Total):
    """How many newer versions exist, summed over the set's packages."""

    @property
    def description(self) -> str:
        return f"versions behind, in {self.selection.words}"

    def weight_in(self, universe: Universe) -> Weight:
        newest = universe.newest
        rank = _ranking(universe)
        # A pin can put the newest version below others, and those are then as far from it as older ones.
        return lambda package: (
            0 if (best := newest(package.name)) is package else abs(rank(best) - rank(package))
        )


class VersionLead(Total):
    """How many older versions exist, summed over the set's packages."""

    @property
    def description(self) -> str:
        return f"versions past the oldest, in {self.selection.words}"

    def weight_in(self, universe: Universe) -> Weight:
        leads: dict[Package, int] = universe.memo.setdefault(VersionLead, {})

        def lead(package: Package) -> int:
            if package not in leads:
                leads.update(_leads(universe, package.name))
            return leads[package]

        return lead


def _leads(universe: Universe, name: str) -> dict[Package, int]:
    """Age goes by the order that bounds compare by, whatever the order of preference is."""
    ages = {each: universe.precedence(name, each.version) for each in universe.versions(name)}
    places = {age: place for place, age in enumerate(sorted(set(ages.values())))}
    return {each: places[age] for each, age in ages.items()}


def _ranking(universe: Universe) -> Weight:
    """Each package's rank among the versions of its name, which the builds of a version share."""
    ranks: dict[Package, int] = universe.memo.setdefault(_ranking, {})

    def rank(package: Package) -> int:
        if package not in ranks:
            name = package.name
            ranks.update(zip(universe.versions(name), universe.version_ranks(name), strict=True))
        return ranks[package]

    return rank


class PropertySum(Total):
    """The sum of an integer property over the set. A package with no value adds nothing."""

    def __init__(self, name: str, over: str, key: str) -> None:
        super().__init__(name, over)
        self.key = key

    @property
    def description(self) -> str:
        return self.counts or f"total {self.key} of {self.selection.words}"

    def validate(self, universe: Universe) -> None:
        properties.require(universe, self.name, self.key, properties.INTEGERS)

    def weight_in(self, universe: Universe) -> Weight:
        read = properties.reader(universe, self.key)
        return lambda package: int(read(package) or 0)

    def needs_fetch(self, universe: Universe) -> bool:
        return universe.fetches and not (
            self.key in universe.listed or properties.is_core(universe, self.key)
        )

    def never_negative(self, universe: Universe) -> bool:
        return properties.type_of(universe, self.key) != "int"

    def rewardable(self, universe: Universe, sign: int) -> Iterable[Package]:
        if sign > 0 and self.never_negative(universe):
            return ()
        declaration = universe.declarations.get(self.key)
        if declaration is None or sign * (declaration.default or 0) < 0:
            return universe
        return universe.stating(self.key)


class PackageSum(Total):
    """A measure of your own: the sum of `weight(package)`, a whole number of either sign, over a set.

    `PackageSum("unaudited", lambda package: package.name not in audited)` counts the installed packages that
    lack an audit, and `over="incoming"` would count only those that the plan adds. Pass it in `measures`, and
    use its name in the criteria. `signed=False` promises that no weight is negative, which spares a look at
    every package of the universe. `listed=True` promises that a weight needs only the name, the label and the
    listed properties, so that a lazy universe fetches nothing to weigh a package.
    """

    reusable = False

    def __init__(
        self, name: str, weight: Weight, over: str = "solution", *, signed: bool = True, listed: bool = False
    ) -> None:
        super().__init__(name, over)
        self._weight = weight
        self.signed = signed
        self._listed = listed

    def __eq__(self, other: object) -> bool:
        return other is self  # The name does not say what the weights are.

    __hash__ = Total.__hash__

    def weight_in(self, universe: Universe) -> Weight:
        return self._checked_weight

    def needs_fetch(self, universe: Universe) -> bool:
        return universe.fetches and not self._listed

    def never_negative(self, universe: Universe) -> bool:
        return not self.signed

    def _checked_weight(self, package: Package) -> int:
        weight = self._weight(package)
        if not hasattr(weight, "__index__"):
            raise InputError(f"{self.name}: {package.name} weighs {weight!r}, which is not a whole number")
        if weight < 0 and not self.signed:
            raise InputError(f"{self.name}: {package.name} weighs {weight}, but the sum has signed=False")
        return int(weight)
