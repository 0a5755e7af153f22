"""The criteria of a request that names none: a preset, bent to what its user would expect."""

from criteria import Criteria, parse_criteria
from criteria.language.parser import NEWEST_BUILDS
from criteria.measures.exclusion import in_conflict
from cudf_parser import Request, Universe

_SUITABLE = ("install", "upgrade", "newest", NEWEST_BUILDS)
_FOR_SIDE_BY_SIDE = {
    "version_lag(request)": "least_lag(request),dropped",
    "version_lag(kept)": "least_lag(kept),dropped",
}


def suited(preset: Criteria, universe: Universe, request: Request, locked: bool = False) -> Criteria:
    """The preset, unless versions stand side by side, or an upgrade is asked for under a lock.

    `install kernel` should add the newest kernel and keep the others, which `version_lag` would remove. And
    a lock that came first would keep an upgraded name wherever its other pins hold it.
    """
    side_by_side = _has_side_by_side(universe, request)
    lifted = locked and bool(request.upgrade)
    if not (side_by_side or lifted) or preset not in map(parse_criteria, _SUITABLE):
        return preset
    names = [measure.name for measure in preset.measures]
    if side_by_side:
        names = [_FOR_SIDE_BY_SIDE.get(name, name) for name in names]
    if lifted:
        names[1:1] = ["version_lag(upgraderequest)", "lock"]  # each preset opens with `removed`
    return parse_criteria(",".join(names))


def _has_side_by_side(universe: Universe, request: Request) -> bool:
    """Whether a name has several versions installed, or one that is asked for could have."""
    installed = universe.installed
    if len({package.name for package in installed}) < len(installed):
        return True
    asked = (
        universe.versions(atom.name) for atom in request.install if not universe.one_at_a_time(atom.name)
    )
    return any(
        not in_conflict(universe, older, versions[-1]) for versions in asked for older in versions[:-1]
    )
