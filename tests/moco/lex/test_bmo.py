from dataclasses import replace
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moco import Objective, Status
from moco.lex.bmo import levels_of
from moco.sums import Sum
from tests.moco.brute import judge, random_problem, tuned


@pytest.mark.parametrize(
    ("weights", "whole", "partial"),
    [
        ([1, 1, 3, 3, 9], [[9], [3, 3], [1, 1]], [[9], [3, 3], [1, 1]]),
        ([1, 1, 2], [[1, 1, 2]], [[2, 1, 1]]),
        ([1, 2, 2, 30, 20, 20], [[1, 2, 2, 30, 20, 20]], [[30, 20, 20], [2, 2], [1]]),
        ([2, 2, 30, 31], [[2, 2, 30, 31]], [[31, 30, 2, 2]]),
        ([], [[]], [[]]),
    ],
)
def test_a_level_outweighs_all_that_is_lighter(weights, whole, partial):
    total = Sum((weight, number) for number, weight in enumerate(weights, 1))
    assert [list(level.weights.values()) for level in levels_of(total, False)] == whole
    assert [list(level.weights.values()) for level in levels_of(total, True)] == partial


@given(
    st.integers(0, 2**32),
    st.sampled_from(["published", "split=partial", "minimiser=sat-unsat", "minimiser=msu3"]),
)
def test_sums_with_levels_agree_with_brute_force(seed, option):
    random = Random(seed)
    problem = random_problem(random)
    weights = random.choice([(1, 10, 100), (1, 2, 4, 8), (1, -1, 12, -18, 500)])
    objectives = [
        Objective([(random.choice(weights), literal) for _, literal in total.terms], total.offset)
        for total in problem.objectives
    ]
    problem, seen = replace(problem, objectives=objectives), []
    outcome = tuned(problem, "lex", f"bmo:{option}", seen=seen)
    assert outcome.status in (Status.OPTIMAL, Status.UNSATISFIABLE)
    for each in [*seen, outcome]:
        judge(problem, "lex", each)
