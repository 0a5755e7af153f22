"""Solve the encoding, read the releases that its best solution rests on, and solve again.

A lexicographic order stays on one solver. Other orders, caps, large weights and hard cases go in rounds, each
of which hands what has been read to the optimiser's own search. Large weights get a `sketch` before those.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain

from criteria import Criteria, Scene
from moco import Status
from moco.interface import Budget, Expired, Method, Search, select
from resolver.encoding.cone import find_cone
from resolver.encoding.encoder import Encoding
from resolver.goal import Goal
from resolver.search.cores import CoreSearch
from resolver.search.reading import Reader
from resolver.search.rounds import search_in_rounds
from resolver.search.sketch import sketch
from resolver.search.stage import Stage


def search_on_demand(
    goal: Goal,
    encoding: Encoding,
    method: Method,
    budget: Budget,
    on_change: Callable[[Search], None],
    cores: int | None,
    gap: float,
    recount: Callable[[Search], list[tuple[int, ...]]],
) -> Search:
    """The search that holds the real plans, once it is finished or the budget has ended."""
    universe, reader = goal.scene.universe, Reader(goal, encoding)
    by_cores = CoreSearch(encoding, reader, budget)

    def settle(stage: Stage, method: Method) -> None:
        with suppress(Expired), universe.fetching(budget.check):
            if encoding.has_ladders or stage.last <= len(goal.priorities):  # OLL is slow on large weights
                by_cores.search(stage)
            else:
                read = sketch(stage)
                if (universe.is_local or not universe.fetches) and not stage.search.finished:
                    # One linear program on the whole cone costs less than one for each round.
                    read = [
                        *chain.from_iterable(
                            find_cone(goal.scene, goal.signed, budget, encoding.pins.depends).values()
                        )
                    ]
                reader.read_all(read)
            search_in_rounds(stage, reader, method, cores)

    first = Stage(goal, encoding, (), [[index] for index in range(len(goal.priorities))], False, budget)
    if goal.priorities:
        settle(first, select("lex", "auto", len(goal.priorities)))
        if first.search.incumbent is None:
            return first.search
    held = first.search.best.values if goal.priorities else ()
    last = Stage(goal, encoding, held, goal.levels, goal.pareto, budget, on_change, gap)
    last.search.recount = partial(recount, last.search)
    if goal.priorities:
        last.offer(first.best_packages())
    if first.search.finished or not goal.priorities:
        settle(last, method)
    return last.search


def find_any_plan(scene: Scene, budget: Budget) -> Status:
    """Whether the request is `FEASIBLE` or `UNSATISFIABLE`, by as few readings as will show it."""
    goal, encoding = Goal(scene, Criteria("lex", ())), Encoding(scene, None, budget, ladder_from=1)
    stage = Stage(goal, encoding, (), [], False, budget)
    with suppress(Expired):
        encoding.add_goal(goal)
        CoreSearch(encoding, Reader(goal, encoding), budget).find_any_plan(stage)
    return Status.FEASIBLE if stage.search.incumbent else stage.search.status
