"""Why a release is out of a plan's reach."""

from packaging.version import Version

from resolver.pypi.lock_plan import LockPlan


def with_python(plan: LockPlan, cause: str) -> str:
    """A cause that names the Python that a release needs also says which one the plan is for."""
    python = plan.target.python
    is_said = "needs Python" not in cause or f"Python {python}" in cause
    return cause if is_said else f"{cause}, and the plan is for Python {python}"


def why_unusable(plan: LockPlan, name: str, version: Version, *, waiving: bool = False) -> str:
    """Why no plan can have a release, as far as the search has found. It is empty if none is known.

    When `waiving`, a release that is only too new counts as usable.
    """
    if version not in plan.catalogue.project(name):
        return "the index does not list it"
    plan.catalogue.versions(name)
    limit = plan.catalogue.limits.get((name, version))
    if limit is None or limit.kind == "yanked" or (waiving and limit.kind == "too new"):
        return ""
    return with_python(plan, limit.cause)


def newer_than_pin(plan: LockPlan, name: str) -> Version | None:
    """The newest release that is neither yanked nor a pre-release, if the plan pins an older one."""
    releases = reversed(plan.index.releases(name))
    finals = (each for each in releases if not each.version.is_prerelease)
    newest = next((each.version for each in finals if not (each.best and each.best.yanked)), None)
    return newest if newest is not None and newest > plan.pins[name].release.version else None
