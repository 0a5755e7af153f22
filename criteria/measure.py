"""What a measure is: a count of an installation that can also state itself as penalties."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from cudf_parser import Package, Request, Universe

Case = tuple[Sequence[Package], Sequence[Package]]
"""Holds when all of the first packages are installed and none of the second is."""

Penalty = tuple[int, Sequence[Case]]
"""A weight, which may be negative, counted once if any of the cases holds."""

Cone = Mapping[str, Sequence[Package]]
"""The packages that a plan may use, by name in sorted order, oldest first. It holds every version of each
installed name. A penalty may mention other packages; they count as not installed."""


class Scene:
    """What a measure is taken against: the universe, its starting installation and the request."""

    def __init__(self, universe: Universe, request: Request, relaxed: bool = False) -> None:
        self.universe = universe
        self.request = request
        self.relaxed = relaxed
        """Whether the packages' relations may be broken, as in an explanation, and so cannot be relied on."""
        self.memo: dict[object, Any] = {}
        """Whatever a measure wants to work out only once, under a key of its own."""

    @cached_property
    def start(self) -> frozenset[Package]:
        """The starting installation."""
        return frozenset(self.universe.installed)

    @cached_property
    def before(self) -> Mapping[str, Sequence[Package]]:
        """The starting installation by name, oldest first."""
        before: dict[str, list[Package]] = {}
        for package in self.universe.installed:
            before.setdefault(package.name, []).append(package)
        return before


class Measure(ABC):
    """A whole number for each installation.

    `count` and `penalties` state the same number twice: the search optimises the penalties, and the plan's
    reported value is the count. `seeds` and `follows` keep the cone sound: dropping every package that
    neither they nor a dependency reaches must never make `sign * count` larger.
    """

    name: str

    @property
    def description(self) -> str:
        """What is counted, in a few plain words."""
        return self.name

    def validate(self, universe: Universe) -> None:  # noqa: B027
        """Raise `InputError` if the universe lacks what the measure needs."""

    @abstractmethod
    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        """The measure's plain value."""

    @abstractmethod
    def penalties(self, scene: Scene, cone: Cone) -> Iterable[Penalty]:
        """Penalties that add up to `count` on every valid installation in the cone, in a repeatable order."""

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        """Packages whose installation alone can lower `sign * count`; `sign` is 1 to minimise, else -1."""
        return scene.universe

    def follows(self, scene: Scene, sign: int, packages: Sequence[Package]) -> Iterable[Package]:
        """Packages whose installation can lower `sign * count` once one of `packages` is installed."""
        return ()


class SpeltMeasure(Measure):
    """A measure that its name defines in full, so two of one name are equal.

    These are plain classes because a dataclass each would add several milliseconds to every start.
    """

    counts = ""
    """The description, if a few fixed words will do."""

    def __init__(self, name: str) -> None:
        self.name = name

    @property
    def description(self) -> str:
        return self.counts or self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<Measure {self.name}>"
