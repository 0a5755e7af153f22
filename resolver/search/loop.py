"""The search for a goal, by the route that `strategy.choose` gives, and the plans of what it finds."""

import math
from contextlib import closing
from functools import lru_cache, partial
from itertools import chain

from moco import Status
from moco.interface import Budget, Defect, Expired, Method, Search, run
from resolver.encoding.cone import find_cone
from resolver.encoding.encoder import Encoding
from resolver.encoding.settled import narrow_cone
from resolver.goal import Goal
from resolver.plans.maker import PlanMaker
from resolver.result import Answer, Listeners, Strategy
from resolver.search.reporting import Reporter
from resolver.search.strategy import Weights, choose

LADDER_VERSIONS = 8
"""In a whole cone, a name with fewer versions is searched faster with plain variables."""


def search_goal(
    goal: Goal,
    method: Method,
    budget: Budget,
    listeners: Listeners = Listeners(),  # noqa: B008
    cores: int | None = 1,
    gap: float = 0.0,
    named: bool = False,
) -> Answer:
    """The best plans that the budget allows. `named` says that the user has chosen the method."""
    universe = goal.scene.universe
    try:
        with universe.fetching(budget.check):
            if universe.fetches:
                from resolver.universes.lazy import refuse_unlisted

                universe.fetch(universe.installed)
                refuse_unlisted(goal.scene, goal.signed)
            strategy = choose(goal, named=named)
            if strategy.route == "whole cone":
                encoding = encode_cone(goal, budget, named)
            else:
                encoding = Encoding(goal.scene, None, budget, ladder_from=1)
                encoding.add_goal(goal)
    except Expired:
        return Answer(Status.TIMEOUT)
    with closing(encoding):
        return _search(goal, strategy, encoding, method, budget, listeners, cores, gap)


def encode_cone(goal: Goal, budget: Budget, named: bool = False) -> Encoding:
    """The goal with all its releases read. A `named` method gets no ladders, and no package is settled."""
    cone = find_cone(goal.scene, goal.signed, budget) if named else narrow_cone(goal, budget)
    is_long = max(map(len, cone.values()), default=0) >= LADDER_VERSIONS
    plain = named or (is_long and Weights(goal).look_at(chain.from_iterable(cone.values())))
    encoding = Encoding(goal.scene, cone, budget, math.inf if plain else LADDER_VERSIONS)
    encoding.add_goal(goal)
    return encoding


def _search(
    goal: Goal,
    strategy: Strategy,
    encoding: Encoding,
    method: Method,
    budget: Budget,
    listeners: Listeners,
    cores: int | None,
    gap: float,
) -> Answer:
    maker = PlanMaker(goal, encoding)
    reporter = Reporter(maker, listeners)
    make_best = lru_cache(maxsize=1)(maker.make_best)  # a stop at the gap has just made them
    taken = [strategy]

    def recount(search: Search) -> list[tuple[int, ...]]:
        return [goal.criteria.weigh(plan.values) for plan in make_best(search.outcome().solutions)]

    def searched() -> Search:
        if strategy.route != "whole cone":
            from resolver.search.on_demand import OnDemand

            with closing(OnDemand(goal, taken, encoding, budget, cores)) as on_demand:
                return on_demand.search(method, reporter, gap, recount)
        problem = encoding.problem(len(goal.priorities), len(goal.sums) - len(goal.caps))
        search = Search(problem, goal.levels, goal.pareto, budget, reporter, cores, gap=gap)
        search.recount = partial(recount, search)
        run(method, search)
        return search

    try:
        search, out_of_memory = reporter.follow(searched)
        search.recount = None  # it refers to the search, which it would keep alive
        reporter.finish(search)
        outcome = search.outcome()
        plans = make_best(outcome.solutions)
    except Defect:
        maker.probe(budget)  # a caller's own measure may be to blame
        raise
    maker.probe(budget)
    if plans and not goal.pareto and (rank := goal.criteria.rank(plans[0].values)) < outcome.lower_bound:
        raise Defect(f"a plan has rank {rank}, but the bound is {outcome.lower_bound}")
    proven_gap = search.gap_of([goal.criteria.weigh(plan.values) for plan in plans])
    strategy = taken[-1]._replace(ran=tuple(search.ran))
    return Answer(outcome.status, plans, outcome.lower_bound, proven_gap, out_of_memory, strategy)
