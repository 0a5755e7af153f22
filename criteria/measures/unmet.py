"""The measure of unmet recommendations, or of any other formula that packages would like to hold."""

from collections.abc import Iterable, Iterator, Sequence

from criteria.measure import Cone, NamedMeasure, Part, Penalty, Scene
from criteria.measures import properties
from criteria.measures.selection import find_selection
from cudf_parser import Package, Universe
from cudf_parser.model import Clause
from cudf_parser.universe import COMPARISONS


class Candidates(dict[Package, tuple[tuple[Package, ...], ...]]):
    """For each clause of a package's formula, the packages that meet it. Filled on demand."""

    def __init__(self, universe: Universe, key: str, providers: bool) -> None:
        self._universe = universe
        self._key = key
        self._providers = providers

    def __missing__(self, package: Package) -> tuple[tuple[Package, ...], ...]:
        formula = self._universe.value(package, self._key)
        found = self[package] = tuple(map(self._meeting, formula)) if formula else ()
        return found

    def _meeting(self, clause: Clause) -> tuple[Package, ...]:
        universe = self._universe
        if not self._providers:
            found = [
                package
                for name, op, version in clause
                for package in universe.versions(name)
                if not op or COMPARISONS[op](package.version, version)
            ]
        elif len(clause) == 1:
            return universe.matching(clause[0])
        else:
            found = [package for atom in clause for package in universe.matching(atom)]
        return tuple(dict.fromkeys(found))


def candidates_in(scene: Scene, key: str, providers: bool = True) -> Candidates:
    """The packages that meet each clause of a formula property, by package. A scene works them out once."""
    known: Candidates = scene.memo.setdefault(
        (Candidates, key, providers), Candidates(scene.universe, key, providers)
    )
    return known


class Unmet(NamedMeasure):
    """Clauses of a formula property that the final installation leaves unmet, over a set of packages."""

    def __init__(
        self, name: str, over: str = "solution", key: str = "recommends", providers: bool = True
    ) -> None:
        super().__init__(name)
        self.selection = find_selection(over)
        self.key = key
        self.providers = providers

    @property
    def description(self) -> str:
        what = "recommendations" if self.key == "recommends" else self.key
        among = "" if self.selection.name == "solution" else f" of {self.selection.words}"
        return self.counts or f"unmet {what}{among}"

    def validate(self, universe: Universe) -> None:
        # A universe without recommendations has none unmet, so `trendy` works on any.
        if self.key != "recommends" or self.key in universe.declarations:
            properties.require(universe, self.name, self.key, properties.FORMULAS)

    def adds_up_by(self, universe: Universe) -> Part:
        return "release"

    def candidates(self, scene: Scene) -> Candidates:
        return candidates_in(scene, self.key, self.providers)

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        candidates = self.candidates(scene)
        members = self.selection.members(scene, installation)
        return sum(
            map(installation.isdisjoint, [meeting for package in members for meeting in candidates[package]])
        )

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        candidates = self.candidates(scene)
        for package, (present, absent) in self.selection.candidates(scene, cone):
            for meeting in candidates[package]:
                if absent:
                    yield 1, (((), tuple(dict.fromkeys((*absent, *meeting)))),)
                elif package not in meeting:
                    yield 1, ((present, meeting),)

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        if sign > 0:
            return ()
        universe = scene.universe
        declaration = universe.declarations.get(self.key)
        everyone = declaration is not None and declaration.default
        members = self.selection.beyond(scene, lambda: universe if everyone else universe.stating(self.key))
        return (package for package in members if universe.value(package, self.key))

    def follows(self, scene: Scene, sign: int, packages: Sequence[Package]) -> Iterable[Package]:
        if sign < 0:
            return ()
        members = list(self.selection.present(scene, packages))
        if self.selection.absent:
            members += [package for package in packages if package.installed]
        candidates = self.candidates(scene)
        return [wanted for package in members for meeting in candidates[package] for wanted in meeting]
