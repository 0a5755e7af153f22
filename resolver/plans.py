"""From the search's assignments to checked, recounted plans."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress
from operator import itemgetter

from criteria import Criteria
from criteria.measure import Measure, Scene
from cudf_parser import Package
from cudf_parser.universe import BY_PAIR
from moco import Problem, Solution
from moco.interface import Archive, covers
from resolver.checker import Checker
from resolver.result import Plan
from resolver.tidying import Tidier

_COUNT_EVERY_CHANGE = ("changed", "count(changed)")


class PlanMaker:
    """Turns a search's solutions into plans. `packages[v - 1]` is the package of variable `v`."""

    def __init__(
        self,
        scene: Scene,
        criteria: Criteria,
        caps: Sequence[tuple[Measure, int]],
        packages: Sequence[Package],
        problem: Problem,
    ) -> None:
        self.criteria = criteria
        self._scene = scene
        self._caps = caps
        self._packages = packages
        self._checker = Checker(scene.universe, scene.request)
        terms = [term for cost in criteria.costs for term in cost]
        frugal = any(weight > 0 and measure.name in _COUNT_EVERY_CHANGE for weight, measure in terms)
        self._tidier = None if frugal else Tidier(problem, len(packages))

    def make_all(self, solutions: Sequence[Solution]) -> tuple[Plan, ...]:
        """The plans by cost, less any that the recount shows to be repeated or dominated."""
        # Where every solution of a point was asked for, tidying would merge them.
        listed = Counter(solution.values for solution in solutions)
        plans = [self.make(solution, tidy=listed[solution.values] == 1) for solution in solutions]
        front = Archive()
        kept: dict[tuple[tuple[Package, ...], ...], Plan] = {}
        for costs, plan in sorted(
            ((self.criteria.weigh(plan.values), plan) for plan in plans), key=itemgetter(0)
        ):
            if plan.proven or front.covering(costs) is None:
                front.solutions.append(Solution(costs, b""))
                kept.setdefault((plan.install, plan.remove), plan)
        return tuple(kept.values())

    def make(self, solution: Solution, tidy: bool = True) -> Plan:
        """Raises `RuntimeError` rather than let out a plan that is wrong."""
        if tidy and self._tidier:
            solution = self._tidier.tidy(solution)
        installation = frozenset(compress(self._packages, solution.assignment[1:]))
        faults = [str(violation) for violation in self._checker.violations(installation)]
        values = tuple(measure.count(self._scene, installation) for measure in self.criteria.measures)
        costs = self.criteria.weigh(values)
        # An unproven solution may pay penalties that it does not owe, but never fewer than it owes.
        if not covers(costs, solution.values) or (solution.proven and costs != solution.values):
            faults.append(f"its costs are {costs}, but the measures' penalties add up to {solution.values}")
        faults += [
            f"{measure.name} is above {limit}"
            for measure, limit in self._caps
            if measure.count(self._scene, installation) > limit
        ]
        if faults:
            raise RuntimeError(f"the search produced a wrong plan: {faults[0]}")
        before = self._scene.start
        install = tuple(sorted(installation - before, key=BY_PAIR))
        remove = tuple(sorted(before - installation, key=BY_PAIR))
        return Plan(values, solution.proven, install, remove, self._scene.universe)
