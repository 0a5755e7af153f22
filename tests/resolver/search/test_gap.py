"""A search that stops because of `gap` has proven that gap, whatever its order and route."""

from random import Random

import pytest

from moco import Status
from resolver import resolve
from tests.resolver.catalogues import random_case

ORDERS = [
    "lex:version_lag,sum(size),new",
    "lex:removed,notuptodate,sum(size)",
    "oldest",
    "leximax:sum(size),version_lag,new",
    "balanced:sum(size),version_lag",
    "balanced:sum(size),version_lag,changed",
    "pareto:sum(size),version_lag",
    "pareto:sum(size),version_lag,changed",
]


@pytest.mark.parametrize("criteria", ORDERS)
def test_with_no_deadline_the_gap_is_at_most_the_one_asked(criteria):
    for seed in range(30, 60):
        random = Random(seed)
        case, gap = random_case(random, 6, 6), random.choice([0.1, 0.4, 0.6, 0.9])
        for universe in (case.whole(), case.lazy(), case.lazy(local=True)):
            result = resolve(universe, case.request, criteria, gap=gap, timeout=None, cores=1)
            if result.status is not Status.UNSATISFIABLE:
                assert result.gap is not None and result.gap <= gap, seed
