"""What a plan costs the owner of a Debian machine, read from properties that an apt scenario works out."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import partial
from itertools import chain

from criteria.measure import Cone, Measure, NamedMeasure, Penalty, Scene
from criteria.measures.by_name import NotUpToDate
from criteria.measures.sums import PropertySum
from criteria.measures.unmet import Candidates, Unmet, candidates_in
from cudf_parser import InputError, Package, Universe

WORTH, SURVIVAL, STAYING = "apt-worth", "apt-survival", "apt-staying"

KINDS = {
    "required": "required packages lost",
    "manual": "packages lost that you installed yourself",
    "offered": "packages of yours lost, though still offered",
    "obsolete": "packages of yours lost, and no longer offered",
    "automatic": "automatic packages removed or left unused",
    "any": "packages removed, but for an upgrade's leftovers",
}


def description_in(universe: Universe | None, measure: Measure) -> str:
    """A measure's description. Under apt, up to date means at the candidate, even if a backport is newer."""
    if isinstance(measure, NotUpToDate) and universe is not None and WORTH in universe.declarations:
        return "packages not at their candidate version"
    return measure.description


def _require(universe: Universe, measure: Measure, key: str) -> None:
    if key not in universe.declarations and WORTH in universe.declarations:
        raise InputError(f"{measure.name} needs the packages' sizes, which this scenario lacks: use --apt")
    if key not in universe.declarations:
        raise InputError(f"{measure.name} needs what apt knows: use --apt or a saved apt scenario")


class Lost(NamedMeasure):
    """The installed packages of one `apt-worth` that leave a clause of their `apt-survival` unmet.

    The kind `any` takes every installed package, and its `apt-staying`.
    """

    def __init__(self, name: str, kind: str) -> None:
        if kind not in KINDS:
            raise InputError(f"unknown kind of loss '{kind}'; the kinds are {', '.join(KINDS)}")
        super().__init__(name)
        self.counts = KINDS[kind]
        self._key = STAYING if kind == "any" else SURVIVAL
        self._worths = ("offered", "obsolete") if kind == "manual" else (kind,)

    def validate(self, universe: Universe) -> None:
        _require(universe, self, WORTH)
        _require(universe, self, self._key)

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        return sum([any(map(installation.isdisjoint, needs)) for needs in self._needs(scene).values()])

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        for needs in self._needs(scene).values():
            yield 1, [((), need) for need in needs]

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        needs = {need for needs in self._needs(scene).values() for need in needs} if sign > 0 else ()
        return [package for need in needs for package in need]

    def _needs(self, scene: Scene) -> dict[Package, Sequence[Sequence[Package]]]:
        if self not in scene.memo:
            universe, survival = scene.universe, candidates_in(scene, self._key)
            counted = (
                each
                for each in universe.installed
                if self._key == STAYING or universe.value(each, WORTH) in self._worths
            )
            scene.memo[self] = {package: survival[package] for package in counted}
        needs: dict[Package, Sequence[Sequence[Package]]] = scene.memo[self]
        return needs


class _Named(NamedMeasure):
    """A word for a general measure of a property."""

    key: str

    def validate(self, universe: Universe) -> None:
        _require(universe, self, self.key)
        super().validate(universe)


class Marked(_Named, PropertySum):
    """The packages of the final installation for which a property is 1."""


class Missed(_Named, Unmet):
    """The clauses of a formula property that the final installation leaves unmet."""


class LaterChoices(Missed):
    """Where a choice can be met by one of the `locked` names, that is as good as its first alternative."""

    locked: frozenset[str] = frozenset()

    def with_lock(self, names: Iterable[str]) -> Measure:
        measure = copy(self)
        measure.locked, measure.reusable = frozenset(names), False
        return measure

    def candidates(self, scene: Scene) -> Candidates:
        if not self.locked:
            return super().candidates(scene)
        found: Candidates = scene.memo.setdefault(
            (_LockedChoices, self.key, self.locked), _LockedChoices(scene.universe, self.key, self.locked)
        )
        return found


