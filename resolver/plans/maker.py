"""From solutions to plans: each is tidied, checked and recounted, whatever the search says."""

from collections.abc import Sequence
from contextlib import suppress

from criteria import Scene
from cudf_parser.universe import BY_PAIR
from moco import Solution
from moco.interface import Budget, Defect, Expired, Sum, covers
from resolver.encoding.encoder import Encoding
from resolver.goal import Goal
from resolver.plans.checker import Installations
from resolver.plans.masks import columns, covered, members
from resolver.plans.recount import Recount
from resolver.result import Plan

_SAMPLED = 16


class PlanMaker:
    """Solutions assign the encoding's variables if it has a cone, and otherwise its packages."""

    def __init__(self, goal: Goal, encoding: Encoding) -> None:
        self.goal = goal
        self.audit = None
        if goal.custom_measures:
            from resolver.plans.audit import Audit

            self.audit = Audit(goal, encoding)
        self._encoding = encoding
        self._start = (0, 0)  # a width of rows, and the starting installation as such a row

    def installations(self, solutions: Sequence[Solution]) -> Installations:
        packages = self._encoding.packages
        masks, every = columns(list(map(self._row, solutions)), len(packages)), (1 << len(solutions)) - 1
        settled = dict.fromkeys(self._encoding.settled, every)
        return Installations(settled | dict(zip(packages, masks, strict=True)), every)

    def estimate_changes(self, solutions: Sequence[Solution]) -> int:
        """How many packages the solutions' plans install and remove in all, from a sample before tidying."""
        packages = self._encoding.packages
        if self._start[0] != len(packages):
            self._start = len(packages), int.from_bytes(bytes(each.installed for each in packages), "little")
        sample = solutions[:: len(solutions) // _SAMPLED + 1]
        rows = (int.from_bytes(self._row(each), "little") for each in sample)
        return sum((row ^ self._start[1]).bit_count() for row in rows) * len(solutions) // max(len(sample), 1)

    def make_best(self, solutions: Sequence[Solution]) -> tuple[Plan, ...]:
        """The plans by cost, less any that the recount shows to be repeated or dominated."""
        # Where every solution of a point was asked for, tidying would merge them.
        distinct = len({solution.values for solution in solutions}) == len(solutions)
        weigh = self.goal.criteria.weigh
        plans = self.make(solutions, distinct)
        if distinct and self._may_swap(plans):
            from resolver.plans.swapping import Swapper

            plans = list(map(Swapper(self.goal).settle, plans))
        ranked = sorted(plans, key=lambda plan: (weigh(plan.values), not plan.proven))
        spare = covered([weigh(plan.values) for plan in ranked])
        kept = [plan for plan, beaten in zip(ranked, spare, strict=True) if plan.proven or not beaten]
        return tuple(kept if distinct else dict.fromkeys(kept))

    def make(self, solutions: Sequence[Solution], tidying: bool = True) -> list[Plan]:
        """A plan for each solution. Raises `Defect` rather than let out one that is wrong."""
        if not solutions:
            return []
        goal, universe = self.goal, self.goal.scene.universe
        plans = self.installations(solutions)
        if tidying and (not goal.counts_changes or _changes_one_of_several(goal.scene, plans)):
            from resolver.plans.tidying import tidy

            plans = tidy(goal, plans, sum(each.proven << place for place, each in enumerate(solutions)))
        for violation in plans.violations(universe, goal.scene.request):
            raise Defect(f"the search produced a wrong plan: {violation}")
        if self.audit:
            self.audit.check(plans)
        recount = Recount(goal.scene, plans)
        self._check_limits(recount, solutions)
        values = [recount.values(measure) for measure in goal.criteria.measures]
        added = sorted((package for package in plans.masks if not package.installed), key=BY_PAIR)
        installs = members(((package, plans.masks[package]) for package in added), len(solutions))
        gone = ((package, plans.every ^ plans.masks.get(package, 0)) for package in universe.installed)
        made = []
        for solution, install, remove, *own in zip(
            solutions, installs, members(gone, len(solutions)), *values, strict=True
        ):
            _compare(goal.criteria.weigh(own), solution.values, solution.proven)
            made.append(Plan(tuple(own), solution.proven, install, remove, universe))
        return made

    def probe(self, budget: Budget) -> None:
        """Check a caller's own measures on plans that the search has passed over, while time remains."""
        with suppress(Expired):
            if self.audit:
                self.audit.probe(budget)

    def _may_swap(self, plans: Sequence[Plan]) -> bool:
        """Looking at other alternatives would fetch them from a lazy universe."""
        goal = self.goal
        if not goal.pareto or goal.counts_changes or goal.scene.universe.fetches:
            return False
        return any(plan.remove for plan in plans)

    def _row(self, solution: Solution) -> bytes:
        encoding = self._encoding
        return solution.assignment[1:] if encoding.cone is None else encoding.row(solution.assignment)

    def _check_limits(self, recount: Recount, solutions: Sequence[Solution]) -> None:
        for measure, limit in self.goal.caps:
            if max(recount.values(measure)) > limit:
                raise Defect(f"the search produced a wrong plan: {measure.name} is above {limit}")
        # Rows were recounted as they were found. A front's solutions all pay the same for each priority.
        priorities = self.goal.priorities if self._encoding.cone is not None else ()
        for cost, total in zip(priorities, self._encoding.sums, strict=False):
            charged = Sum.of(total.objective()).value(solutions[0].assignment)
            for solution, value in zip(solutions, recount.cost(cost), strict=True):
                _compare((value,), (charged,), solution.proven)


def _changes_one_of_several(scene: Scene, plans: Installations) -> bool:
    """Whether a name changes that has several versions at once, before or after. It counts as one change."""
    for package, mask in plans.masks.items():
        if not package.installed:
            others = (each for each in scene.universe.versions(package.name) if each is not package)
            if mask & plans.holding(others):
                return True
    several = (each for versions in scene.before.values() if len(versions) > 1 for each in versions)
    return any(plans.masks.get(each) != plans.every for each in several)


def _compare(recounted: Sequence[int], charged: Sequence[int], proven: bool) -> None:
    """An unproven solution may pay penalties that it does not owe, but never fewer than it owes."""
    if not covers(recounted, charged) or (proven and recounted != charged):
        raise Defect(
            f"the search produced a wrong plan: its costs are {recounted}, "
            f"but the measures' penalties add up to {charged}"
        )
