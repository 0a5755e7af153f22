"""OLL on a growing problem, against brute force after each growth."""

from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from moco import Objective
from moco.interface import Budget, Oll, Oracle, Search, Sum
from tests.moco.brute import problems, solutions, value
from tests.moco.tunings import tunings


def minimise(minimiser, least):
    """Step until it is exact, and check the bound at every stop on the way."""
    while True:
        found = minimiser.step()
        assert least is None or minimiser.lower <= least
        if not found or minimiser.exact:
            return found


@given(problems(objectives=2), tunings(), st.integers(1, 4))
def test_each_growth_is_minimised_and_a_held_sum_stays(problem, tuning, parts):
    terms, later = (
        [(weight, at) for at, weight in Sum.of(each).weights.items()] for each in problem.objectives
    )
    oracle = Oracle(problem.variables, Budget(), tuning)
    search = Search(problem, [[0], [1]], False, oracle.budget)
    first = Oll(search, oracle, Sum(()))
    for part in range(parts):
        oracle.add_all(problem.clauses[part::parts])
        for weight, literal in terms[part::parts]:
            first.charge(weight, literal)
        clauses = [clause for index, clause in enumerate(problem.clauses) if index % parts <= part]
        total = Objective([term for index, term in enumerate(terms) if index % parts <= part])
        grown = replace(
            problem, clauses=clauses, objectives=[total, Objective(later)], at_most_one=(), caps=()
        )
        best = min(solutions(grown).values(), default=None)
        assert minimise(first, best and best[0]) == (best is not None)
        if best is None:
            return
        assert first.lower == value(total, oracle.assignment()) == best[0]
    oracle.add_all([(literal,) for literal in first.optimum()])
    second = Oll(search, oracle, Sum(()))
    for weight, literal in later:
        second.charge(weight, literal)
    assert minimise(second, best[1])
    assert (
        tuple(value(each, oracle.assignment()) for each in grown.objectives)
        == best
        == (best[0], second.lower)
    )
