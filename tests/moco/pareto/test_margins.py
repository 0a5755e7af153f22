"""Fronts within a gap that are long and lumpy enough to need chords, relinking, branching and a twin."""

from operator import add
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moco import Objective, Problem, Status, solve
from moco.tuning import DEFAULT
from tests.moco.brute import CancelAfter, front, is_true, true_gap, tuned, value
from tests.moco.tunings import random_tuning


def trades(random, count, choices):
    """Independent choices, each a cycle of variables that trades one objective for another, and the front."""
    clauses, terms, points, last = [], [[] for _ in range(count)], [(0,) * count], 0
    for _ in range(choices):
        size, (taken, left) = random.choice([1, 1, 2, 3, 14]), random.sample(range(count), 2)
        members, last, price = range(last + 1, last + size + 1), last + size, random.randint(1, 3)
        clauses += [(-each, other) for each, other in zip(members, [*members[1:], members[0]], strict=True)]
        terms[taken] += [(price, each) for each in members]
        terms[left] += [(2, -each) for each in members]
        options = [
            [size * cost * (index == side) for index in range(count)]
            for side, cost in [(taken, price), (left, 2)]
        ]
        points = front(tuple(map(add, point, option)) for point in points for option in options)
    return Problem(last, clauses, list(map(Objective, terms))), points


def judge(problem, points, outcome):
    for solution in outcome.solutions:
        assert all(any(is_true(solution.assignment, each) for each in clause) for clause in problem.clauses)
        assert solution.values == tuple(value(each, solution.assignment) for each in problem.objectives)
        assert solution.values in points or not solution.proven
    assert outcome.gap is None or outcome.gap >= true_gap([each.values for each in outcome.solutions], points)


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 2**32))
def test_the_gap_is_true_under_any_thresholds_and_wherever_it_is_cut_off(seed):
    random = Random(seed)
    count = random.choice([2, 3, 3, 4])
    problem, points = trades(random, count, 36 // count - 2)
    drawn = random_tuning(random)
    own = [name for name in DEFAULT._fields if name.endswith("_percent") or "chord" in name]
    tuning = DEFAULT._replace(**{name: getattr(drawn, name) for name in own})
    if random.random() < 0.4:  # a twin joins at once
        tuning = tuning._replace(
            many_penalties=0,
            work_per_conflict=0,
            head_start=0,
            twin_start=0,
            turn=20_000,
        )
    wanted, never = random.choice([0.05, 0.1, 0.2]), CancelAfter(10**9)
    outcome = tuned(problem, "pareto", tuning=tuning, gap=wanted, cancel=never)
    assert outcome.gap <= wanted
    judge(problem, points, outcome)
    cancel = CancelAfter(random.randrange(10**9 - never.polls))
    judge(
        problem, points, tuned(problem, "pareto", tuning=tuning._replace(quick_front_work=0), cancel=cancel)
    )


@pytest.mark.parametrize("seed", range(2))
def test_a_wanted_gap_takes_few_of_the_points(seed):
    problem, points = trades(Random(seed), 3, 14)
    outcome = solve(problem, "pareto", gap=0.1, cores=1)
    assert outcome.status == Status.FEASIBLE
    assert 4 * len(outcome.solutions) < len(points)


@pytest.mark.parametrize(
    "changes",
    [
        {"dense_front": 0},
        {"dense_front": 0, "thin_front": 0},
        {"quick_front_work": 0},
        {"quick_front_work": 0, "full_front": 0},
    ],
)
def test_with_no_wanted_gap_the_front_ends_whole_on_every_route(changes):
    problem, points = trades(Random(3), 3, 9)
    outcome = tuned(problem, "pareto", tuning=DEFAULT._replace(**changes))
    assert (outcome.status, [solution.values for solution in outcome.solutions]) == (Status.OPTIMAL, points)
