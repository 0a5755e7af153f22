"""How to encode a goal: whether to read its whole cone at once, and which names get a ladder.

Each choice decides only how fast the answer comes. It rests on a sample of the names that the request and the
installation lead to, so a name that they cannot reach changes no plan.
"""

import math
from collections.abc import Iterator

from criteria.measure import Cone
from criteria.measures.sums import PackageSum, PropertySum, Total
from cudf_parser import Package
from cudf_parser.universe import BY_PAIR
from moco.interface import Budget
from resolver.encoding.cone import find_cone
from resolver.encoding.encoder import Encoding
from resolver.encoding.settled import narrow_cone
from resolver.goal import Goal

MANY_VERSIONS = 4.0
"""From this mean number of versions, most releases play no part, and it pays to read them on demand."""
LADDER_VERSIONS = 8
"""In a whole cone, a name with fewer versions is searched faster with plain variables."""
LARGE_WEIGHT = 1000
"""Weights such as bytes are best searched by linear programming, which needs a variable for each version."""
LARGE_CONE = 14_000
"""With large weights, more packages take over a second to give a plan, so a sketch comes first."""
_SAMPLE, _FETCHED_SAMPLE = 100, 8


def encode(goal: Goal, budget: Budget, whole: bool = False, plain: bool = False) -> Encoding:
    """The goal's encoding. `whole` insists on a cone, and `plain` on having no ladders."""
    scene, universe = goal.scene, goal.scene.universe
    if universe.fetches:
        from resolver.universes.lazy import refuse_unlisted

        universe.fetch(universe.installed)
        refuse_unlisted(scene, goal.signed)
    sample = _sample(goal)
    plain = plain or _has_large_weights(goal, sample)
    versions = sum(len(universe.versions(package.name)) for package in sample)
    cone: Cone | None = None
    if whole:
        cone = find_cone(scene, goal.signed, budget)
    elif not (universe.fetches or versions >= MANY_VERSIONS * len(sample)) or not _adds_up(goal):
        cone = narrow_cone(goal, budget)
    elif plain and not universe.fetches:
        found = narrow_cone(goal, budget)
        cone = found if goal.pareto or sum(map(len, found.values())) <= LARGE_CONE else None
    ladder_from = 1 if cone is None else LADDER_VERSIONS
    encoding = Encoding(scene, cone, budget, math.inf if plain else ladder_from)
    encoding.add_goal(goal)
    return encoding


def _adds_up(goal: Goal) -> bool:
    """Whether each measure can be charged in parts, and none gains from a package that nothing calls for."""
    for sign, measure in goal.signed:
        part = measure.adds_up_by(goal.scene.universe)
        if not (part == "name" or (part == "release" and sign > 0)) or any(measure.seeds(goal.scene, sign)):
            return False
    return True


def _sample(goal: Goal) -> list[Package]:
    """The newest version of the first names that are asked for, installed, or needed by such a version."""
    universe, request = goal.scene.universe, goal.scene.request
    size = _FETCHED_SAMPLE if universe.fetches else _SAMPLE
    follows = not universe.fetches or any(each.needs_fetch(universe) for each in _weighing(goal))
    found: dict[str, Package] = {}
    waiting: list[Package] = []

    def reached() -> Iterator[Package]:
        for atom in (*request.install, *request.upgrade):
            yield from universe.matching(atom)[-1:]
        yield from universe.installed[:: len(universe.installed) // size + 1]
        for package in waiting if follows else ():
            for clause in filter(None, package.depends):
                yield from universe.matching(clause[0])[-1:]

    for package in reached():
        if package.name not in found:
            waiting.append(found.setdefault(package.name, package))
            if len(found) == size:
                break
    return waiting


def _weighing(goal: Goal) -> list[Total]:
    return [measure for _, measure in goal.signed if isinstance(measure, PropertySum | PackageSum)]


def _has_large_weights(goal: Goal, sample: list[Package]) -> bool:
    scene, universe, weights = goal.scene, goal.scene.universe, set[int]()
    for total in _weighing(goal):
        if total.needs_fetch(universe):
            universe.fetch(sample)
            weights.update(map(total.weight_in(universe), sample))
        else:
            recent = (package for each in sample for package in universe.versions(each.name)[-4:])
            weights.update(map(total.weight_in(universe), recent))
    for measure in goal.custom_measures:
        if measure.adds_up_by(universe) == "name":
            cone = {each.name: universe.versions(each.name) for each in sorted(sample, key=BY_PAIR)}
            weights.update(weight for weight, _ in measure.penalties(scene, cone))
    return any(abs(weight) > LARGE_WEIGHT for weight in weights)
