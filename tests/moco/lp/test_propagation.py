"""Propagation against trying every value of every domain."""

from itertools import product
from math import prod
from random import Random

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from moco import Objective, Problem
from moco.interface import Budget
from moco.lp.domains import Domains
from moco.lp.propagation import Propagator
from moco.lp.relaxation import LinearRelaxation
from moco.sums import Sum
from moco.tuning import DEFAULT
from tests.moco.brute import value
from tests.moco.lp.catalogues import is_solution, random_catalogue


def parts(problem):
    totals, budget = list(map(Sum.of, problem.objectives)), Budget()
    relaxation = LinearRelaxation(domains := Domains(problem, totals, budget), totals, budget, DEFAULT)
    return relaxation, Propagator(domains, relaxation.values, relaxation.separator, relaxation.costs, budget)


def front(problem, relaxation, allowed):
    domains = relaxation.domains
    choices = [np.flatnonzero(allowed[relaxation.values.of(each)]) for each in range(len(domains.variables))]
    assume(prod(map(len, choices)) < 5000)
    assignments = (domains.assignment(dict(enumerate(map(int, each)))) for each in product(*choices))
    points = {
        tuple(value(total, each) for total in problem.objectives)
        for each in assignments
        if is_solution(problem, each)
    }
    return {one for one in points if not any(two != one and all(map(int.__le__, two, one)) for two in points)}


@given(seed=st.integers(0, 2**32))
def test_a_branch_keeps_its_front(seed):
    random = Random(seed)
    drawn, _ = random_catalogue(random)
    signed = [
        each * random.choice([1, -1]) for each in random.sample(range(1, drawn.at_most_one[2][-1] + 1), 2)
    ]
    problem = Problem(drawn.variables, drawn.clauses, drawn.objectives, [*drawn.at_most_one, signed])
    relaxation, propagator = parts(problem)
    assume(not relaxation.domains.contradictory)
    allowed, before = relaxation.widest(), None
    for _ in range(3):
        expected = front(problem, relaxation, allowed)
        if not propagator.narrow(allowed, before):
            assert not expected
            return
        assert front(problem, relaxation, allowed) == expected
        before = allowed.copy()
        for domain in relaxation.values.several(allowed)[:: random.randint(1, 3)]:
            own = allowed[relaxation.values.of(domain)]
            own[random.choice(np.flatnonzero(own))] = False


def test_a_pin_takes_the_builds_for_other_versions():
    """Python is 1 or 2. Build 3 needs Python 1 and the library 5, and build 4 needs Python 2."""
    clauses = [[3, 4], [-3, 1], [-3, 5], [-4, 2], [-1]]
    problem = Problem(5, clauses, [Objective([(9, each) for each in range(1, 6)])], [[1, 2], [3, 4]])
    relaxation, propagator = parts(problem)
    allowed = relaxation.widest()
    assert propagator.narrow(allowed, None)
    assert allowed.tolist() == [False, False, True, False, False, True, True, True]


def test_a_solution_loses_what_nothing_needs():
    """1 is asked for and needs 2. 3 needs 4, and 5 pays for itself."""
    sizes = Objective([(9, 1), (9, 2), (9, 3), (9, 4), (9, -5)])
    _, propagator = parts(Problem(5, [[1], [-1, 2], [-3, 4]], [sizes]))
    solution = dict.fromkeys(range(5), 1)
    propagator.trim(solution)
    assert list(solution.values()) == [1, 1, 0, 0, 1]
