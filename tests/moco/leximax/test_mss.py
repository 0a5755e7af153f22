import pytest

from moco import Objective, Problem, solve
from moco.maxsat.mss import Subset


@pytest.mark.parametrize(("heuristics", "values"), [("on", (5, 5)), ("off", (0, 10))])
def test_the_heuristics_balance_the_first_subset(heuristics, values, monkeypatch):
    pairs = [[number, number + 10] for number in range(1, 11)]
    objectives = [Objective([(1, pair[side]) for pair in pairs]) for side in (0, 1)]
    subsets = []

    def kept(*arguments, **options):
        subsets.append(Subset(*arguments, **options))
        return subsets[-1]

    monkeypatch.setattr("moco.maxsat.mss.Subset", kept)
    problem = Problem(20, pairs, objectives, preferred=range(11, 21))
    outcome = solve(problem, "leximax", algorithm=f"mss:heuristics={heuristics}")
    assert subsets[0].solution.values == values
    assert len(subsets) == 2**10
    assert outcome.lower_bound == (5, 5)
