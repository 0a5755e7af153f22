"""A problem's priorities: a lexicographic search of their own, whose optima become constraints."""

from dataclasses import replace

from moco.lex.cores import hold_optima
from moco.portfolio.table import auto
from moco.problem import Objective
from moco.sat.budget import Expired
from moco.search.state import Infeasible, Search


def hold_priorities(search: Search) -> bytes:
    """Restate the search's problem so that only solutions with the best priorities are left, and give one."""
    problem = replace(search.problem, priorities=())
    priorities = search.problem.priorities
    levels = [[index] for index in range(len(priorities))]
    inner = Search(
        replace(problem, objectives=priorities), levels, False, search.budget, None, 1, search.tuning
    )
    try:
        if inner.caps:  # a cap would be a long counter under every core, so the optima become caps too
            auto(inner)
            if inner.incumbent is None:
                raise Infeasible
            minima = list(zip(inner.objectives, priorities, inner.best.values, strict=True))
            free = [total for total, _, least in minima if least == total.offset]
            units = [(-penalty,) for total in free for penalty in total.weights]
            caps: list[tuple[Objective, int]] = [
                (objective, least) for total, objective, least in minima if least > total.offset
            ]
            problem = replace(problem, clauses=[*problem.clauses, *units], caps=[*problem.caps, *caps])
        else:
            oracle, _ = inner.start()
            loaded = len(oracle.clauses)
            hold_optima(inner, oracle)
            auxiliary = problem.auxiliary + oracle.last - problem.variables
            problem = replace(
                problem,
                variables=oracle.last,
                clauses=[*problem.clauses, (oracle.true,), *oracle.clauses[loaded:]],
                auxiliary=auxiliary,
            )
    except (Expired, MemoryError):
        if inner.incumbent:
            search.record(inner.incumbent.assignment)
        raise
    search.restate(problem)
    return inner.best.assignment
