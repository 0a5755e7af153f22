"""One request, solved and explained within a program's allowance. All three programs search through this."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import resolver
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from criteria import Criteria, Measure
from resolver import Plan, Progress, Request, Result, Status, Universe


class Job(NamedTuple):
    """What the library takes. `debian` says that apt could carry out the plan."""

    universe: Universe
    request: Request
    criteria: Criteria
    caps: Mapping[str | Measure, int] = {}
    algorithm: str = "auto"
    debian: bool = False

    def solve(
        self,
        allowance: Allowance,
        reserve: float = 0.0,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """Search in the time left, less `reserve` seconds. Raises `Overdue` if that settles nothing."""
        result = resolver.resolve(
            self.universe,
            self.request,
            self.criteria,
            timeout=allowance.left(reserve),
            algorithm=self.algorithm,
            at_most=self.caps,
            on_progress=on_progress,
            cancel=allowance.stop,
        )
        if result.status is Status.TIMEOUT:
            raise Overdue
        allowance.wrap_up()
        return result

    def conflict(self, allowance: Allowance, seconds: float | None) -> "resolver.Conflict":
        """Why the request is impossible, as far as can be found in `seconds`."""
        return resolver.find_conflict(
            self.universe, self.request, at_most=self.caps, timeout=seconds, cancel=allowance.stop
        )

    def reasons(self, plan: Plan, allowance: Allowance) -> Mapping[str, "resolver.Reason"]:
        """Each change's reason. They are a courtesy, and are left out rather than break the budget."""
        try:
            return allowance.run(lambda: resolver.reasons(self.universe, self.request, plan), grace=True)
        except Overdue:
            return {}


def warn_if_unproven(result: Result) -> None:
    """For a program whose output has no place for a verdict."""
    if result.status is Status.FEASIBLE:
        console.warn("the search ended early, so this plan is not proven to be the best")
