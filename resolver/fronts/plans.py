"""The plans of a large front."""

from collections.abc import Sequence

from criteria.order import Cost
from cudf_parser import Package
from moco import Problem, Solution
from moco.interface import Defect, Sum
from resolver.audit import Auditor, compare
from resolver.fronts.checker import Installations
from resolver.fronts.masks import columns, members, totals
from resolver.fronts.recount import Recount
from resolver.fronts.tidying import tidy_all
from resolver.goal import Goal
from resolver.result import Plan


def make_plans(
    goal: Goal, packages: Sequence[Package], problem: Problem, solutions: Sequence[Solution], tidy: bool
) -> list[Plan]:
    """A plan for each solution. Raises `Defect` rather than let out one that is wrong."""
    scene, count = goal.scene, len(solutions)
    every = (1 << count) - 1
    width = problem.variables if tidy or problem.priorities else len(packages)
    found = columns([solution.assignment for solution in solutions], width + 1)
    masks = dict(zip(packages, (tidy_all(problem, found, every) if tidy else found)[1:], strict=False))
    installations = Installations(masks, every)
    if invalid := installations.invalid(scene.universe, scene.request):
        first = invalid & -invalid
        Auditor(goal).plan(frozenset(package for package, mask in masks.items() if mask & first), False)
        raise Defect("the search produced a plan on which the two checkers disagree")

    recount = Recount(scene, installations)
    for measure, limit in goal.caps:
        if max(recount.values(measure)) > limit:
            raise Defect(f"the search produced a wrong plan: {measure.name} is above {limit}")
    for cost, total in zip(goal.priorities, map(Sum.of, problem.priorities), strict=True):
        terms = (
            (weight, found[at] if at > 0 else every ^ found[-at]) for at, weight in total.weights.items()
        )
        for solution, owed, paid in zip(
            solutions, _weighed(recount, cost), totals(terms, count), strict=True
        ):
            compare((owed,), (total.offset + paid,), solution.proven)

    values = zip(*map(recount.values, goal.criteria.measures), strict=True)
    installs = members(((package, mask) for package, mask in masks.items() if not package.installed), count)
    removals = members(((package, every ^ masks[package]) for package in scene.universe.installed), count)
    plans = []
    for solution, own, install, remove in zip(solutions, values, installs, removals, strict=True):
        compare(goal.criteria.weigh(own), solution.values, solution.proven)
        plans.append(Plan(own, solution.proven, install, remove, scene.universe))
    return plans


def _weighed(recount: Recount, cost: Cost) -> list[int]:
    parts = [[weight * value for value in recount.values(measure)] for weight, measure in cost]
    return [sum(each) for each in zip(*parts, strict=True)]
