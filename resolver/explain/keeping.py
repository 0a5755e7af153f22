"""Whether a plan removes what it need not."""

import threading
from collections.abc import Mapping, Sequence

from criteria import Measure
from cudf_parser import Request, Universe
from resolver.result import Plan
from resolver.solve import resolve


def needless_removals(
    universe: Universe,
    request: Request,
    plans: Sequence[Plan],
    *,
    at_most: Mapping[str | Measure, int] | None = None,
    timeout: float | None = 10,
    cancel: threading.Event | None = None,
) -> list[tuple[str, ...]]:
    """For each plan, the names that it removes and a plan with fewer removals keeps.

    The list is empty if time runs out first.
    """
    least = resolve(
        universe,
        request,
        "-removed",
        at_most=at_most,
        keep_installed=False,
        cores=1,
        timeout=timeout,
        cancel=cancel,
    )
    if not least.plans:
        return []
    forced = lost_names(least.best)
    return [
        tuple(sorted(lost - forced)) if len(lost) > len(forced) else () for lost in map(lost_names, plans)
    ]


def lost_names(plan: Plan) -> set[str]:
    """The names that are installed before the plan and not after it."""
    gone, versions = set(plan.remove), plan.universe.versions
    names = {old.name for old in gone} - {new.name for new in plan.install}
    return {name for name in names if all(each in gone for each in versions(name) if each.installed)}
