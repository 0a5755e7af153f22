"""Runs an algorithm on a problem, within a budget."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from operator import mul
from typing import Literal, get_args

from moco.algorithms import Method, select
from moco.arguments import check_options, checked_levels, checked_problem
from moco.checker import check_solutions
from moco.leximax.balanced import Found, Scale, balance
from moco.problem import Defect, MocoError, Objective, Outcome, Problem, Solution, Status
from moco.sat.budget import Budget, Expired
from moco.search.state import GapReached, Infeasible, Levels, Search

Order = Literal["lex", "leximax", "balanced", "pareto"]
ORDERS: tuple[Order, ...] = get_args(Order)

_SOLUTIONS_PER_REPORT = 20
"""For each so many points that a front has, one more of its changes goes unreported."""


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
    gap: float = 0.0,
) -> Outcome:
    """The best solution under `order`, or the Pareto front, as far as `timeout` seconds allow.

    `balanced` is leximax over each objective's distance from its own optimum, as a share of its span.
    Under leximax, `levels` may split the objectives' indices into groups of falling priority.
    `on_progress` gets the outcome so far whenever a solution or the bound improves, though less often
    as a front grows. A long search may use up to `cores` processes: by default as many as help, and with 1
    it starts none. With a `gap`, such as 0.02, it stops as soon as `Outcome.gap` is proven to be that small.
    """
    check_options(algorithm, timeout, cancel, on_progress, cores)
    budget = Budget(timeout, cancel)
    if not isinstance(order, str) or order not in ORDERS:
        raise MocoError(f"unknown order {order!r}; known: {', '.join(ORDERS)}")
    try:
        given = checked_problem(problem, budget)
    except Expired:
        return Outcome(Status.TIMEOUT)
    problem = replace(given, auxiliary=0)  # The check needs the auxiliary variables too.
    indices = range(len(problem.objectives))
    levels, gap = checked_levels(levels, order, len(indices)), checked_gap(gap)
    method = select(order, algorithm, len(indices))
    signs = [-1 if index in problem.maximised else 1 for index in indices]
    if problem.maximised:
        costs = [
            Objective([(sign * weight, literal) for weight, literal in each.terms], sign * each.offset)
            for sign, each in zip(signs, problem.objectives, strict=True)
        ]
        problem = replace(problem, objectives=costs, maximised=())

    def as_written(outcome: Outcome) -> Outcome:
        if -1 not in signs and not given.auxiliary:
            return outcome
        shown = given.variables - given.auxiliary + 1
        solutions = (
            Solution(tuple(map(mul, signs, each.values)), each.assignment[:shown], each.proven)
            for each in outcome.solutions
        )
        return replace(outcome, solutions=tuple(solutions))

    due = 0

    def report(search: Search) -> None:
        nonlocal due
        due -= 1
        if on_progress and due <= 0:  # listing a large front at each change would take all the time
            due = len(search.solutions) // _SOLUTIONS_PER_REPORT
            on_progress(as_written(search.outcome()))

    if order == "balanced":
        outcome = _solve_balanced(
            problem, method, budget, on_progress and (lambda each: on_progress(as_written(each))), cores, gap
        )
    else:
        search = Search(problem, levels, order == "pareto", budget, report, cores, gap=gap)
        outcome = _run_within_memory(method, search)
    check_solutions(problem, outcome.solutions)
    return as_written(outcome)


def checked_gap(gap: float) -> float:
    """A gap that a caller has asked for. Raises `MocoError` unless it is a share below 1."""
    if isinstance(gap, bool) or not isinstance(gap, Real) or not 0 <= float(gap) < 1:
        raise MocoError(f"gap must be a share from 0 to below 1, such as 0.02 for 2%, not {gap!r}")
    return float(gap)


def run(method: Method, search: Search) -> Outcome:
    """The outcome that the evidence supports. Raises `Defect` if an exact method ends with too little."""
    fallback = None
    try:
        if search.problem.priorities:
            from moco.lex.priorities import hold_priorities

            fallback = hold_priorities(search)
        if method.name:
            search.note(method.name)
        method.search(search)
    except Infeasible:
        search.refute()
    except (Expired, MemoryError) as end:
        if fallback and not search.incumbent:
            with suppress(GapReached):
                search.record(fallback)
        if isinstance(end, MemoryError):
            raise
        return search.outcome()
    if method.exact and not search.finished:
        raise Defect(f"the search ended without a proof, at the bound {search.lower_bound}")
    return search.outcome()


def _run_within_memory(method: Method, search: Search) -> Outcome:
    try:
        return run(method, search)
    except MemoryError:
        if not search.listed:
            raise
        return replace(search.outcome(), out_of_memory=True)


def _solve_balanced(
    problem: Problem,
    method: Method,
    budget: Budget,
    on_progress: Callable[[Outcome], None] | None,
    cores: int | None,
    gap: float,
) -> Outcome:
    """`on_progress` follows the last search, since solutions have no rank before the spans are known."""
    indices = range(len(problem.objectives))
    ran: dict[str, None] = {}

    def finish(method: Method, search: Search) -> Outcome:
        try:
            return _run_within_memory(method, search)
        finally:
            ran.update(dict.fromkeys(search.ran))

    def lexicographic(order: Sequence[int], budget: Budget) -> Found[bytes]:
        search = Search(problem, [[index] for index in order], False, budget, None, cores)
        return _found(finish(select("lex", "auto", len(order)), search), tuple)

    def leximax(scale: Scale, gap: float) -> Found[bytes]:
        def report(search: Search) -> None:
            if on_progress:  # only the end knows whether the spans are proven
                found = _found(search.outcome(), scale.values)
                on_progress(_outcome(found._replace(status=Status.FEASIBLE, gap=None)))

        shares = [
            Objective(
                [(factor * weight, literal) for weight, literal in each.terms], factor * each.offset + offset
            )
            for each, factor, offset in zip(problem.objectives, *scale, strict=True)
        ]
        search = Search(replace(problem, objectives=shares), [indices], False, budget, report, cores, gap=gap)
        return _found(finish(method, search), scale.values)

    found = balance(len(indices), budget, lexicographic, leximax, gap)
    return replace(_outcome(found), ran=tuple(ran))


def _found(outcome: Outcome, values: Callable[[Sequence[int]], tuple[int, ...]]) -> Found[bytes]:
    for solution in outcome.solutions:
        return Found(
            outcome.status, solution.assignment, values(solution.values), outcome.gap, outcome.out_of_memory
        )
    return Found(outcome.status)


def _outcome(found: Found[bytes]) -> Outcome:
    if found.solution is None:
        return Outcome(Status.TIMEOUT if found.status is Status.FEASIBLE else found.status)
    solution = Solution(found.values, found.solution, found.status is Status.OPTIMAL)
    return Outcome(found.status, (solution,), (), found.gap, out_of_memory=found.out_of_memory)
