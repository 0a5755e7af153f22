"""Exported files mean what the problem means, in a form that Scuttle's and leximaxIST's readers take."""

import json
import re
import shutil
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moco import Objective, Problem, read_problem, solve
from resolver.encoding.export import FORMATS
from tests.cli.program import ROOT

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
    text = FORMATS[file_format](problem, ["a comment\nh 0"])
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


def points(resolve, line):
    output = json.loads(resolve(f"{line} -t 0 --cores 1 --json").out)
    assert output["status"] == "optimal"
    return [plan["values"] for plan in output["plans"]]


@pytest.fixture
def problem(tmp_path):
    shutil.copy(ROOT / "resolver/example.cudf", tmp_path / "p.cudf")
    return "p.cudf"


@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.parametrize(
    "options",
    [
        "-c pareto",
        "-c pareto --at-most changed=5 --at-most removed=1",
        "-c pareto:changed,notuptodate --keep-installed",
        "-c trendy",
    ],
)
def test_moco_gives_the_values_of_the_direct_solve(resolve, problem, file_format, options):
    assert resolve(f"export {problem} {options} -o out.{file_format}").code == 0
    order = "lex" if "trendy" in options else "pareto"
    assert points(resolve, f"moco out.{file_format} -c {order}") == points(
        resolve, f"solve {problem} {options}"
    )


@pytest.mark.parametrize("file_format", FORMATS)
def test_a_maximised_measure_comes_back_as_its_cost(resolve, problem, file_format):
    options = "-c '+count(up),-changed'"
    resolve(f"export {problem} {options} -o out.{file_format}")
    [[up, changed]] = points(resolve, f"solve {problem} {options}")
    assert up > 0
    assert points(resolve, f"moco out.{file_format} -c lex") == [[-up, changed]]


@pytest.mark.parametrize("file_format", FORMATS)
def test_the_comments_turn_a_model_into_a_valid_solution(resolve, tmp_path, problem, file_format):
    resolve(f"export {problem} -c trendy -o out.{file_format}")
    [best] = json.loads(resolve(f"moco out.{file_format} -c lex --json").out)["plans"]
    text = (tmp_path / f"out.{file_format}").read_text()
    stanzas = [
        f"package: {name}\nversion: {version}\ninstalled: true\n"
        for variable, name, version in re.findall(
            r"(?m)^[c*] variable (\d+) package (\S+) version (\d+)", text
        )
        if int(variable) in best["model"]
    ]
    (tmp_path / "solution.cudf").write_text("\n".join(stanzas))
    checked = json.loads(resolve(f"check {problem} solution.cudf -c trendy --json").out)
    assert (checked["valid"], checked["values"]) == (True, best["values"])


@pytest.mark.parametrize(
    ("options", "code"),
    [("", 2), ("-o out.txt", 2), ("-o out.opb -c -colour", 2), ("-o out.opb --keep-installed -t 1e-9", 3)],
)
def test_a_failed_export_writes_nothing(resolve, tmp_path, problem, options, code):
    assert resolve(f"export {problem} -c leximax {options}").code == code
    assert [path.name for path in tmp_path.iterdir()] == [problem]


@pytest.mark.parametrize("name", ["rand59", "rand399", "rand461", "rand512", "rand763"])
def test_competition_problems_keep_their_fronts(resolve, corpus, name):
    words = f"{corpus}/misc/{name}.cudf.xz -c pareto:changed,unsat_recommends"
    direct = points(resolve, f"solve {words}")
    assert len(direct) > 10
    for file_format in FORMATS:
        resolve(f"export {words} -o out.{file_format}")
        assert points(resolve, f"moco out.{file_format}") == direct
