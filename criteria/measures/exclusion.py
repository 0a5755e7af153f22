"""Which versions of a name cannot be installed together. Measures use this to shorten their penalties."""

from criteria.measure import Scene
from cudf_parser import Package, Universe
from cudf_parser.universe import COMPARISONS


def exclude_each_other(scene: Scene, one: Package, other: Package) -> bool:
    """Whether two versions of a name conflict by that name. A conflict through `provides` goes unnoticed."""
    return not scene.relaxed and in_conflict(scene.universe, one, other)


def in_conflict(universe: Universe, one: Package, other: Package) -> bool:
    """The same by the universe's own relations, even while an explanation lifts them."""
    if universe.fetches:  # reading their conflicts would fetch them
        return universe.one_at_a_time(one.name)
    return _rejects(one, other.version) or _rejects(other, one.version)


def _rejects(package: Package, version: int) -> bool:
    own = package.name
    for name, op, bound in package.conflicts:
        if name == own and (not op or COMPARISONS[op](version, bound)):
            return True
    return False
