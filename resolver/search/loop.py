"""The search for a goal: encode what has been read, search that, read more, and make plans of what is found.

Where the whole cone is read at once, the first search settles it.
"""

from contextlib import closing
from functools import lru_cache, partial

from moco import Status
from moco.interface import Budget, Defect, Expired, Method, Search, run
from resolver.encoding.encoder import Encoding
from resolver.encoding.strategy import encode
from resolver.goal import Goal
from resolver.plans.maker import PlanMaker
from resolver.result import Answer, Listeners
from resolver.search.reporting import Reporter


def search_goal(
    goal: Goal,
    method: Method,
    budget: Budget,
    listeners: Listeners = Listeners(),  # noqa: B008
    cores: int | None = 1,
    gap: float = 0.0,
    named: bool = False,
) -> Answer:
    """The best plans that the budget allows. A method that the user `named` gets the whole cone."""
    universe = goal.scene.universe
    try:
        with universe.fetching(budget.check):
            encoding = encode(goal, budget, whole=named, plain=named)
    except Expired:
        return Answer(Status.TIMEOUT)
    with closing(encoding):
        return _search(goal, encoding, method, budget, listeners, cores, gap)


def _search(
    goal: Goal,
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

    def recount(search: Search) -> list[tuple[int, ...]]:
        return [goal.criteria.weigh(plan.values) for plan in make_best(search.outcome().solutions)]

    def searched() -> Search:
        if encoding.cone is None:
            from resolver.search.on_demand import search_on_demand

            return search_on_demand(goal, encoding, method, budget, reporter, cores, gap, recount)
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
    for plan in plans if not goal.pareto else ():
        if (rank := goal.criteria.rank(plan.values)) < outcome.lower_bound:
            raise Defect(f"a plan has rank {rank}, but the bound is {outcome.lower_bound}")
    proven_gap = search.gap_of([goal.criteria.weigh(plan.values) for plan in plans])
    return Answer(outcome.status, plans, outcome.lower_bound, proven_gap, out_of_memory)
