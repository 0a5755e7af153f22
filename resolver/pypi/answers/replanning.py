"""A plan's request, put again with one thing changed."""

import threading

from resolver.pypi.lock_plan import LockPlan
from resolver.pypi.planning import Planner

_HELD = ("lowered", "version_lag(upgraderequest)")
"""The caps that a planner sets for itself."""


def replan(plan: LockPlan, timeout: float | None, cancel: threading.Event | None) -> Planner:
    """A planner that has solved for the plan's project and options, which the caller may have replaced."""
    result = plan.result
    # The project has had the typed additions and removals, but for the names that no plan may pin.
    typed = plan.typed._replace(install=(), remove=[atom.name for atom in result.request.remove])
    caps = {key.name: cap for key, cap in result.options.get("at_most", {}).items()}
    caps = {name: cap for name, cap in caps.items() if not (result.held and name in _HELD)}
    planner = Planner(
        plan.project, plan.lock, plan.index, plan.target, typed, plan.advisories, plan.exclude_newer
    )
    planner.solve(result.criteria, caps, timeout=timeout, cancel=cancel)
    return planner
