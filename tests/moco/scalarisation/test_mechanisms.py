"""Each optional mechanism saves work: a search stays under a ceiling that it passes without the mechanism.

`benchmarks/ablation.py` has the same comparison on the whole corpus.
"""

import pytest

from moco.algorithms import select
from moco.driver import run
from moco.sat.budget import Budget
from moco.search.state import Search
from moco.tuning import DEFAULT
from resolver import load, resolve
from tests.moco.pareto.test_boxes import covering


@pytest.mark.parametrize("seed", range(2))
def test_hardening_shortens_leximax(seed):
    search = Search(covering(seed, 120, 4), [range(4)], False, Budget())
    run(select("leximax", "auto", 4), search)
    assert search.finished
    assert search.budget.work < 125_000  # without it: 215,000 and 155,000


@pytest.mark.parametrize(
    ("name", "measures", "gap", "ceiling"),
    [
        pytest.param("103c9978", "removed,notuptodate,changed", 0.02, 2_000_000, id="chords, corrected"),
        pytest.param("rand434", "removed,notuptodate,unsat_recommends", 0, 6_500_000, id="warm starts"),
    ],
)
def test_a_real_front_stays_under_its_ceiling(corpus, monkeypatch, name, measures, gap, ceiling):
    budget, document = Budget(), load(corpus / f"hard/{name}.cudf.xz")
    monkeypatch.setattr("resolver.solve.Budget", lambda *_: budget)
    result = resolve(document.universe, document.request, f"pareto:{measures}", cores=1, gap=gap)
    assert result.gap <= gap
    assert 0 < budget.work < ceiling


def cut_off(problem, work, tuning):
    budget, count = Budget(), len(problem.objectives)
    budget.remaining = lambda: float(budget.work < work)
    search = Search(problem, [range(count)], True, budget, tuning=tuning._replace(head_start=10**12))
    return run(select("pareto", "auto", count), search)


def test_a_front_of_three_secures_its_gap_before_it_tries_for_the_whole():
    tuning = DEFAULT._replace(quick_front_work=0)
    assert 0 < cut_off(covering(0, 120, 3), 3_000_000, tuning).gap <= 0.1


def test_a_front_that_is_cut_off_in_its_leximax_search_has_a_gap(monkeypatch):
    def endless(search):
        while True:
            search.budget.check(10_000)
            yield [0]

    monkeypatch.setattr("moco.pareto.boxes.rank_bounds", endless)
    assert cut_off(covering(0, 120, 5), 3_000_000, DEFAULT._replace(early_leximax_work=10**6)).gap < 1
