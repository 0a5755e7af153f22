"""Why a release is out of a plan's reach."""

from packaging.version import Version

from resolver.pypi.lock_plan import LockPlan


def with_python(plan: LockPlan, cause: str) -> str:
    """A cause that names the Python that a release needs also says which one the plan is for."""
    python = plan.target.python
    is_said = "needs Python" not in cause or f"Python {python}" in cause
    return cause if is_said else f"{cause}, and the plan is for Python {python}"


def why_unusable(plan: LockPlan, name: str, version: Version) -> str:
    """Why no plan can have a release, as far as the search has found. It is empty if none is known."""
    if version not in plan.catalogue.project(name):
        return "the index does not list it"
    plan.catalogue.versions(name)
    limit = plan.catalogue.limits.get((name, version))
    return with_python(plan, limit.cause) if limit and limit.kind != "yanked" else ""
