"""Evidence alone decides the status, and evidence that contradicts itself is a defect."""

import pytest

from moco import Objective, Problem, Status
from moco.algorithms import Method
from moco.interface import Budget, Search, run
from moco.problem import Defect
from moco.search.state import Infeasible

PROBLEM = Problem(2, [], [Objective([(1, 1)]), Objective([(1, 2)])])
BEST, MIXED, WORST = bytes([0, 0, 0]), bytes([0, 0, 1]), bytes([0, 1, 1])


def ending(*steps, pareto=False, exact=True):
    search = Search(PROBLEM, [[0], [1]], pareto, Budget())
    return run(Method(lambda search: [step(search) for step in steps], exact), search)


def finds(assignment):
    return lambda search: search.record(assignment)


def bounds(*prefix):
    return lambda search: search.raise_bound(prefix)


def denies(search):
    raise Infeasible


def test_a_bound_that_meets_the_rank_is_a_proof_and_nothing_less_is():
    assert ending(finds(MIXED), bounds(0, 1)).status == Status.OPTIMAL
    assert ending(finds(MIXED), bounds(0), exact=False).status == Status.FEASIBLE
    assert ending(finds(MIXED), bounds(0, 0), exact=False).status == Status.FEASIBLE


def test_a_front_is_whole_only_when_no_box_is_left():
    def clears(corner):
        return lambda search: search.region.clear(corner)

    steps = [finds(MIXED), lambda search: search.region.split((0, 1)), clears((-1, 1))]
    assert ending(*steps, pareto=True, exact=False).status == Status.FEASIBLE
    assert ending(*steps, clears((1, 0)), pareto=True).status == Status.OPTIMAL


@pytest.mark.parametrize(
    ("pareto", "steps"),
    [
        (False, [finds(MIXED)]),
        (True, [finds(MIXED)]),
        (False, [bounds(1), finds(MIXED)]),
        (False, [finds(BEST), bounds(0, 1)]),
        (False, [finds(WORST), lambda search: search.settle([0]), bounds(1, 1)]),
        (False, [finds(BEST), denies]),
        (False, [Search.refute, finds(BEST), bounds(0, 0)]),
        (True, [finds(MIXED), Search.exhaust, finds(BEST)]),
        (True, [finds(MIXED), lambda search: search.prove((0, 1)), finds(BEST), Search.exhaust]),
        (True, [finds(BEST), lambda search: search.prove((0, 1)), Search.exhaust]),
        (True, [finds(MIXED), lambda search: search.region.split((0, 0)), Search.exhaust]),
    ],
)
def test_a_contradiction_is_raised(pareto, steps):
    with pytest.raises(Defect):
        ending(*steps, pareto=pareto)
