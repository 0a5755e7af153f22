"""Long clauses must not keep a search from its budget. The clauses read stand in for the time taken."""

import pytest

from moco import Objective, Problem, Status, solve
from moco.interface import Budget, Oracle
from moco.lp.domains import Domains


@pytest.mark.parametrize("load", [Oracle.of, lambda problem, budget: Domains(problem, [], budget)])
def test_few_clauses_are_loaded_between_two_looks(load):
    read = [0]

    class Clauses(list):
        def __iter__(self):
            for clause in super().__iter__():
                read[-1] += 1
                yield clause

    class Cancel:
        def is_set(self):
            read.append(0)
            return False

    load(Problem(3, Clauses([(1, 2, 3)] * 5000), []), Budget(None, Cancel()))
    assert sum(0 < count <= 500 for count in read) >= 10


def test_the_check_of_a_huge_problem_ends_with_the_budget():
    clauses = [list(range(1, 2001))] * 1000 + [["never read"]]
    assert solve(Problem(2000, clauses, [Objective([(1, 1)])]), timeout=0).status == Status.TIMEOUT
