"""`moco`: optimise clauses that have nothing to do with packages."""

import json
from collections.abc import Sequence
from functools import partial
from operator import mul

from cli.commands.choosing import choose, reserve_for_front
from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.console import Line
from cli.process.exits import EXIT_CODES
from cli.screens import verdict
from cli.screens.front import Front
from cli.screens.live import Points, Watch, best_progress, front_progress
from cli.screens.result_json import report_json
from cli.screens.verdict import Place
from cudf_parser import InputError
from cudf_parser.source import read_bytes
from moco import MocoError, Outcome, Problem, Solution, Status, read_problem, solve
from moco.interface import Order

_ORDERS: dict[str, Order] = {"lex": "lex", "leximax": "leximax", "balanced": "balanced", "pareto": "pareto"}
_OUTPUT_SECONDS = 0.1
_LARGE = 10_000
"""A file names no units, but a value from here up is seldom a count."""


def run(invocation: Invocation, allowance: Allowance) -> int:
    order = _order("pareto" if invocation.criteria is None else invocation.criteria)
    reserve = _OUTPUT_SECONDS + reserve_for_front(invocation, order, allowance)
    places: list[Place] = []
    try:
        problem = allowance.run(lambda: read_problem(*read_bytes(invocation.arguments[0])))
        places = [Place(f"o{index + 1}", sign) for index, sign in enumerate(_signs(problem))]
        with Watch(allowance, partial(_describe, order, places)) as watch:
            outcome = _search(problem, order, invocation, allowance, reserve, watch)
    except Overdue:
        outcome = Outcome(Status.TIMEOUT)
    except MocoError as error:
        raise InputError(str(error)) from None
    allowance.wrap_up()
    allowance.out_of_memory = outcome.out_of_memory
    solutions = outcome.solutions

    picked = 0 if solutions else None
    if solutions and order == "pareto":
        costs = [_costs(each, _signs(problem)) for each in solutions]
        proven = [each.proven for each in solutions]
        front = Front("solution", places, costs, proven, outcome.status is Status.OPTIMAL, gap=outcome.gap)
        picked = choose(front, invocation, allowance)
    if invocation.json:
        names = [place.name for place in places]
        plans, more = map(_json, solutions), {"gap": outcome.gap, "ran": outcome.ran}
        console.write(report_json(outcome.status, order, names, outcome.lower_bound, plans, more))
    elif picked is not None:
        console.show(_solution_lines(solutions[picked], order, places, outcome, allowance))
    elif outcome.status is Status.UNSATISFIABLE:
        console.show([[("No solution: the hard constraints contradict each other.", "bold red")]])
    elif outcome.status is Status.TIMEOUT:
        console.note(verdict.nothing_found("solution", allowance))
    return EXIT_CODES[outcome.status]


def _order(typed: str) -> Order:
    name = typed.strip().lower()
    if name in _ORDERS:
        return _ORDERS[name]
    from difflib import get_close_matches

    near = "".join(f" (did you mean {other}?)" for other in get_close_matches(name, _ORDERS, 1))
    raise InputError(f"unknown order {typed!r}{near}; the orders are {', '.join(_ORDERS)}")


def _search(
    problem: Problem, order: Order, invocation: Invocation, allowance: Allowance, reserve: float, watch: Watch
) -> Outcome:
    signs = _signs(problem)

    def report(outcome: Outcome) -> None:
        watch.update([_costs(solution, signs) for solution in outcome.solutions], outcome.lower_bound)

    left = allowance.left(reserve)
    return solve(
        problem,
        order,
        algorithm=invocation.algorithm,
        cores=invocation.cores,
        timeout=left,
        cancel=allowance.stop,
        on_progress=report,
        gap=invocation.gap,
    )


def _signs(problem: Problem) -> list[int]:
    return [-1 if index in problem.maximised else 1 for index in range(len(problem.objectives))]


def _costs(solution: Solution, signs: Sequence[int]) -> tuple[int, ...]:
    return tuple(map(mul, signs, solution.values))


def _json(solution: Solution) -> str:
    return json.dumps({"values": solution.values, "proven": solution.proven, "model": solution.model})


def _gap(order: Order, places: Sequence[Place], values: Sequence[int], bound: Sequence[int]) -> str:
    if order == "leximax":
        return verdict.gap(verdict.fair_places(len(values), "objective"), sorted(values, reverse=True), bound)
    return verdict.gap(places, values, bound)


def _describe(order: Order, places: Sequence[Place], points: Points, bound: Sequence[int]) -> list[str]:
    if order == "pareto":
        return front_progress(places, points)
    return best_progress(places, points[0], _gap(order, places, points[0], bound))


def _solution_lines(
    solution: Solution, order: Order, places: Sequence[Place], outcome: Outcome, allowance: Allowance
) -> list[Line]:
    named = (f"{place.name} = {value}" for place, value in zip(places, solution.values, strict=True))
    values = verdict.comma_lines(named, console.width())
    large = [value for value in solution.values if abs(value) >= _LARGE]
    return [
        *([(line, "bold")] for line in values),
        *verdict.proof_lines(
            "solution",
            order,
            solution.proven,
            _gap(order, places, _costs(solution, [place.sign for place in places]), outcome.lower_bound),
            allowance,
            share=outcome.gap,
        ),
        *(verdict.scale_hint(large, solution.values, "-c balanced.") if order == "leximax" else ()),
        *console.wrap(f"True variables: {' '.join(map(str, solution.model)) or 'none'}"),
    ]
