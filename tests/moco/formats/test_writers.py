"""Written files mean what the problem means, in a form that Scuttle's and leximaxIST's readers take."""

import re
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moco import Objective, Problem, read_problem, solve
from moco.formats.writers import FORMATS

SUM = r"(\+[1-9]\d* ~?x[1-9]\d* )+"
LINE = {
    "mcnf": r"c .*|h( -?[1-9]\d*)+ 0|o[1-9]\d* [1-9]\d* -?[1-9]\d* 0",
    "opb": rf"\* .*|min: {SUM};|{SUM}>= [1-9]\d* ;",
}
"""What both readers take as it is meant: no empty sum, no weight below 1, and nothing after the `;`."""


@st.composite
def problems(draw):
    size = draw(st.integers(1, 9))
    literals = st.integers(1, size).flatmap(lambda variable: st.sampled_from([variable, -variable]))
    weights = st.integers(-4, 6) | st.sampled_from([70_000, 2**40 + 1])
    sums = st.builds(Objective, st.lists(st.tuples(weights, literals), max_size=8), st.integers(-9, 9))
    clauses = draw(st.lists(st.lists(literals, min_size=1, max_size=4), max_size=5))
    clauses += [[]] if draw(st.integers(0, 20)) == 7 else []
    groups = draw(st.lists(st.lists(literals, min_size=1, unique_by=abs), max_size=2))
    caps = draw(st.lists(st.tuples(sums, st.integers(-2, 15) | st.just(70_003)), max_size=2))
    return Problem(size, clauses, draw(st.lists(sums, min_size=1, max_size=3)), groups, caps)


def front_by_enumeration(problem):
    points = set()
    for signs in product((1, -1), repeat=problem.variables):
        true = {sign * variable for variable, sign in enumerate(signs, 1)}

        def value(total, true=true):
            return total.offset + sum(weight for weight, literal in total.terms if literal in true)

        if (
            all(true.intersection(clause) for clause in problem.clauses)
            and all(len(true.intersection(group)) <= 1 for group in problem.at_most_one)
            and all(value(total) <= limit for total, limit in problem.caps)
        ):
            points.add(tuple(map(value, problem.objectives)))
    return sorted(p for p in points if not any(q != p and all(map(int.__le__, q, p)) for q in points))


@pytest.mark.parametrize("file_format", FORMATS)
@given(problem=problems())
def test_a_file_has_the_front_of_its_problem(file_format, problem):
    text = FORMATS[file_format](problem, ["a comment"])
    assert all(re.fullmatch(LINE[file_format], line) for line in text.splitlines())
    outcome = solve(read_problem(text.encode()), "pareto", timeout=None)
    assert [solution.values for solution in outcome.solutions] == front_by_enumeration(problem)


@given(problem=problems())
def test_opb_numbers_variables_by_first_appearance_and_says_which_is_which(problem):
    text = FORMATS["opb"](problem, [], [f"was {n}" for n in range(1, problem.variables + 1)])
    appearing = list(dict.fromkeys(map(int, re.findall(r"x(\d+)", text))))
    assert appearing == list(range(1, problem.variables + 2))
    meant = {int(new): int(old) for new, old in re.findall(r"variable (\d+) was (\d+)", text)}
    for solution in solve(read_problem(text.encode()), "pareto").solutions:
        units = [[old if new in solution.model else -old] for new, old in meant.items()]
        assert front_by_enumeration(replace(problem, clauses=[*problem.clauses, *units])) == [solution.values]
