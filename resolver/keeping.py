"""Whether a plan removes what it need not."""

import threading

from cudf_parser import Request, Universe
from resolver.result import Plan
from resolver.solve import resolve


def needless_removals(
    universe: Universe,
    request: Request,
    plan: Plan,
    *,
    timeout: float | None = 10,
    cancel: threading.Event | None = None,
) -> tuple[str, ...]:
    """The names that the plan removes and a plan with fewer removals keeps; none if time runs out first."""
    lost = _lost(plan)
    if not lost:
        return ()
    least = resolve(
        universe, request, "-removed", keep_installed=False, cores=1, timeout=timeout, cancel=cancel
    )
    if not least.plans or least.best.values[0] >= len(lost):
        return ()
    return tuple(sorted(lost - _lost(least.best)))


def _lost(plan: Plan) -> set[str]:
    return {package.name for package in plan.remove} - {package.name for package in plan.installation}
