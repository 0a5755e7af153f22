"""Whole fronts: the papers' examples, the published files, and searches that start from an archive."""

import json
import re
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moco import Objective, Problem, Status, read_problem, solve
from moco.algorithms import ALGORITHMS, Method
from moco.driver import run
from moco.pareto.tandem import tandem
from moco.sat.budget import Budget
from moco.search.state import Search
from tests.moco.brute import front, judge, problems, solutions

SMALL_FILES = [
    "core-boost",
    "four",
    "medium",
    "medium-weighted",
    "medium-weighted-2",
    "paper-example",
    "small",
]
MINIMISERS = ALGORITHMS["pareto"]["bioptsat"].options["minimiser"]


def published(corpus, name):
    lines = map(json.loads, (corpus / "answers.jsonl").read_text().splitlines())
    (answer,) = (line["answer"] for line in lines if line["file"] == f"moco/{name}")
    return read_problem((corpus / "moco" / name).read_bytes(), name), list(map(tuple, answer))


def assert_front(problem, algorithm, points):
    outcome = solve(problem, "pareto", algorithm=algorithm)
    assert outcome.status == Status.OPTIMAL
    assert [solution.values for solution in outcome.solutions] == points
    return outcome


@pytest.mark.parametrize("algorithm", ALGORITHMS["pareto"])
def test_example_9_of_the_slide_and_drill_paper(algorithm):
    objectives = [Objective([(2, 1), (1, 2)]), Objective([(2, -2), (2, 3)])]
    outcome = assert_front(Problem(3, [[1, 2], [1, 3], [2, 3]], objectives), algorithm, [(1, 2), (3, 0)])
    assert [solution.model for solution in outcome.solutions] == [(2, 3), (1, 2)]


@pytest.mark.parametrize("name", SMALL_FILES)
def test_every_method_gives_the_published_front_of_a_small_file(corpus, name):
    problem, points = published(corpus, f"{name}.mcnf")
    for algorithm, entry in ALGORITHMS["pareto"].items():
        if entry.objectives in (None, len(problem.objectives)):
            assert_front(problem, algorithm, points)
            if "published" in entry.options:
                assert_front(problem, f"{algorithm}:published", points)


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [
        ("dal.opb", "slide-drill:list=hypervolume,conflicts=1"),
        ("dal.opb", "core-guided:boost=off,seed=off"),
        ("dal.opb", "slide-drill:published,conflicts=1"),
        ("dal.opb", "tandem:published"),
        ("packup-3.mcnf", "tandem:conflicts=5"),
        ("set-cover.mcnf", "p-minimal"),
        ("spot5.mcnf", "tandem"),
        ("ftp.mcnf", "bioptsat:minimiser=msu3"),
    ],
)
def test_the_published_front_of_a_larger_file(corpus, name, algorithm):
    problem, points = published(corpus, name)
    assert_front(problem, algorithm, points)


@pytest.mark.parametrize("name", ["medium-weighted", "paper-example", "small"])
def test_the_published_number_of_solutions_of_each_point(corpus, name):
    data = (corpus / "moco" / f"{name}.mcnf").read_bytes()
    stated = re.findall(rb"c nd \((\d+), (\d+)\), (\d+)", data)
    outcome = solve(read_problem(data), "pareto", algorithm="bioptsat:solutions=all")
    assert Counter(solution.values for solution in outcome.solutions) == {
        (int(first), int(second)): int(number) for first, second, number in stated
    }


@given(
    problems(2),
    st.sampled_from(MINIMISERS),
    st.sampled_from(["on", "off"]),
    st.sampled_from(["all", "projected"]),
)
def test_bioptsat_lists_each_optimal_solution_once(problem, minimiser, lazy, listing):
    everything = solutions(problem)
    points = front(everything.values())
    variables = range(1, problem.variables + 1)
    if listing == "projected":
        variables = [
            variable
            for variable in variables
            if any(
                sum(w * ((x == variable) - (x == -variable)) for w, x in each.terms)
                for each in problem.objectives
            )
        ]

    def shown(assignment):
        return [assignment[variable] for variable in variables]

    algorithm = f"bioptsat:solutions={listing},minimiser={minimiser},lazy={lazy}"
    listed = [
        tuple(shown(each.assignment)) for each in solve(problem, "pareto", algorithm=algorithm).solutions
    ]
    assert sorted(listed) == sorted(
        {tuple(shown(key)) for key, values in everything.items() if values in points}
    )


@given(problems(), st.randoms(use_true_random=True), st.sampled_from(["slide-drill", "p-minimal"]))
def test_the_tandem_completes_an_archive(problem, random, partner):
    search = Search(problem, [range(len(problem.objectives))], True, Budget())
    for assignment in solutions(problem):
        if random.random() < 0.3:
            search.record(assignment)
    outcome = run(Method(lambda search: tandem(search, partner, conflicts=1, seed=False)), search)
    assert outcome.status in (Status.OPTIMAL, Status.UNSATISFIABLE)
    judge(problem, "pareto", outcome)
