"""Branch and bound by itself, with no rival and no fallback, against brute force."""

from collections import ChainMap
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moco import Objective, Problem, Status, solve
from moco.interface import Budget, Method, Search, has_large_weights, run
from moco.lp import program
from moco.lp.front import search_front
from moco.lp.ranks import best_rank
from moco.lp.tree import linear_tree
from moco.scalarisation.tree import Stalled
from moco.tuning import DEFAULT
from tests.moco.brute import CancelAfter, judge, random_problem, solutions, tuned, value
from tests.moco.lp.catalogues import is_solution, random_catalogue

ORDERS = ("lex", "leximax", "pareto")
EAGER = DEFAULT._replace(
    varied_weights=0,
    large_weight=0,
    short_group=0,
    totalizer_range=0,
    rounding_per_clause=0,
    head_start=0,
    head_start_per_clause=0,
)
"""Branch and bound takes part at once: as the leader where there are groups, and otherwise as the rival."""


def alone(problem, order, gap=0, cancel=None, **thresholds):
    """Each outcome on the way, and last the final one."""

    def method(search):
        with linear_tree(search) as tree:
            (search_front if search.pareto else best_rank)(tree)

    indices, seen = range(len(problem.objectives)), []
    levels = [[index] for index in indices] if order == "lex" else [indices]
    tuning = DEFAULT._replace(**thresholds)
    report = lambda search: seen.append(search.outcome())  # noqa: E731
    search = Search(problem, levels, order == "pareto", Budget(None, cancel), report, 1, tuning, gap)
    final = run(Method(method), search)
    return [*seen, final]


def judge_all(problem, order, outcomes, everything):
    """The variable of a shared dependency may be true with no need, which `everything` leaves out."""
    found = {each.assignment for outcome in outcomes for each in outcome.solutions}
    assert all(is_solution(problem, assignment) for assignment in found)
    values = {each: tuple(value(total, each) for total in problem.objectives) for each in found}
    for outcome in outcomes:
        judge(problem, order, outcome, everything=ChainMap(everything, values))


@pytest.mark.parametrize("order", ORDERS)
@given(seed=st.integers(0, 2**32))
def test_it_proves_the_best_of_a_catalogue_and_claims_nothing_false_on_the_way(order, seed):
    random = Random(seed)
    problem, everything = random_catalogue(random)
    draws = {"tried_splits": [0, 2], "scope_percent": [0, 85, 100], "kept_programs": [0, 12]}
    outcomes = alone(problem, order, **{name: random.choice(each) for name, each in draws.items()})
    assert outcomes[-1].status == (Status.OPTIMAL if everything else Status.UNSATISFIABLE)
    outcomes += alone(problem, order, cancel=CancelAfter(random.randint(0, 200)))
    judge_all(problem, order, outcomes, everything)


@pytest.mark.parametrize("order", ORDERS)
@given(seed=st.integers(0, 2**32), gap=st.sampled_from([0.02, 0.2, 0.5]))
def test_it_stops_at_a_gap_that_is_true(order, seed, gap):
    problem, everything = random_catalogue(Random(seed))
    outcomes = alone(problem, order, gap)
    assert not everything or outcomes[-1].gap <= gap
    judge_all(problem, order, outcomes, everything)


@pytest.mark.parametrize("order", ORDERS)
@given(seed=st.integers(0, 2**32))
def test_any_clauses_and_weights_get_the_right_answer(order, seed):
    """Weights 20 digits apart are too much for floats, so the default search may have to take over."""
    problem = random_problem(Random(seed), priorities=True)
    outcome = tuned(problem, order, tuning=EAGER)
    assert outcome.status == (Status.OPTIMAL if solutions(problem) else Status.UNSATISFIABLE)
    judge(problem, order, outcome)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("seed", range(15))
def test_wrong_duals_make_no_false_proof(order, seed, monkeypatch):
    honest, noise = program.Program._multipliers, np.random.default_rng(seed)
    monkeypatch.setattr(
        program.Program,
        "_multipliers",
        lambda self, duals: honest(self, duals * noise.uniform(0, 2, len(duals))),
    )
    problem, everything = random_catalogue(Random(seed))
    outcome = tuned(problem, order, tuning=EAGER)
    assert outcome.status == (Status.OPTIMAL if everything else Status.UNSATISFIABLE)
    judge_all(problem, order, [outcome], everything)


def test_the_default_search_takes_over_after_numerical_trouble(monkeypatch):
    calls = []

    def fail(self, allowed):
        calls.append(allowed)
        raise Stalled

    monkeypatch.setattr(program.Program, "solve", fail)
    sizes = Objective([(10**6 + 7 * each, each) for each in range(1, 41)])
    outcome = solve(Problem(40, [range(1, 41)], [sizes], at_most_one=[range(1, 41)]))
    assert (len(calls), outcome.status, outcome.solutions[0].values) == (1, Status.OPTIMAL, (10**6 + 7,))


def test_sizes_are_large_weights_and_counts_are_not():
    assert has_large_weights(range(5000, 5100))
    assert not has_large_weights(range(300))
    assert not has_large_weights(range(0, 300 * 10**6, 10**6))
    assert not has_large_weights([1, 10**9] * 100)


def test_a_timetable_is_left_to_sat(monkeypatch):
    """Each of nine tasks takes one of nine slots. The relaxation sees only one of the two sets of groups."""
    monkeypatch.setattr("moco.lp.tree.linear_tree", None)
    tasks = [list(range(first, first + 9)) for first in range(1, 82, 9)]
    prices = Objective([(2000 + each * each, each) for each in range(1, 82)])
    problem = Problem(81, [*tasks, [1], [10]], [prices], [*tasks, *zip(*tasks, strict=True)])
    assert solve(problem).status == Status.UNSATISFIABLE


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(("weight", "offset"), [(10**400, 0), (9999, -(10**309))], ids=["weights", "offset"])
def test_cores_take_over_from_values_beyond_a_float(order, weight, offset):
    versions = range(1, 41)
    huge = Objective([(weight + 7 * each * each, each) for each in versions], offset)
    problem = Problem(40, [versions], [huge, Objective([(41 - each, each) for each in versions])], [versions])
    outcome = solve(problem, order, cores=1)
    assert outcome.status == Status.OPTIMAL
    assignments = (bytes(each == chosen for each in range(41)) for chosen in versions)
    everything = {each: tuple(value(total, each) for total in problem.objectives) for each in assignments}
    judge(problem, order, outcome, everything=everything)


def test_cores_take_over_when_highs_runs_out_of_memory(monkeypatch):
    def fail(self, allowed):
        raise MemoryError

    monkeypatch.setattr(program.Program, "solve", fail)
    sizes = Objective([(10**6 + 7 * each, each) for each in range(1, 41)])
    assert solve(Problem(40, [range(1, 41)], [sizes], [range(1, 41)])).status == Status.OPTIMAL