class OtherChoices(LaterChoices):
    """As `later_choices`, but a recommendation that is left out altogether is no step.

    For each step, `apt-chosen-among` has the recommendation that it is part of. It is empty for a dependency.
    """

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        return sum(
            installation.isdisjoint(good) and not (among and installation.isdisjoint(among))
            for _, good, among in self._steps(scene, installation)
        )

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        for package, good, among in self._steps(scene, chain.from_iterable(cone.values())):
            if package in good:
                continue
            if not among or package in among:
                yield 1, [((package,), good)]
            elif worse := [each for each in among if each not in good]:
                yield 1, [((package, each), good) for each in worse]

    def follows(self, scene: Scene, sign: int, packages: Sequence[Package]) -> Iterable[Package]:
        return [each for _, good, among in self._steps(scene, packages) for each in (*good, *among)]

    def _steps(
        self, scene: Scene, packages: Iterable[Package]
    ) -> Iterator[tuple[Package, tuple[Package, ...], tuple[Package, ...]]]:
        steps, choices = self.candidates(scene), candidates_in(scene, "apt-chosen-among")
        for package in filter(steps.__getitem__, packages):
            for good, among in zip(steps[package], choices[package], strict=True):
                yield package, good, among


class _LockedChoices(Candidates):
    def __init__(self, universe: Universe, key: str, locked: Collection[str]) -> None:
        super().__init__(universe, key, providers=True)
        self._locked = locked

    def __missing__(self, package: Package) -> tuple[tuple[Package, ...], ...]:
        choices = list(map(self._meeting, (*package.depends, *self._universe.value(package, "recommends"))))

        def widen(step: tuple[Package, ...]) -> tuple[Package, ...]:
            others = (each for choice in choices if {*step} < {*choice} for each in choice)
            return tuple(dict.fromkeys([*step, *(each for each in others if each.name in self._locked)]))

        found = self[package] = tuple(map(widen, super().__missing__(package)))
        return found


def named(kind: type[Marked | Missed], counts: str, name: str) -> Measure:
    """The measure `some_name` of the property `apt-some-name`."""
    measure = kind(name, "solution", f"apt-{name.replace('_', '-')}")
    measure.counts = counts
    return measure


class Setback(NamedMeasure):
    """Upgrades held back plus packages lost, so that an upgrade can trade one against the other."""

    counts = "points against holding back or losing packages"

    def __init__(self, name: str, held_back: Measure) -> None:
        super().__init__(name)
        # Waiting will never mend an obsolete package, so it goes once it holds back ten upgrades.
        obsolete, automatic = (Lost(f"lost({kind})", kind) for kind in ("obsolete", "automatic"))
        self._parts = ((1, held_back), (1, automatic), (10, obsolete))

    def validate(self, universe: Universe) -> None:
        _require(universe, self, WORTH)
        for _, part in self._parts:
            part.validate(universe)

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        return sum(factor * part.count(scene, installation) for factor, part in self._parts)

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        for factor, part in self._parts:
            yield from ((factor * weight, cases) for weight, cases in part.penalties(scene, cone))

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        return [package for _, part in self._parts for package in part.seeds(scene, sign)]


_NAMED: Sequence[tuple[str, type[Marked | Missed], str]] = (
    ("crossgraded", Marked, "packages moved to another architecture"),
    ("held_back", Marked, "upgrades held back"),
    ("advanced", Marked, "upgrades and new essential packages"),
    ("off_pin", Marked, "versions other than apt's candidates"),
    ("other_suites", Marked, "versions from suites that you did not name"),
    ("off_track", Marked, "versions from unnamed suites, except older ones"),
    ("ordinary_updates", Marked, "updates that are not security fixes"),
    ("added_space", Marked, "disk space added"),
    ("download_size", Marked, "download size"),
    ("missed_recommends", Missed, "recommendations missed"),
    ("later_choices", LaterChoices, "steps past the preferred alternative"),
    ("other_choices", OtherChoices, "alternatives other than Debian's own choice"),
    ("loose_ends", Missed, "blocked recommendations and split sources"),
    ("split_sources", Missed, "packages left behind by their source's upgrade"),
    ("unrelated", Missed, "changes that the request does not lead to"),
)
APT_MEASURES: Mapping[str, Callable[[str], Measure]] = {
    "setback": lambda name: Setback(name, APT_MEASURES["held_back"]("held_back")),
    **{word: partial(named, kind, counts) for word, kind, counts in _NAMED},
}
"""The measures that are written as one word, and what builds each from its name."""
