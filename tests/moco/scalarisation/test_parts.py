"""The parts of the default search, each against brute force."""

from dataclasses import replace
from functools import partial
from itertools import combinations
from operator import le
from random import Random
from threading import Thread

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moco import Objective, Problem
from moco.interface import Budget, Search
from moco.portfolio.news import Correspondent
from moco.scalarisation.tree import Tree
from moco.scalarisation.weighting import weigh
from tests.moco.brute import random_problem, solutions
from tests.moco.tunings import random_tuning

SEEDS = st.integers(0, 2**32)


def planted(seed):
    """A tree with a few sums minimised, and the values of every solution."""
    random, everything = Random(seed), {}
    while len(everything) < 8:
        problem = replace(random_problem(random, random.choice([2, 3])), caps=())
        everything = solutions(problem)
    count = len(problem.objectives)
    tree = Tree(
        Search(problem, [range(count)], True, Budget(), tuning=random_tuning(random)),
        10**6,
    )
    for _ in range(6):
        factors = tuple(random.randint(index == 0, 5) for index in random.sample(range(count), count))
        tree.minimise(tree.root, factors)
    return tree, everything


@given(SEEDS)
def test_each_sum_reaches_its_minimum_from_any_start(seed):
    tree, everything = planted(seed)
    for factors, lower in tree.root.bounds.items():
        assert lower == min(sum(map(int.__mul__, factors, point)) for point in everything.values())


@given(SEEDS)
def test_a_rival_learns_each_sum_and_its_point_from_the_news(seed):
    tree, everything = planted(seed)
    first = tree.search
    search = Search(first.problem, first.levels, True, Budget(), tuning=first.tuning)
    listener, twin = Correspondent(search), Tree(search, 10**6)
    listener.read(Correspondent(first).write())
    twin.catch_up()
    assert twin.root.bounds.keys() == tree.root.bounds.keys()
    for factors, lower in twin.root.bounds.items():
        weight = partial(weigh, factors)
        assert lower == min(map(weight, twin.root.points)) == min(map(weight, everything.values()))
    assert all(map(twin.formula.oracle.admits, twin.root.points.values()))
    assert listener.write().supports == []


@given(SEEDS)
def test_relinking_passes_only_true_solutions(seed):
    tree, everything = planted(seed)
    for pair in combinations(sorted(tree.root.points), 2):
        box = tuple((a + b) // 2 for a, b in zip(*pair, strict=True))
        found = tree.relink(tree.root, box, list(pair), lambda point: not tree.search.archive.covering(point))
        assert found <= any(all(map(le, point, box)) for point in everything.values())
    assert all(everything[each.assignment] == each.values for each in tree.search.solutions)


@pytest.mark.parametrize("unit", [1, 2**24, 2**26, 2**31, 2**62, 10**400], ids=lambda unit: unit.bit_length())
def test_relinking_meets_each_box_on_a_line_however_large_the_weights(unit):
    objectives = [Objective([(unit, sign * variable) for variable in range(1, 9)]) for sign in (1, -1)]
    tree = Tree(Search(Problem(8, [], objectives), [range(2)], True, Budget()), 10**6)
    for factors in (1, 0), (0, 1):
        tree.minimise(tree.root, factors)
    ends = [(0, 8 * unit), (8 * unit, 0)]
    for count in range(1, 8):
        assert tree.relink(tree.root, (count * unit, (8 - count) * unit), ends)
        assert not tree.relink(tree.root, (count * unit, (8 - count) * unit - 1), ends)


def test_a_search_that_waits_for_its_turn_holds_no_lock_that_its_rival_needs():
    problem = Problem(2, [[1, 2]], [Objective([(1, 1)]), Objective([(1, 2)])])
    first, rival = (Tree(Search(problem, [range(2)], True, Budget()), 10**6) for _ in range(2))
    turn, stuck = Thread(target=lambda: rival.between.chords, daemon=True), []

    def give_turn():
        turn.start()
        turn.join(20)
        stuck.append(turn.is_alive())

    first.search.budget.alarm = 0, give_turn
    assert first.between.chords is first.between.chords
    assert stuck == [False]
