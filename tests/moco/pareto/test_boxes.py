"""Fronts of many objectives that are cut off."""

from random import Random
from threading import Event

import pytest

from moco import Objective, Problem, Status, solve
from moco.pareto.agenda import Agenda, Region
from moco.sat.budget import Budget, Expired
from moco.search.state import Search


def covering(seed, variables, objectives):
    random, every = Random(seed), range(1, variables + 1)
    totals = [Objective([(random.randint(1, 9), each) for each in every]) for _ in range(objectives)]
    return Problem(variables, [random.sample(every, 2) for _ in range(variables // 2)], totals)


def best_rank(outcome):
    return min(sorted(each.values, reverse=True) for each in outcome.solutions)


@pytest.mark.parametrize("seed", range(3))
def test_a_front_of_five_holds_the_leximax_optimum_early(seed):
    problem, cancel = covering(seed, 120, 5), Event()

    def stop_early(outcome):
        if len(outcome.solutions) > 50:
            cancel.set()

    front = solve(problem, "pareto", cancel=cancel, on_progress=stop_early, cores=1)
    assert front.status is Status.FEASIBLE
    assert best_rank(front) == best_rank(solve(problem, "leximax", cores=1))


def test_the_boxes_of_a_hundred_objectives_are_neither_split_nor_sorted_once_the_budget_has_ended():
    cancel = Event()
    search = Search(covering(0, 8, 100), [range(100)], True, Budget(None, cancel))
    point = search.record(bytes(9)).values
    cancel.set()
    with pytest.raises(Expired):
        search.region.split(point)
    assert len(search.region.boxes) == 1
    with pytest.raises(Expired):
        Agenda(Region(search, point, point, second=False))
