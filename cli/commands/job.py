"""One request, solved and explained within a program's allowance. All three programs search through this."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import resolver
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from criteria import Criteria, Measure
from criteria.keeping import opens_with
from cudf_parser import InputError
from resolver import Plan, Progress, Request, Result, Status, Universe

if TYPE_CHECKING:
    from resolver.pypi.planning import Planner

_NAMES_LISTED = 5
_PLANS_SAMPLED = 100
_NOTE_SECONDS = 1.0
_PINS_SECONDS = 2.0
_PRICE_SHARE = 0.1
_PRICE_EFFORT = 0.05
"""No further swap is priced after that share of the processor time so far, or these seconds if more."""
_PRICE_SECONDS = 2.0
_PRICE_MARGIN = 0.1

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
    gap: float = 0.0
    planner: "Planner | None" = None
    """For a Python project. It makes the universe and the request as it solves."""
    activity: Callable[[], str] | None = None
    """What goes on beside the search, for the progress display."""

    def solve(
        self,
        allowance: Allowance,
        reserve: float = 0.0,
        on_progress: Callable[[Progress], None] | None = None,
        output: Callable[[Sequence[Plan]], object] | None = None,
    ) -> Result:
        """Search in the time left, less `reserve` seconds. Raises `Overdue` if that settles nothing."""
        options: dict[str, Any] = {
            "timeout": allowance.left(reserve),
            "algorithm": self.algorithm,
            "cores": self.cores,
            "gap": self.gap,
            "on_progress": on_progress,
            "cancel": allowance.stop,
        }
        if self.planner:
            caps = {str(name): limit for name, limit in self.caps.items()}
            result = self.planner.solve(self.criteria, caps, **options).result
        else:
            options |= {"at_most": self.caps, "keep_installed": self.keep_installed, "output": output}
            result = resolver.resolve(self.universe, self.request, self.criteria, **options)
        if result.status is Status.TIMEOUT:
            raise Overdue
        allowance.wrap_up()
        allowance.out_of_memory = result.out_of_memory
        return result

    def conflict(self, allowance: Allowance, seconds: float | None) -> "resolver.Conflict":
        """Why the request is impossible, as far as can be found in `seconds`."""
        if self.planner:
            return self.planner.conflict(timeout=seconds, cancel=allowance.stop)
        return resolver.find_conflict(
            self.universe, self.request, at_most=self.caps, timeout=seconds, cancel=allowance.stop
        )

    def reasons(
        self, plan: Plan, allowance: Allowance, *, weighed: bool = True, reserve: float = 0.0
    ) -> Reasons:
        """Each change's reason. They are left out if the budget or the memory does not suffice.

        If `weighed`, a removal that nothing forces names the measures that it improves, which takes longer.
        `reserve` is the time that printing the plan will take.
        """
        criteria = self.criteria if weighed else None
        try:
            return allowance.run(
                lambda: resolver.reasons(self.universe, self.request, plan, criteria),
                grace=True,
                reserve=reserve,
            )
        except (Overdue, MemoryError):
            return {}

    def passed_over(
        self, result: Result, plan: Plan, allowance: Allowance, reserve: float, *, in_full: bool
    ) -> "resolver.PassedOver | None":
        """What a plan gives up, if the budget allows. Swaps that cannot be priced in time go without.

        Each price takes a search. Unless they are wanted `in_full`, they get a small share of the time.
        """
        from moco.interface import Budget
        from resolver.explain.passing import read_off, with_prices

        notes = None
        with suppress(Overdue, MemoryError, InputError):  # It parses stanzas that the plan did not need.
            notes = found = allowance.run(partial(read_off, result, plan), grace=True, reserve=reserve)
            left = allowance.left(2 * reserve + _PRICE_MARGIN)
            effort = math.inf if in_full else max(_PRICE_SHARE * time.process_time(), _PRICE_EFFORT)
            # Under apt a swap decides what runs on a machine, so its first price is worth a longer wait.
            patience = _PRICE_SECONDS if self.debian else _PRICE_SECONDS / 10
            seconds = min(math.inf if left is None else left, max(effort, patience))
            hopeful = seconds > (0 if in_full else result.seconds)  # A price takes about as long as the plan.
            if found.swaps and plan.proven and hopeful:
                budget = Budget(None if seconds == math.inf else seconds, allowance.stop)
                price = partial(with_prices, result, plan, found, budget, allowance.stop, effort)
                notes = allowance.run(price, reserve=reserve)
        return notes

    def steps(self, plans: Sequence[Plan], allowance: Allowance) -> "list[resolver.Step]":
        """What each plan does that the one before it does not, for as many as the budget allows."""
        found: list[resolver.Step] = []
        with suppress(Overdue, MemoryError, InputError):
            allowance.run(lambda: found.extend(map(resolver.step, plans, [None, *plans])), grace=True)
        return found.copy()  # An abandoned thread may still add to it.

    def way_to_keep(
        self, result: Result, plan: Plan, allowance: Allowance, reserve: float, *, under_apt: bool = False
    ) -> str:
        """For a plan for apt, a warning if other versions would keep a manual package that it removes.

        That may take a second search, which must never cost the answer that we have.
        """
        if result.status is not Status.OPTIMAL or not plan.remove:
            return ""
        from resolver.debian.answering.way_round import loss_to_pins

        left = allowance.left(2 * reserve)
        limit = _PINS_SECONDS if left is None else min(left, _PINS_SECONDS)
        advise = partial(loss_to_pins, plan, self.keep_installed, limit, allowance.stop, under_apt=under_apt)
        with suppress(Overdue, MemoryError, InputError):  # It parses stanzas that the plan did not need.
            return allowance.run(advise, reserve=reserve)
        return ""

    def note_needless_removals(
        self, result: Result, plans: Sequence[Plan], allowance: Allowance, reasons: Reasons | None = None
    ) -> None:
        """Suggest --keep-installed if a plan removes more than it must.

        That takes a second search, unless the plan's `reasons` already name enough such removals.
        """
        if self.keep_installed is not None or result.keep_installed or self.universe.keep_installed:
            return
        if not any(plan.remove for plan in plans):
            return
        from resolver.explain.keeping import lost_names, needless_removals

        sample = plans[:: (len(plans) - 1) // _PLANS_SAMPLED + 1]
        # With one installed version of each name, aspcud's count of versions is a count of names too.
        installed = self.universe.installed
        single = len({package.name for package in installed}) == len(installed)
        fewest_first = any(
            opens_with(self.criteria, text) for text in ("removed", "count(removed)")[: 1 + single]
        )
        if not any(lost_names(plan) for plan in sample if not (plan.proven and fewest_first)):
            return
        left = allowance.left()
        seconds = _NOTE_SECONDS if left is None else min(left, _NOTE_SECONDS)
        found = []
        if reasons and not self.caps:
            found = [tuple(sorted(name for name in lost_names(plans[0]) if reasons[name].kind == "criteria"))]
        if sum(map(len, found)) <= _NAMES_LISTED and seconds > 0:
            with suppress(MemoryError):
                searched = needless_removals(
                    self.universe,
                    self.request,
                    sample,
                    at_most=self.caps,
                    timeout=seconds,
                    cancel=allowance.stop,
                )
                found = searched or found
        if not any(found):
            return
        from resolver.explain.wording.phrases import listing

        plan, names = max(zip(sample, found, strict=True), key=lambda pair: len(pair[1]))
        which = f"plan {result.plans.index(plan) + 1}" if len(result.plans) > 1 else "the plan"
        listed = console.printable(listing(map(self.universe.spell_name, names), limit=_NAMES_LISTED))
        text = f"{which} removes {listed}, which it need not"
        if (count := sum(map(bool, found))) > 1:
            among = f"the {len(plans)}" if len(sample) == len(plans) else f"{len(sample)} sampled"
            text = f"{count} of {among} plans remove what they need not ({which}: {listed})"
        console.note(f"note: {text}; --keep-installed prevents that")


def warn_if_unproven(result: Result) -> None:
    """For a program whose output has no place for a verdict."""
    if result.status is Status.FEASIBLE:
        ending = "memory ran short" if result.out_of_memory else "the search ended early"
        console.warn(f"{ending}, so this plan is not proven to be the best")
