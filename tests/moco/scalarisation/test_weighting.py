from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from moco.sat.budget import Budget
from moco.scalarisation.weighting import least, separating, weigh

POINTS = st.lists(st.tuples(*[st.integers(0, 4)] * 3), min_size=1, max_size=6)


@given(POINTS, st.tuples(*[st.integers(0, 4)] * 3))
def test_factors_are_found_whenever_small_ones_exist(points, box):
    def separates(factors):
        return all(weigh(factors, point) > weigh(factors, box) for point in points)

    factors = separating(points, box, (1,) * len(box), Budget())
    if factors is None:
        assert not any(map(separates, product(range(12), repeat=3)))
    else:
        assert min(factors) >= 0
        assert separates(factors)


def test_the_simplest_factors_are_preferred():
    assert separating([(1003, 0, 7), (0, 998, 3)], (400, 400, 400), (1, 1, 1), Budget()) == (1, 1, 0)


def test_least_passes_the_machine_word():
    assert least(0, 10**30, lambda number: number >= 10**25 + 1) == 10**25 + 1
    assert least(0, 5, lambda number: False) == 5
