"""The check of returned solutions, against a plain one."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moco import Objective, Problem, Solution, driver, solve
from moco.algorithms import Method
from moco.checker import check_solutions
from moco.problem import Defect

SIZE = 6
LITERALS = st.integers(-SIZE, SIZE).filter(bool)
WEIGHTS = st.integers(-5, 9) | st.just(2**70)
SUMS = st.builds(Objective, st.lists(st.tuples(WEIGHTS, LITERALS), max_size=8), st.integers(-4, 4))
ALL = [bytes([0, *(number >> bit & 1 for bit in range(SIZE))]) for number in range(2**SIZE)]


def is_valid(problem, assignment):
    def holds(literal):
        return assignment[abs(literal)] == (literal > 0)

    return (
        all(any(map(holds, clause)) for clause in problem.clauses)
        and all(sum(map(holds, group)) <= 1 for group in problem.at_most_one)
        and all(s.offset + sum(w for w, each in s.terms if holds(each)) <= limit for s, limit in problem.caps)
    )


@given(
    clauses=st.lists(st.lists(LITERALS, min_size=1, max_size=4), max_size=2),
    groups=st.lists(st.lists(LITERALS, max_size=4), max_size=1),
    caps=st.lists(st.tuples(SUMS, st.integers(-6, 20) | st.just(2**70 + 3)), max_size=2),
)
def test_one_invalid_solution_is_found_among_the_valid(clauses, groups, caps):
    problem = Problem(SIZE, clauses, [], groups, caps)
    valid = [Solution((0,), each) for each in ALL if is_valid(problem, each)]
    check_solutions(problem, valid)
    for place, assignment in enumerate(ALL):
        if not is_valid(problem, assignment):
            with pytest.raises(Defect, match=r"values \(1,\) breaks"):
                check_solutions(
                    problem, [*valid[: place // 2], Solution((1,), assignment), *valid[place // 2 :]]
                )


@pytest.mark.parametrize(
    "problem",
    [
        Problem(2, [[-1, -2]], [Objective([(1, 1)])]),
        Problem(2, [[-2]], [Objective([(1, 1)])], auxiliary=1),
        Problem(2, [], [Objective([(1, 1)])], at_most_one=[[1, 2]]),
        Problem(2, [], [Objective([(1, 1)])], caps=[(Objective([(1, 2)]), 0)] * 500),
    ],
)
def test_solve_returns_no_invalid_solution_from_a_faulty_method(problem, monkeypatch):
    monkeypatch.setattr(driver, "select", lambda *_: Method(lambda search: search.record(b"\0\1\1"), False))
    with pytest.raises(Defect, match="breaks"):
        solve(problem)
