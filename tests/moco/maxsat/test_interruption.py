"""A minimiser is valid wherever it is stopped. Here it is stopped at each of its SAT calls in turn."""

from dataclasses import replace

import pytest
from hypothesis import given, settings

from moco.interface import Budget, Counter, Oracle, Search
from moco.maxsat.boosting import boosted
from moco.maxsat.minimisers import new_minimiser
from moco.sat.oracle import OUT_OF_CONFLICTS
from tests.moco.brute import problems, solutions
from tests.moco.tunings import tunings


class Impatient(Oracle):
    """Every call counts as a conflict, so that a limit can fall on any of them."""

    def solve(self, assumptions=()):
        answer = super().solve(assumptions)
        self._allowed_until -= 1
        return answer


def literals(assignment):
    return [variable if true else -variable for variable, true in enumerate(assignment)][1:]


@pytest.mark.parametrize("name", ["oll", "msu3", "mshybrid", "sat-unsat", "unsat-sat"])
@settings(max_examples=settings().max_examples // 2)
@given(problem=problems(1), tuning=tunings())
def test_a_stopped_minimiser_goes_on_to_hold_just_the_optimal_solutions(name, problem, tuning):
    problem = replace(problem, caps=())
    everything = solutions(problem)
    if not everything:
        return
    witness = min(everything, key=everything.get)
    (least,) = everything[witness]
    for calls in range(12):
        search = Search(problem, [[0]], False, Budget(), tuning=tuning)
        oracle = Impatient.of(problem, search.budget, tuning)
        minimiser = new_minimiser(name, search, oracle, search.objectives[0])
        stopped = oracle.limited(calls, minimiser.minimise) is OUT_OF_CONFLICTS
        assert minimiser.lower <= least
        # With the optimum in hand it may have nothing left to do but finish what it had begun.
        minimiser.minimise(known=search.record(witness))
        held = minimiser.optimum()
        assert minimiser.lower == least
        for assignment, (value,) in everything.items():
            assert oracle.solve(held + literals(assignment)) == (value == least)
        if not stopped:
            break


@settings(max_examples=settings().max_examples // 2)
@given(problem=problems(1), tuning=tunings())
def test_boosting_gives_the_same_sum_wherever_it_is_stopped(problem, tuning):
    problem = replace(problem, caps=())
    everything = solutions(problem)
    for calls in range(8):
        search = Search(problem, [[0]], False, Budget(), tuning=tuning._replace(boosting_conflicts=calls))
        oracle = Impatient.of(problem, search.budget, search.tuning)
        counter = Counter(oracle, boosted(search, oracle, search.objectives[0]))
        for assignment, (value,) in list(everything.items())[::5]:
            verdicts = [
                oracle.solve([counter.at_most(limit), *literals(assignment)]) for limit in (value - 1, value)
            ]
            assert verdicts == [False, True]
