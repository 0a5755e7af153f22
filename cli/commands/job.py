"""One request, solved and explained within a program's allowance. All three programs search through this."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import resolver
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from criteria import Criteria, Measure, parse_measure
from resolver import Plan, Progress, Request, Result, Status, Universe

_PLANS_SAMPLED = 100
_NOTE_SECONDS = 1.0

Reasons = Mapping[str, "resolver.Reason"]


class Job(NamedTuple):
    """What the library takes. `debian` says that apt could carry out the plan."""

    universe: Universe
    request: Request
    criteria: Criteria
    caps: Mapping[str | Measure, int] = {}
    algorithm: str = "auto"
    cores: int | None = None
    keep_installed: bool | None = None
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
            keep_installed=self.keep_installed,
            cores=self.cores,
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

    def reasons(self, plan: Plan, allowance: Allowance, *, weighed: bool = True) -> Reasons:
        """Each change's reason. They are a courtesy, and are left out rather than break the budget.

        If `weighed`, a removal that nothing forces names the measures that it improves, which takes longer.
        """
        criteria = self.criteria if weighed else None
        try:
            return allowance.run(
                lambda: resolver.reasons(self.universe, self.request, plan, criteria), grace=True
            )
        except Overdue:
            return {}

    def note_needless_removals(
        self, result: Result, plans: Sequence[Plan], allowance: Allowance, reasons: Reasons | None = None
    ) -> None:
        """Name the flag to someone who has not given it, if a plan on offer removes more than it must.

        With one plan, its `reasons` may show that already, which saves a second search.
        """
        if self.keep_installed is not None or result.keep_installed:
            return
        plan = max(plans[:: len(plans) // _PLANS_SAMPLED + 1], key=lambda each: len(_lost(each)))
        first = self.criteria.levels[0]
        if not _lost(plan) or (plan.proven and first == (((1, parse_measure("removed")),),)):
            return
        names: Sequence[str] = sorted(
            name for name in _lost(plan) if reasons and reasons[name].kind == "criteria"
        )
        left = allowance.left()
        seconds = _NOTE_SECONDS if left is None else min(left, _NOTE_SECONDS)
        if not names and seconds > 0:
            from resolver.keeping import needless_removals

            names = needless_removals(
                self.universe, self.request, plan, timeout=seconds, cancel=allowance.stop
            )
        if names:
            from resolver.explain.wording.phrases import listing

            which = f"plan {result.plans.index(plan) + 1}" if len(result.plans) > 1 else "the plan"
            listed = console.printable(listing(map(self.universe.spell_name, names)))
            console.note(f"note: {which} removes {listed}, which it need not; --keep-installed prevents that")


def _lost(plan: Plan) -> set[str]:
    """The names that lose a version and gain none."""
    return {old.name for old in plan.remove} - {new.name for new in plan.install}


def warn_if_unproven(result: Result) -> None:
    """For a program whose output has no place for a verdict."""
    if result.status is Status.FEASIBLE:
        console.warn("the search ended early, so this plan is not proven to be the best")
