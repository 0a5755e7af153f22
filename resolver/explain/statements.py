"""The rules of a problem one by one, nearest to the request first."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from operator import attrgetter

from criteria.measure import Measure, Scene
from cudf_parser import Atom, Package
from moco.interface import Budget
from resolver.encoding import demands
from resolver.encoding.cone import find_cone
from resolver.encoding.demands import Demand
from resolver.explain.facts import Fact, Kind
from resolver.universes.bars import Bars, meets, providing_outside

_PACKAGES_PER_CHECK = 256
_NEVER = Demand(needs=[()])


@dataclass(eq=False, slots=True)
class Statement:
    """A fact as one version states it. Its demand binds while `guard` is installed, or with none, always."""

    kind: Kind
    atoms: tuple[Atom, ...]
    demand: Demand
    package: Package | None = None
    guard: Package | None = None
    cap: tuple[Measure, int] | None = None
    distance: int = 0
    cause: str = ""

    @property
    def key(self) -> object:
        """Equal for the statements of one fact."""
        if self.package is None:
            return self.kind, self.cap or self.atoms
        relation = self.package.keep if self.kind == "keep" else self.cause or self.atoms
        return self.kind, self.package.name, relation


Group = Sequence[Statement]
"""Statements that are kept or deleted together."""


def by_fact(statements: Iterable[Statement]) -> list[Group]:
    """A group for each fact: the nearest first, and then those that more versions share."""
    groups: dict[object, list[Statement]] = {}
    for statement in statements:
        groups.setdefault(statement.key, []).append(statement)
    return sorted(
        groups.values(), key=lambda group: (group[0].distance, -len(group) if group[0].guard else 0)
    )


def as_fact(group: Group) -> Fact:
    first = group[0]
    if first.cap:
        return Fact("cap", f"{first.cap[0].name}={first.cap[1]}")
    packages = tuple(sorted((each.package for each in group if each.package), key=attrgetter("version")))
    if first.kind == "keep":
        features = dict.fromkeys(atom for each in group for atom in each.atoms)
        return Fact("keep", packages[0].keep, tuple(features), packages)
    return Fact(
        first.kind, first.cause or " | ".join(map(str, first.atoms)) or "false!", first.atoms, packages
    )


class Statements:
    """The `roots`, which are the request's items, the keeps and the caps, and what they can reach.

    With `fetched_only`, a release that a lazy universe has not fetched only keeps out its other versions.
    """

    def __init__(
        self, scene: Scene, caps: Sequence[tuple[Measure, int]], budget: Budget, fetched_only: bool = False
    ) -> None:
        self.scene = scene
        self._fetched_only = fetched_only
        self._bars = Bars(scene.universe, scene.request)
        self.roots = list(self._roots(caps))
        self.capped: list[Package] = []
        """The cone of the capped measures. Nothing outside it helps to stay within a cap."""
        if caps:
            cone = find_cone(scene, [(1, measure) for measure, _ in caps], budget)
            self.capped = [package for versions in cone.values() for package in versions]
        self._found = list(self.roots)
        self._layers = self._breadth_first()
        self._demands: dict[tuple[str, tuple[Atom, ...]], Demand] = {}
        self._budget = budget

    def widening(self) -> Iterator[list[Statement]]:
        """The statements up to some distance from the roots, growing threefold each time, up to all."""
        given = -1
        for _ in self._layers:
            if len(self._found) > 3 * given:
                given = len(self._found)
                yield self._found
        if len(self._found) > given:
            yield self._found

    def everything(self) -> list[Statement]:
        for _ in self._layers:
            pass
        return self._found

    def _roots(self, caps: Sequence[tuple[Measure, int]]) -> Iterator[Statement]:
        universe, request = self.scene.universe, self.scene.request
        items: dict[Kind, tuple[Atom, ...]] = {
            "install": request.install,
            "upgrade": request.upgrade,
            "remove": request.remove,
        }
        for kind, atoms in items.items():
            for atom in dict.fromkeys(atoms):
                yield Statement(kind, (atom,), demands.REQUEST_ITEMS[kind](universe, atom))
        # A long list of constraints must not make a lazy universe list names that play no part.
        known = set(universe.known_names()) if self._fetched_only and request.constraints else None
        for atom in dict.fromkeys(request.constraints):
            if (providers := providing_outside(universe, atom)) or known is None or atom.name in known:
                outside = [package for package in universe.versions(atom.name) if not meets(package, atom)]
                yield Statement("constraint", (atom,), Demand(forbids=[*outside, *providers]))
        for package in universe.installed:
            if package.keep != "none":
                features = demands.kept_features(universe, package)
                yield Statement("keep", features, demands.keep(universe, package), package)
        for cap in caps:
            yield Statement("cap", (), Demand(), cap=cap)

    def _breadth_first(self) -> Iterator[None]:
        """Add one breadth-first layer to what is found, and pause."""
        reached: set[Package] = set()
        followed: set[int] = set()
        # A cap acts on the installed names first, and on the rest of its cone only through them.
        late = [[package for package in self.capped if package.name in self.scene.before], self.capped]
        start = 0
        for distance in count(1):
            yield
            wanted: list[Package] = []
            for statement in self._found[start:]:
                if id(statement.demand) not in followed:
                    followed.add(id(statement.demand))
                    for need in statement.demand.needs:
                        wanted += need
            if late and (not wanted or (start and len(late) == 2)):
                wanted += late.pop(0)
            elif not wanted:
                return
            start = len(self._found)
            if not self._fetched_only:
                self.scene.universe.fetch(package for package in wanted if not self._bars.cause(package))
            for package in wanted:
                if package not in reached:
                    reached.add(package)
                    self._found += self._stated_by(package, distance)
                    if not len(reached) % _PACKAGES_PER_CHECK:
                        self._budget.check()

    def _stated_by(self, package: Package, distance: int) -> Iterator[Statement]:
        matching = self.scene.universe.matching
        unread = self._fetched_only and not self.scene.universe.is_fetched(package)
        cause = self._bars.cause(package)
        if cause or (
            not unread and () in package.depends and (cause := self.scene.universe.why_unusable(package))
        ):
            yield Statement("unusable", (), _NEVER, package, package, distance=distance, cause=cause)
            return
        for atom in [Atom(package.name)] if unread else dict.fromkeys(package.conflicts):
            targets = matching(atom)
            inside = package in targets
            if len(targets) > inside:
                excluding = self._excluding(atom, inside)
                yield Statement("conflicts", (atom,), excluding, package, package, distance=distance)
        for clause in () if unread else dict.fromkeys(package.depends):
            demand = self._demands.get(("needs", clause))
            if demand is None:
                found = list(dict.fromkeys([other for atom in clause for other in matching(atom)]))
                demand = self._demands["needs", clause] = Demand(needs=[found])
            yield Statement("depends", clause, demand, package, package, distance=distance)

    def _excluding(self, atom: Atom, inside: bool) -> Demand:
        """A package never conflicts with itself: if it is one of the targets, it must be the only one."""
        key = ("choices" if inside else "forbids", (atom,))
        if key not in self._demands:
            targets = self.scene.universe.matching(atom)
            alone = [(target,) for target in targets]
            self._demands[key] = Demand(choices=alone) if inside else Demand(forbids=targets)
        return self._demands[key]
