"""The balanced order against brute force, in exact fractions."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moco import Objective, Problem, Status, solve
from moco.interface import Budget, Found, balance
from tests.moco.brute import CancelAfter, admitted, balanced_ranking, front, problems, solutions
from tests.moco.scalarisation.test_searches import lumps


@pytest.mark.parametrize("algorithm", ["auto", "bisection"])
@given(problem=problems(priorities=True), gap=st.sampled_from([0, 0, 0.3]), polls=st.integers(0, 300))
def test_agrees_with_brute_force_wherever_it_is_cut_off(algorithm, problem, gap, polls):
    everything = solutions(problem)
    points = list(admitted(problem, everything).values())
    whole = solve(problem, "balanced", algorithm=algorithm, gap=gap, cores=1)
    assert whole.gap <= gap if points else whole.status == Status.UNSATISFIABLE
    for outcome in whole, solve(problem, "balanced", algorithm=algorithm, cancel=CancelAfter(polls), cores=1):
        for solution in outcome.solutions:
            assert everything[solution.assignment] == solution.values
            ours, best = balanced_ranking(points)(solution.values), min(map(balanced_ranking(points), points))
            assert ours == best or not solution.proven
            assert solution.proven == (outcome.status == Status.OPTIMAL)
            assert outcome.gap is None or ours[0] - best[0] <= ours[0] * outcome.gap + 1e-12


def test_the_units_of_an_objective_make_no_difference():
    problem, points = lumps(0, 30)
    first, second = problem.objectives
    in_bytes = Objective([(1_000_003 * weight, literal) for weight, literal in first.terms], 77)
    (solution,) = solve(replace(problem, objectives=[in_bytes, second]), "balanced").solutions
    rank = balanced_ranking(front(points))
    assert rank(((solution.values[0] - 77) // 1_000_003, solution.values[1])) == min(map(rank, points))


def test_a_maximised_objective_is_reported_as_written():
    objectives = [Objective([(500, 1), (500, 2)]), Objective([(1, 1), (1, 2)])]
    seen = []
    outcome = solve(Problem(2, [], objectives, maximised=[0]), "balanced", on_progress=seen.append)
    assert outcome.solutions[0].values == seen[-1].solutions[0].values == (500, 1)


def test_a_scale_that_is_not_proven_allows_no_stop_at_a_gap():
    asked = []

    def leximax(scale, gap):
        asked.append(gap)
        return Found(Status.FEASIBLE, "middle", (4, 4), 0.1)

    for status in (Status.FEASIBLE, Status.OPTIMAL):
        ends = [Found(status, "first", (0, 9)), Found(status, "second", (9, 0))]
        found = balance(2, Budget(), lambda order, _, ends=ends: ends[order[0]], leximax, 0.5)
        assert found.gap == (0.1 if status is Status.OPTIMAL else None)
    assert asked == [0, 0.5]
