from hypothesis import given
from hypothesis import strategies as st

from moco import Solution
from moco.pareto.constraint import Supports, tightest
from moco.search.archive import Archive, SortedArchive
from tests.moco.brute import front


@given(st.integers(1, 3), st.randoms(use_true_random=True))
def test_the_tightest_solutions_down_a_branch_that_finds_new_ones(objectives, random):
    archive = SortedArchive() if objectives == 2 else Archive()
    lower, supports, seen = [0] * objectives, Supports(), []
    for _ in range(12):
        seen.append(tuple(least + random.randint(0, 9) for least in lower))
        archive.add(Solution(seen[-1], b""))
        assert [solution.values for solution in archive.solutions] == front(seen)
        lower[random.randrange(objectives)] += random.randint(0, 2)
        limits, supports = tightest(archive.solutions, lower, supports)
        for index, limit in enumerate(limits):
            others = [other for other in range(objectives) if other != index]
            within = [point for point in seen if all(point[other] <= lower[other] for other in others)]
            assert limit == min((point[index] for point in within), default=None)
