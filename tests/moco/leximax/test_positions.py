"""The default leximax search, on problems that are large enough for a sum to end short of its minimum."""

from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from moco import Status
from moco.tuning import DEFAULT
from tests.moco.brute import tuned
from tests.moco.pareto.test_margins import trades


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 2**32), st.sampled_from([30, 100, 10_000]))
def test_sums_that_end_early_prove_the_same_optimum(seed, percent):
    random = Random(seed)
    count = random.choice([2, 3, 4])
    problem, points = trades(random, count, 36 // count - 2)
    tuning = DEFAULT._replace(exact_work=0, slack_work=0, room_percent=percent)
    outcome = tuned(problem, "leximax", tuning=tuning)
    assert outcome.status is Status.OPTIMAL
    assert list(outcome.lower_bound) == min(sorted(point, reverse=True) for point in points)
