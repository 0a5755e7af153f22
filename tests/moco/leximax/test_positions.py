"""The default leximax search, on problems that are large enough for it to harden, relink and branch."""

from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from moco import Status
from tests.moco.brute import tuned
from tests.moco.pareto.test_margins import trades


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 2**32))
def test_the_optimum_is_that_of_the_whole_front(seed):
    random = Random(seed)
    count = random.choice([2, 3, 4])
    problem, points = trades(random, count, 36 // count - 2)
    outcome = tuned(problem, "leximax")
    assert outcome.status is Status.OPTIMAL
    assert list(outcome.lower_bound) == min(sorted(point, reverse=True) for point in points)
