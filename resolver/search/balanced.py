"""The search for a goal in the balanced order: a lexicographic one for each cost, and then leximax."""

from dataclasses import replace

from criteria import Criteria
from moco import Status
from moco.interface import Budget, Found, Method, Scale, balance, select
from resolver.goal import Goal
from resolver.result import Answer, Listeners, Plan, Progress
from resolver.search.loop import search_goal


def search_balanced(
    goal: Goal,
    method: Method,
    budget: Budget,
    listeners: Listeners,
    cores: int | None,
    gap: float,
    named: bool,
) -> Answer:
    """Like `search_goal`. The listeners follow the last search, since plans have no rank before it."""
    costs = goal.criteria.costs
    on_plan, on_progress = listeners.on_plan, listeners.on_progress
    told: list[Plan] = []
    answers: list[Answer] = []

    def found(answer: Answer, criteria: Criteria) -> Found[Plan]:
        answers.append(answer)
        if not answer.plans:
            return Found(answer.status)
        plan = answer.plans[0]
        values = dict(zip(criteria.measures, plan.values, strict=True))
        plan = replace(plan, values=tuple(values[measure] for measure in goal.criteria.measures))
        return Found(answer.status, plan, goal.criteria.weigh(plan.values), answer.gap, answer.out_of_memory)

    def lexicographic(order: list[int], budget: Budget) -> Found[Plan]:
        criteria = Criteria("lex", tuple((costs[index],) for index in order))
        answer = search_goal(
            goal._replace(criteria=criteria), select("lex", "auto", len(order)), budget, cores=cores
        )
        return found(answer, criteria)

    def leximax(scale: Scale, gap: float) -> Found[Plan]:
        def follow_plan(plan: Plan) -> None:
            told[:] = [plan]
            if on_plan:
                on_plan(replace(plan, proven=False))

        def follow(news: Progress) -> None:
            if on_progress:
                on_progress(replace(news, points=tuple(map(scale.values, news.points)), lower_bound=()))

        level = tuple(
            tuple((factor * weight, measure) for weight, measure in cost)
            for cost, factor in zip(costs, scale.factors, strict=True)
        )
        shares = goal._replace(criteria=Criteria("leximax", (level,), offsets=scale.offsets))
        relayed = Listeners(on_plan and follow_plan, on_progress and follow)
        return found(search_goal(shares, method, budget, relayed, cores, gap, named), shares.criteria)

    status, plan, values, proven_gap, out_of_memory = balance(len(costs), budget, lexicographic, leximax, gap)
    strategy = answers[-1].strategy if answers else None
    if plan is None:
        return Answer(status, strategy=strategy)
    plan = replace(plan, proven=status is Status.OPTIMAL)
    if on_plan and not any(goal.criteria.weigh(each.values) == values for each in told):
        on_plan(plan)
    return Answer(status, (plan,), (), proven_gap, out_of_memory, strategy)
