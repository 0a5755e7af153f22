"""The default searches. Small problems need no long counter or rival, so the tuning is drawn."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moco import Objective, Problem, Status, solve
from tests.moco.brute import front, judge, random_problem, solutions, tuned
from tests.moco.tunings import random_tuning


@pytest.mark.parametrize("order", ["lex", "leximax", "pareto"])
@settings(max_examples=settings().max_examples * 6)
@given(seed=st.integers(0, 2**32))
def test_agrees_with_brute_force(order, seed):
    random = Random(seed)  # one seed for both, since Hypothesis would repeat one of two
    problem, tuning = random_problem(random, priorities=True), random_tuning(random)
    indices = random.sample(range(len(problem.objectives)), len(problem.objectives))
    cut = random.randrange(2 * len(indices))
    levels = list(filter(None, [indices[:cut], indices[cut:]])) if order == "leximax" else None
    seen, everything = [], solutions(problem)
    outcome = tuned(problem, order, "auto", tuning, levels, seen=seen)
    assert outcome.status in (Status.OPTIMAL, Status.UNSATISFIABLE)
    for each in [*seen[-3:], outcome]:
        judge(problem, order, each, levels, everything)


def lumps(seed, count):
    """Independent choices that each cost one objective or the other, and the front by dynamic programming."""
    rng = Random(seed)
    clauses, first, second, points, last = [], [], [], [(0, 0)], 0
    for _ in range(count):
        size, price = rng.choice([1, 1, 1, 2, 7, 30]), rng.choice([0, 0, 0, 0, 1])
        members = range(last + 1, last + size + price + 1)
        last = members[-1]
        clauses += [
            (-member, other) for member, other in zip(members, [*members[1:], members[0]], strict=True)
        ]
        first += [(1, member) for member in members[:size]]
        second += [(1, -member) for member in members]
        points = front([(a + size, b) for a, b in points] + [(a, b + size + price) for a, b in points])
    return Problem(last, clauses, [Objective(first), Objective(second)]), points


@pytest.mark.parametrize("seed", range(3))
def test_long_trade_offs_with_lumps(seed):
    problem, points = lumps(seed, 40)
    outcome = solve(problem, "leximax")
    assert outcome.status == Status.OPTIMAL
    assert sorted(outcome.solutions[0].values)[::-1] == min(sorted(point)[::-1] for point in points)
    problem, points = lumps(seed, 14)
    assert [solution.values for solution in solve(problem, "pareto").solutions] == points


def test_many_objectives_that_tie():
    groups = [range(start, start + 14) for start in (1, 15)]
    objectives = [Objective([(1, index), (1, index + 14)]) for index in range(1, 15)]
    clauses = [(variable, variable + 1) for group in groups for variable in group[::2]]
    outcome = solve(Problem(28, clauses, objectives), "leximax")
    assert (outcome.status, outcome.solutions[0].values) == (Status.OPTIMAL, (1,) * 14)
