from hypothesis import given

from moco import Objective, Problem
from moco.encodings.locality import Locality
from moco.sat.budget import Budget
from moco.sums import Sum
from tests.moco.brute import problems


@given(problems())
def test_the_sum_stays_the_same(problem):
    for total in map(Sum.of, problem.objectives):
        reordered = Locality(problem, Budget()).reordered(total)
        assert (reordered.weights, reordered.offset) == (total.weights, total.offset)


def test_penalties_that_share_a_neighbour_come_together():
    penalties = range(3, 43)
    total = Objective([(1, penalty) for penalty in penalties])
    problem = Problem(42, [[penalty, 1 + penalty % 2] for penalty in penalties], [total])
    sides = [penalty % 2 for penalty in Locality(problem, Budget()).reordered(Sum.of(total)).weights]
    assert sides in (sorted(sides), sorted(sides, reverse=True))
