"""The proven gap, and the stop at a wanted one."""

import math
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moco import MocoError, Objective, Problem, Solution, Status, solve
from moco.interface import Budget, Method, Search, run, select
from moco.pareto.blocking import p_minimal_within_gap
from moco.search.gap import margins_for, rank_gap
from moco.search.state import GapReached
from tests.moco.brute import judge, random_problem, solutions, true_gap, tuned
from tests.moco.tunings import random_tuning


def one_of(points):
    """A problem whose solutions are these points, and each point's assignment."""
    choices = range(1, len(points) + 1)
    objectives = [Objective(list(zip(column, choices, strict=True))) for column in zip(*points, strict=True)]
    assignments = [bytes(each == choice for each in range(len(points) + 1)) for choice in choices]
    return Problem(len(points), [choices], objectives, [choices]), dict(zip(points, assignments, strict=True))


@pytest.mark.parametrize("order", ["lex", "leximax", "pareto"])
@settings(max_examples=settings().max_examples * 4)
@given(seed=st.integers(0, 2**32))
def test_a_search_ends_within_the_wanted_gap_and_every_gap_on_the_way_is_true(order, seed):
    random = Random(seed)
    problem, tuning = random_problem(random, priorities=True), random_tuning(random)
    wanted, seen, everything = random.choice([0.02, 0.1, 0.25, 0.5, 0.9]), [], solutions(problem)
    outcome = tuned(problem, order, "auto", tuning, seen=seen, gap=wanted)
    assert outcome.gap <= wanted if everything else outcome.status == Status.UNSATISFIABLE
    for each in [*seen[-4:], outcome]:
        judge(problem, order, each, None, everything)


@given(st.integers(0, 2**32))
def test_counters_alone_end_within_the_wanted_gap(seed):
    random = Random(seed)
    problem, wanted = random_problem(random), random.choice([0.1, 0.25, 0.5])
    search = Search(problem, [range(len(problem.objectives))], True, Budget(), gap=wanted)
    outcome = run(Method(p_minimal_within_gap), search)
    judge(problem, "pareto", outcome)
    assert outcome.status == Status.UNSATISFIABLE or outcome.gap <= wanted


@given(st.integers(0, 2**32))
def test_the_keeper_derives_the_true_gap_once_it_knows_every_empty_box(seed):
    random = Random(seed)
    count = random.choice([2, 3])
    points = list({tuple(random.randint(1, 9) for _ in range(count)) for _ in range(12)})
    problem, assignments = one_of(points)
    search = Search(problem, [range(count)], True, Budget())
    for point in random.sample(points, 4):
        search.region.split(search.record(assignments[point]).values)
    listed = [solution.values for solution in search.solutions]
    assert search.gap >= true_gap(listed, points)
    judge_of_boxes = Search(problem, [range(count)], True, Budget())
    for point in points:
        judge_of_boxes.region.split(judge_of_boxes.record(assignments[point]).values)
    for box in judge_of_boxes.region.boxes:
        search.clear(box)
    assert search.gap == true_gap(listed, points)


def test_a_front_stops_at_margins_that_are_stated_whole():
    problem, assignments = one_of([(0, 100), (50, 50), (100, 0)])
    search = Search(problem, [[0, 1]], True, Budget(), gap=0.5)
    search.record(assignments[0, 100])
    search.record(assignments[100, 0])
    assert search.gap is None
    search.approximate((60, 50))
    assert (search.gap, search.gap_of([(0, 80), (100, 0)])) == (0.6, 0.625)
    with pytest.raises(GapReached):
        search.approximate((50, 50))
    assert search.status == Status.FEASIBLE


def test_a_search_goes_on_while_the_points_that_its_host_lists_have_a_wider_gap():
    problem, assignments = one_of([(0, 100), (100, 0)])
    search = Search(problem, [[0, 1]], True, Budget(), gap=0.5)
    search.recount = lambda: [(0, 50), (100, 0)]
    for assignment in assignments.values():
        search.record(assignment)
    search.approximate((40, 40))
    with pytest.raises(GapReached):
        search.approximate((25, 25))


@pytest.mark.parametrize(
    ("rank", "bound", "floors", "gap"),
    [
        ((100, 7), (98,), (0, 0), 0.02),
        ((3, 200), (3, 150), (0, 0), 0.25),
        ((3, 200), (3,), (0, 100), 0.5),
        ((3, 200), (2, 190), (3, 0), 1),
        ((-100,), (-110,), (-500,), 0.1),
        ((3, 200), (3,), None, None),
        ((0,), (-2,), (-5,), 2),
        ((3, 200), (3, 200), (0, 0), 0),
    ],
)
def test_the_gap_of_one_solution(rank, bound, floors, gap):
    assert rank_gap(rank, bound, floors) == gap


@pytest.mark.parametrize("order", ["lex", "leximax", "pareto"])
@given(seed=st.integers(0, 2**32))
def test_what_is_adopted_from_a_relaxation_is_true_of_the_problem(order, seed):
    random = Random(seed)
    problem = random_problem(random)
    everything, indices = solutions(problem), range(len(problem.objectives))
    levels = [[index] for index in indices] if order == "lex" else [indices]
    outer = Search(problem, levels, order == "pareto", Budget())
    for clauses, gap in [(problem.clauses[::2], random.choice([0, 0.3])), (problem.clauses, 0)]:
        inner = Search(replace(problem, clauses=clauses), levels, order == "pareto", Budget(), gap=gap)
        found = [each.assignment for each in run(select(order, "auto", len(indices)), inner).solutions]
        for assignment in [*list(everything)[:1], *filter(everything.__contains__, found)]:
            outer.accept(Solution(everything[assignment], assignment))
        outer.adopt(inner)
        judge(problem, order, outer.outcome(), None, everything)
    assert outer.finished


@pytest.mark.parametrize("order", ["lex", "leximax", "balanced", "pareto"])
def test_values_beyond_a_float_have_a_gap_or_none(order):
    problem, _ = one_of([(0, 3), (10**400, 1), (3 * 10**400, 0)])
    seen = []
    assert solve(problem, order, gap=0.1, on_progress=seen.append).gap <= 0.1
    assert all(each.gap is None or math.isfinite(each.gap) for each in seen)


def test_a_margin_is_the_decimal_share_rounded_down():
    assert margins_for(0.03, (100, 99, 1)) == (3, 2, 0)


@pytest.mark.parametrize("gap", [-0.1, 1, 2, float("nan"), "2%", True, None])
def test_a_gap_that_is_no_share_is_refused(gap):
    with pytest.raises(MocoError, match="gap must be a share"):
        solve(Problem(1, [], [Objective([(1, 1)])]), gap=gap)
