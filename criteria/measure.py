"""What a measure is: a count of an installation that can also state itself as penalties."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial, wraps
from types import FunctionType
from typing import Any, Literal

from cudf_parser import InputError, Package, Request, Universe

Case = tuple[Sequence[Package], Sequence[Package]]
"""Holds when all of the first packages are installed and none of the second is."""

Penalty = tuple[int, Sequence[Case]]
"""A weight, which may be negative, counted once if any of the cases holds."""

Cone = Mapping[str, Sequence[Package]]
"""The packages that a plan may use, by name in sorted order, oldest first. It holds every version of each
installed name. A penalty may mention other packages; they count as not installed."""

Part = Literal["name", "release"]
"""What a measure may add up over. See `Measure.adds_up_by`."""


class Scene:
    """What a measure is taken against: the universe, its starting installation and the request."""

    def __init__(self, universe: Universe, request: Request, relaxed: bool = False) -> None:
        self.universe = universe
        self.request = request
        self.relaxed = relaxed
        """Whether the packages' relations may be broken, as in an explanation, and so cannot be relied on."""
        self.memo: dict[object, Any] = {}
        """A cache for the length of one resolve. Each user picks a key of its own."""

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

    The search minimises `penalties`, and a plan reports `count`, so the two must agree. `seeds` and `follows`
    tell the search which packages matter besides the request and its dependencies: dropping every package
    that none of these reaches must never make `sign * count` larger.
    """

    name: str

    def __init_subclass__(cls, **options: Any) -> None:
        """Many steps read penalties, so a caller's own are checked as they are made. Ours pay nothing."""
        super().__init_subclass__(**options)
        if is_custom(cls) and isinstance(own := vars(cls).get("penalties"), FunctionType):
            cls.penalties = _checking(own)  # type: ignore[method-assign]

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

    def adds_up_by(self, universe: Universe) -> Part | None:
        """A promise that lets the search ask for `penalties` in parts, and so read only what it needs.

        With `"name"`, the count is a sum over names. Given a cone of only some names, `penalties` gives just
        theirs. They mention no other name and need no fetch. For a name that is not installed, they are 0
        while it stays so, and never negative unless its packages are seeds or are asked for.
        With `"release"`, it is a sum over packages. Given a cone of any packages, `penalties` gives just
        theirs. They may mention any package, and are never negative.
        """
        return None

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        """Packages whose installation alone can lower `sign * count`; `sign` is 1 to minimise, else -1."""
        return scene.universe

    def follows(self, scene: Scene, sign: int, packages: Sequence[Package]) -> Iterable[Package]:
        """Packages whose installation can lower `sign * count` once one of `packages` is installed."""
        return ()


def is_custom(kind: type[Measure]) -> bool:
    """Whether a measure's class is the caller's own."""
    return not kind.__module__.startswith("criteria.")


def _checking(penalties: Callable[..., Any]) -> Callable[..., Iterable[Penalty]]:
    @wraps(penalties)
    def checked(measure: Measure, *arguments: Any, **options: Any) -> Iterable[Penalty]:
        given = penalties(measure, *arguments, **options)
        found = map(partial(_well_formed, measure), given if isinstance(given, Iterable) else [given])
        return list(found) if isinstance(given, Collection) else found

    return checked


def _well_formed(measure: Measure, penalty: Any) -> Penalty:
    """The penalty with tuples for any iterators, since it is read more than once."""
    with suppress(TypeError, ValueError, OverflowError):
        weight, given = penalty
        cases = [(tuple(present), tuple(absent)) for present, absent in given]
        packages = (each for case in cases for side in case for each in side)
        if int(weight) == weight and all(isinstance(each, Package) for each in packages):
            return int(weight), cases
    raise InputError(
        f"the measure {measure.name!r} gives the penalty {penalty!r:.200}, but a penalty is "
        "(weight, [(present, absent), ...]), with a whole number and two lists of packages"
    )


class NamedMeasure(Measure):
    """A measure that is fully defined by its name, such as `count(new)`. Two with one name are equal.

    These are plain classes because a dataclass each would add several milliseconds to every start.
    """

    counts = ""
    """The description, if a few fixed words will do."""

    reusable = True
    """Whether the penalties of a name that is not in the request are the same in every resolve."""

    def __init__(self, name: str) -> None:
        self.name = name

    @property
    def description(self) -> str:
        return self.counts or self.name

    def unsettles(self, scene: Scene, sign: int) -> Iterable[Package]:
        """The installed packages whose name may cost less in another state. The other names must cost 0.

        To leave any out, a measure must add up by name, never be negative, and have no `seeds` or `follows`.
        """
        return scene.start

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<Measure {self.name}>"
