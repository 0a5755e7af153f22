"""The cone: the packages that a best plan can need.

It holds what is installed or asked for, what the measures name in `seeds` and `follows`, and all that could
meet a dependency of these. Drop the other packages from any valid installation, and it stays valid and costs
no more. So a search of the cone alone misses no optimum.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter

from criteria.measure import Cone, Measure, Scene
from cudf_parser import Package
from cudf_parser.model import Clause
from cudf_parser.universe import BY_VERSION
from moco.interface import Budget
from resolver.encoding.demands import kept_features
from resolver.encoding.pacing import paced

_DEPENDS = attrgetter("depends")


def find_cone(
    scene: Scene,
    measures: Sequence[tuple[int, Measure]],
    budget: Budget,
    depends: Callable[[Package], Iterable[Clause]] = _DEPENDS,
) -> Cone:
    """The cone for measures given with their signs: 1 if minimised, -1 if maximised.

    `depends` may leave out dependencies of a package that no plan can have.
    """
    matching = scene.universe.matching
    reached: set[Package] = set()
    followed: set[Clause] = set()
    waiting: list[Package] = []

    def reach(packages: Iterable[Package]) -> None:
        for package in packages:
            if package not in reached:
                reached.add(package)
                waiting.append(package)

    reach(_roots(scene))
    for sign, measure in measures:
        reach(paced(measure.seeds(scene, sign), budget))
    while waiting:
        batch = list(waiting)
        waiting.clear()
        scene.universe.fetch(batch)
        clauses = {clause for package in paced(batch, budget) for clause in depends(package)} - followed
        followed |= clauses
        reach(package for clause in paced(clauses, budget) for atom in clause for package in matching(atom))
        for sign, measure in measures:
            reach(measure.follows(scene, sign, batch))
    return group_by_name(reached)


def group_by_name(packages: Iterable[Package]) -> Cone:
    """Packages as a cone. Sorting here is what makes plans independent of stanza order and hash seed."""
    found: dict[str, list[Package]] = {}
    for package in packages:
        found.setdefault(package.name, []).append(package)
    for versions in found.values():
        if len(versions) > 1:
            versions.sort(key=BY_VERSION)
    return {name: found[name] for name in sorted(found)}


def _roots(scene: Scene) -> Iterator[Package]:
    universe, request = scene.universe, scene.request
    for name in scene.before:
        yield from universe.versions(name)
    for atom in (*request.install, *request.upgrade):
        yield from universe.matching(atom)
    for package in universe.installed:
        for feature in kept_features(universe, package):
            yield from universe.matching(feature)
