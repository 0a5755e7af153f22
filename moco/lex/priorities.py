"""A problem's priorities: a lexicographic search of their own, whose cores become clauses that hold them."""

from dataclasses import replace

from moco.lex.cores import hold_optima
from moco.portfolio.table import CORES, auto
from moco.sat.budget import Expired
from moco.search.state import Infeasible, Search


def hold_priorities(search: Search) -> bytes:
    """Restate the search's problem so that only solutions with the best priorities are left, and give one."""
    priorities, problem = search.problem.priorities, replace(search.problem, priorities=())
    levels = [[index] for index in range(len(priorities))]
    inner = Search(
        replace(problem, objectives=priorities), levels, False, search.budget, tuning=search.tuning
    )
    try:
        # A cap would be a long counter under every core. So this oracle has none, and where there are caps,
        # the default search finds the minima first.
        oracle = inner.new_oracle(capped=False)
        loaded = len(oracle.clauses)
        if inner.caps:
            auto(inner)
        else:
            inner.note(CORES.name)
            inner.find(oracle)
        if inner.incumbent is None:
            raise Infeasible
        hold_optima(inner, oracle, capped=not inner.caps)
    except (Expired, MemoryError):
        if inner.incumbent:
            search.record(inner.incumbent.assignment)
        raise
    finally:
        search.note(*inner.ran)
    clauses = [*problem.clauses, (oracle.true,), *oracle.clauses[loaded:]]
    auxiliary = problem.auxiliary + oracle.last - problem.variables
    search.restate(replace(problem, variables=oracle.last, clauses=clauses, auxiliary=auxiliary))
    return inner.best.assignment
