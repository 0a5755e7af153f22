"""From the search's assignments to checked, recounted plans."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import compress

from cudf_parser import Package
from moco import Problem, Solution
from moco.interface import Sum
from resolver.audit import Auditor, compare
from resolver.goal import Goal
from resolver.result import Plan
from resolver.tidying import Tidier

MANY_PLANS = 24
"""From so many, it is quicker to treat them all at once than one by one."""
_SAMPLED = 16


class PlanMaker:
    """Turns a search's solutions into plans. `packages[v - 1]` is the package of variable `v`."""

    def __init__(self, goal: Goal, packages: Sequence[Package], problem: Problem) -> None:
        self.criteria = goal.criteria
        self.tidies = not goal.frugal
        self._goal = goal
        self._packages = packages
        self._problem = problem
        self._auditor = Auditor(goal)
        self._priorities = [Sum.of(total) for total in problem.priorities]
        self._tidier = Tidier(problem, len(packages)) if self.tidies else None

    @cached_property
    def _installed(self) -> int:
        return int.from_bytes(bytes(package.installed for package in self._packages))

    def estimate_changes(self, solutions: Sequence[Solution]) -> int:
        """How many packages the solutions' plans install and remove in all, from a sample before tidying."""
        sample = solutions[:: len(solutions) // _SAMPLED + 1]
        chosen = (int.from_bytes(each.assignment[1 : len(self._packages) + 1]) for each in sample)
        changes = sum((each ^ self._installed).bit_count() for each in chosen)
        return changes * len(solutions) // max(len(sample), 1)

    def make_all(self, solutions: Sequence[Solution]) -> tuple[Plan, ...]:
        """The plans by cost, less any that the recount shows to be repeated or dominated."""
        # Where every solution of a point was asked for, tidying would merge them.
        listed = Counter(solution.values for solution in solutions)
        if len(solutions) < MANY_PLANS:
            plans = [self.make(solution, tidy=listed[solution.values] == 1) for solution in solutions]
        else:
            from resolver.fronts.plans import make_plans

            tidy = self.tidies and len(listed) == len(solutions)
            plans = make_plans(self._goal, self._packages, self._problem, solutions, tidy)
        if len(plans) < 2:
            return tuple(plans)
        from resolver.fronts.masks import covered

        ranked = sorted(
            ((self.criteria.weigh(plan.values), plan) for plan in plans),
            key=lambda pair: (pair[0], not pair[1].proven),
        )
        spare = covered([costs for costs, _ in ranked])
        kept = [plan for (_, plan), beaten in zip(ranked, spare, strict=True) if plan.proven or not beaten]
        return tuple(kept if len(listed) == len(solutions) else dict.fromkeys(kept))

    def make(self, solution: Solution, tidy: bool = True) -> Plan:
        """Raises `Defect` rather than let out a plan that is wrong."""
        held = tuple(total.value(solution.assignment) for total in self._priorities)
        tidied = self._tidier.tidy(solution) if tidy and self._tidier else solution
        installation = frozenset(compress(self._packages, tidied.assignment[1:]))
        plan = self._auditor.plan(installation, solution.proven)
        compare(self.criteria.weigh(plan.values), solution.values, solution.proven)
        compare(self._auditor.priorities(installation), held, solution.proven)
        return plan
