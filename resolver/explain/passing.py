"""What a plan passes over: first alternatives, and recommendations."""

import math
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from criteria import Scene
from cudf_parser import InputError
from moco.interface import Budget, Expired
from resolver.explain.notes import LeftOut, PassedOver
from resolver.explain.swaps import find_swaps, priced
from resolver.explain.wishes import nearness, recommendations
from resolver.explain.wording.notes import passed_over_text
from resolver.result import Plan, Result
from resolver.universes.arguments import check_options


def passed_over(
    result: Result,
    plan: Plan | None = None,
    *,
    timeout: float | None = 10,
    cancel: threading.Event | None = None,
) -> PassedOver:
    """The first alternatives and the recommendations that one of a result's plans does without.

    The plan is `result.best` by default. Each swap is priced by another resolve, while `timeout` lasts.
    """
    check_options(result=result, timeout=timeout, cancel=cancel)
    budget, plan = Budget(timeout, cancel), result.best if plan is None else plan
    if plan not in result.plans:
        raise InputError("the plan is not one of the result's plans")
    return with_prices(result, plan, read_off(result, plan), budget, cancel)


def read_off(result: Result, plan: Plan) -> PassedOver:
    """All that takes no search."""
    scene = Scene(plan.universe, result.request)
    before = tuple(measure.count(scene, scene.start) for measure in result.criteria.measures)
    depth = nearness(result.request, plan)
    left_out = sorted(_left_out(scene, plan), key=lambda each: depth(each.recommended_by))
    wording = partial(passed_over_text, plan.universe)
    return PassedOver(tuple(find_swaps(result, plan, depth)), tuple(left_out), before, wording=wording)


def with_prices(
    result: Result,
    plan: Plan,
    notes: PassedOver,
    budget: Budget,
    cancel: threading.Event | None,
    effort: float = math.inf,
) -> PassedOver:
    """Price the swaps in turn. No further one is begun after `effort` seconds of processor time."""
    if result.order == "pareto":
        return notes
    swaps, end = list(notes.swaps), time.process_time() + effort
    for index, swap in enumerate(swaps):
        try:
            budget.check()
        except Expired:
            break
        swaps[index] = priced(result, plan, swap, budget, cancel)
        if time.process_time() > end:
            break
    return replace(notes, swaps=tuple(swaps))


def _left_out(scene: Scene, plan: Plan) -> Iterator[LeftOut]:
    """An upgrade does not leave out what its old version already went without."""
    universe, after = plan.universe, plan.installation
    staying = (package for package in universe.installed if plan.remove and package in after)
    for package in (*plan.install, *staying):
        for clause in recommendations(universe, package):
            if any(not after.isdisjoint(universe.matching(atom)) for atom in clause):
                continue
            declined = (
                universe.spell_name(wish[0].name)
                for old in scene.before.get(package.name, ())
                for wish in recommendations(universe, old)
                if all(scene.start.isdisjoint(universe.matching(atom)) for atom in wish)
            )
            if universe.spell_name(clause[0].name) not in declined:
                yield LeftOut(clause, package)
