"""The one decision on how a goal is read and searched. It changes how fast the answer comes, and never what.

Say a project's root weighs nothing, and needs packages of many megabytes. At first no weight is large, so
`choose` says "cores". Once the root's needs come into play, `Weights` finds large ones and `choose` is asked
again. The search goes on by the new route, from its best plan and its bound.

All of it rests on names that the request and the installation lead to, so an unrelated name changes no plan.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from criteria.measures.sums import PackageSum, PropertySum
from cudf_parser import Package
from moco.interface import has_large_weights
from resolver.goal import Goal
from resolver.result import Strategy

MANY_VERSIONS = 4.0
"""If names have so many versions on average, most releases play no part, and it pays to read on demand."""
SAMPLED_NAMES = 100
"""That average is taken over so many names."""
RELEASES_PER_SECOND = 1000
"""For each second to spare, a plan's names may have so many releases before a sketch is worth its time."""
MOST_SECONDS = 10
"""However long the budget is, no more than this counts as time to spare."""


class Learnt(NamedTuple):
    """What a search finds out on its way. It asks `choose` again whenever this changes."""

    large_weights: bool = False
    """The names in play have weights such as bytes."""
    releases: int = 0
    """How many releases the names of the first plan have."""
    seconds: float = MOST_SECONDS
    """What is left of the budget."""
    hard: bool = False
    """The search by cores has given up."""


def choose(goal: Goal, named: bool = False, learnt: Learnt = Learnt()) -> Strategy:  # noqa: B008
    """The first rule that applies wins. `named` says that the user has named an algorithm."""
    universe = goal.scene.universe
    if named:
        return Strategy("whole cone", "a named algorithm takes the whole problem")
    if not _adds_up(goal):
        return Strategy("whole cone", "a measure cannot be counted name by name")
    if not universe.fetches and _versions_per_name(goal) < MANY_VERSIONS:
        return Strategy("whole cone", "names have few versions")
    if learnt.large_weights:
        if universe.fetches and not universe.is_local:
            return Strategy("sketch, then rounds", "weights are large, and fetches are slow")
        if universe.fetches or learnt.releases > RELEASES_PER_SECOND * min(learnt.seconds, MOST_SECONDS):
            return Strategy("sketch, then whole cone", "weights are large, and the cone takes long to read")
        return Strategy("any plan, then whole cone", "weights are large, and the cone is soon read")
    if goal.pareto or any(len(level) > 1 for level in goal.levels):
        return Strategy("rounds", "the order is not lexicographic")
    if goal.caps:
        return Strategy("rounds", "a measure has a cap")
    if learnt.hard:
        return Strategy("rounds", "the search by cores found it hard")
    return Strategy("cores", "the order is lexicographic")


class Weights:
    """The weights that the names in play have shown so far, for each measure that could have large ones."""

    def __init__(self, goal: Goal) -> None:
        self.large = False
        self._scene = goal.scene
        universe, custom = goal.scene.universe, goal.custom_measures
        self._seen = {
            measure: set[int]()
            for _, measure in goal.signed
            if isinstance(measure, PropertySum | PackageSum)
            or (measure in custom and measure.adds_up_by(universe) == "name")
        }
        self._names: set[str] = set()

    def look_at(self, packages: Iterable[Package]) -> bool:
        """Take in some releases that are read, and their other versions if that needs no fetch."""
        universe = self._scene.universe
        if not self._seen:
            return False
        for package in packages:
            if self.large:
                break
            versions = () if package.name in self._names else universe.versions(package.name)
            self._names.add(package.name)
            for measure, seen in self._seen.items():
                known = len(seen)
                if isinstance(measure, PropertySum | PackageSum):
                    weighed = [package] if measure.needs_fetch(universe) else versions
                    weights = set(map(measure.weight_in(universe), weighed))
                    # Weights that only count a name's versions, as a lag does, are cheap on its ladder.
                    seen.update(weights if max(weights, default=0) >= len(weighed) else ())
                elif versions:
                    seen.update(each for each, _ in measure.penalties(self._scene, {package.name: versions}))
                self.large |= len(seen) > known and has_large_weights(seen)
        return self.large


def _adds_up(goal: Goal) -> bool:
    """Whether each measure can be charged in parts, and none gains from a package that nothing calls for."""
    for sign, measure in goal.signed:
        part = measure.adds_up_by(goal.scene.universe)
        if not (part == "name" or (part == "release" and sign > 0)) or any(measure.seeds(goal.scene, sign)):
            return False
    return True


def _versions_per_name(goal: Goal) -> float:
    """Among the first names that are asked for, installed, or needed by the newest version of such a name."""
    universe, request = goal.scene.universe, goal.scene.request
    found: dict[str, int] = {}
    waiting: list[Package] = []

    def reached() -> Iterator[Package]:
        for atom in (*request.install, *request.upgrade):
            yield from universe.matching(atom)[-1:]
        yield from universe.installed[:: len(universe.installed) // SAMPLED_NAMES + 1]
        for package in waiting:
            for clause in filter(None, package.depends):
                yield from universe.matching(clause[0])[-1:]

    for package in reached():
        if package.name not in found:
            found[package.name] = len(universe.versions(package.name))
            waiting.append(package)
            if len(found) == SAMPLED_NAMES:
                break
    return sum(found.values()) / len(found) if found else MANY_VERSIONS
