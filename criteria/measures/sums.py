"""Measures that add up a weight per package over a set."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator

from criteria.measure import Cone, Penalty, Scene, SpeltMeasure
from criteria.measures import properties
from criteria.measures.selection import find_selection
from cudf_parser import InputError, Package, Universe
from cudf_parser.universe import BY_VERSION

Weight = Callable[[Package], int]


class Total(SpeltMeasure):
    """The sum of a weight over the set named `over`."""

    def __init__(self, name: str, over: str = "solution") -> None:
        super().__init__(name)
        self.selection = find_selection(over)

    @abstractmethod
    def weight_in(self, universe: Universe) -> Weight:
        """The weight of each package."""

    def rewardable(self, universe: Universe, sign: int) -> Iterable[Package]:
        """The packages whose weight times `sign` may be negative. By default no weight is negative."""
        return () if sign > 0 else universe

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        return sum(map(self.weight_in(scene.universe), self.selection.members(scene, installation)))

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        weigh = self.weight_in(scene.universe)
        for package, case in self.selection.candidates(scene, cone):
            if weight := weigh(package):
                yield weight, (case,)

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        weigh = self.weight_in(scene.universe)
        members = self.selection.beyond(scene, lambda: self.rewardable(scene.universe, sign))
        return (package for package in members if sign * weigh(package) < 0)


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
        def lag(package: Package) -> int:
            newest = universe.newest(package.name)
            if newest is package:
                return 0
            # A pin can put the newest version below others, and those are then as far from it as older ones.
            versions = universe.versions(package.name)
            own, best = (bisect_left(versions, each.version, key=BY_VERSION) for each in (package, newest))
            return abs(best - own)

        return lag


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
        return lambda package: read(package) or 0

    def rewardable(self, universe: Universe, sign: int) -> Iterable[Package]:
        if sign > 0 and properties.type_of(universe, self.key) != "int":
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
    every package of the universe.
    """

    def __init__(self, name: str, weight: Weight, over: str = "solution", *, signed: bool = True) -> None:
        super().__init__(name, over)
        self._weight = weight
        self.signed = signed

    def __eq__(self, other: object) -> bool:
        return other is self  # The name does not say what the weights are.

    __hash__ = Total.__hash__

    def weight_in(self, universe: Universe) -> Weight:
        return self._checked_weight

    def rewardable(self, universe: Universe, sign: int) -> Iterable[Package]:
        return universe if self.signed or sign < 0 else ()

    def _checked_weight(self, package: Package) -> int:
        weight = self._weight(package)
        if not hasattr(weight, "__index__"):
            raise InputError(f"{self.name}: {package.name} weighs {weight!r}, which is not a whole number")
        if weight < 0 and not self.signed:
            raise InputError(f"{self.name}: {package.name} weighs {weight}, but the sum has signed=False")
        return int(weight)
