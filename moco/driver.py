"""Runs an algorithm on a problem, within a budget."""

import threading
from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from operator import mul
from typing import Literal

from moco.algorithms import ALGORITHMS, Method, select
from moco.problem import Defect, MocoError, Objective, Outcome, Problem
from moco.sat.budget import Budget, Expired
from moco.search.state import Infeasible, Levels, Search

Order = Literal["lex", "leximax", "pareto"]

_SOLUTIONS_PER_REPORT = 20


def solve(
    problem: Problem,
    order: Order = "lex",
    *,
    levels: Levels | None = None,
    algorithm: str = "auto",
    timeout: float | None = None,
    cancel: threading.Event | None = None,
    on_progress: Callable[[Outcome], None] | None = None,
    cores: int | None = None,
) -> Outcome:
    """The best solution under `order`, or the Pareto front, as far as `timeout` seconds allow.

    Under leximax, `levels` may split the objectives' indices into groups of falling priority.
    `on_progress` gets the outcome so far whenever a solution or the bound improves, though less often
    as a front grows. A long search may
    use up to `cores` processes: by default as many as help, and with 1 it starts none.
    """
    budget = Budget(timeout, cancel)
    if order not in ALGORITHMS:
        raise MocoError(f"unknown order {order!r}; known: {', '.join(ALGORITHMS)}")
    indices = list(range(len(problem.objectives)))
    if levels is None:
        levels = [[index] for index in indices] if order == "lex" else [indices]
    elif order != "leximax" or not all(levels) or sorted(chain.from_iterable(levels)) != indices:
        raise MocoError("levels need the leximax order, and must list each objective's index once")
    if cores is not None and cores < 1:
        raise MocoError(f"cores must be 1 or more, not {cores}")
    _validate(problem)
    method = select(order, algorithm, len(indices))
    signs = [-1 if index in problem.maximised else 1 for index in indices]
    if problem.maximised:
        costs = [
            Objective([(sign * weight, literal) for weight, literal in each.terms], sign * each.offset)
            for sign, each in zip(signs, problem.objectives, strict=True)
        ]
        problem = replace(problem, objectives=costs, maximised=())

    def as_written(outcome: Outcome) -> Outcome:
        if -1 not in signs:
            return outcome
        solutions = (replace(each, values=tuple(map(mul, signs, each.values))) for each in outcome.solutions)
        return replace(outcome, solutions=tuple(solutions))

    due = 0

    def report(search: Search) -> None:
        nonlocal due
        due -= 1
        if on_progress and due <= 0:  # listing a large front at each change would take all the time
            due = len(search.solutions) // _SOLUTIONS_PER_REPORT
            on_progress(as_written(search.outcome()))

    return as_written(run(method, Search(problem, levels, order == "pareto", budget, report, cores)))


def run(method: Method, search: Search) -> Outcome:
    """The outcome that the evidence supports. Raises `Defect` if an exact method ends with too little."""
    fallback = None
    try:
        if search.problem.priorities:
            from moco.lex.priorities import hold_priorities

            fallback = hold_priorities(search)
        method.search(search)
    except Infeasible:
        search.refute()
    except Expired:
        if fallback and not search.incumbent:
            search.record(fallback)
        return search.outcome()
    if method.exact and not search.finished:
        raise Defect(f"the search ended without a proof, at the bound {search.lower_bound}")
    return search.outcome()


def _validate(problem: Problem) -> None:
    if not problem.objectives:
        raise MocoError("a problem needs at least one objective")
    if not set(problem.maximised) <= set(range(len(problem.objectives))):
        raise MocoError("maximised must list indices of the objectives")
    sums = chain(problem.objectives, problem.priorities, (total for total, _ in problem.caps))
    literals = {literal for total in sums for _, literal in total.terms}
    literals.update(problem.preferred, *problem.clauses, *problem.at_most_one)
    for literal in (min(literals), max(literals), *literals & {0}) if literals else ():
        if not 0 < abs(literal) <= problem.variables:
            raise MocoError(f"literal {literal} is not one of the problem's {problem.variables} variables")
