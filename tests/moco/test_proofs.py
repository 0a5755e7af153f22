"""Proofs at the default tuning, on problems hard enough to reach its thresholds."""

import json
from random import Random

import pytest

from moco import Objective, Problem, Status, read_problem, solve
from resolver import Atom, Package, Request, Universe, load, resolve
from tests.moco import weighty
from tests.moco.midsize import ORDERS, Judge, check, hard_clauses


@pytest.mark.parametrize("order", ORDERS)
def test_no_plain_sat_call_beats_an_answer(order):
    assert Status.OPTIMAL in [check(seed, order) for seed in range(16)]


@pytest.mark.parametrize("order", weighty.ORDERS)
@pytest.mark.parametrize("seed", range(6))
def test_weights_up_to_a_billion(order, seed):
    assert weighty.check(seed, order) == "within the gap"


def test_the_judge_beats_wrong_answers():
    objectives = [Objective([(2, 1), (1, 2)]), Objective([(2, -2), (2, 3)])]
    problem = Problem(3, [[1, 2], [1, 3], [2, 3]], objectives)  # its front is (1, 2) and (3, 0)
    assert [Judge(problem).beats("lex", best) for best in [(1, 2), (1, 3), (2, 0)]] == [False, True, True]
    assert [Judge(problem).beats("leximax", best) for best in [(2, 1), (2, 2), (3, 0)]] == [False, True, True]
    assert [Judge(problem).escapes(points) for points in [[(1, 2), (3, 0)], [(1, 2)]]] == [False, True]
    assert [Judge(problem).escapes([(1, 2)], gap) for gap in (1.9, 2)] == [True, False]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("seed", range(3))
def test_a_universe_that_hides_3_sat(order, seed):
    """Each variable is two packages that conflict, and the request needs one package of each clause."""
    random, count = Random(seed), 130
    clauses = [[each if each > 0 else count - each for each in c] for c in hard_clauses(random, count)]
    clauses += [[number, number + count] for number in range(1, count + 1)]
    installed = set(random.sample(range(1, count + 1), 20))
    packages = [
        Package(f"p{n}", 1, conflicts=(Atom(f"p{n + count}"),) * (n <= count), installed=n in installed)
        for n in range(1, 2 * count + 1)
    ]
    packages.append(Package("goal", 1, depends=tuple(tuple(Atom(f"p{n}") for n in c) for c in clauses)))
    result = resolve(
        Universe(packages), Request(install=(Atom("goal"),)), f"{order}:removed,changed", timeout=None
    )

    # Of each pair exactly one is in, so a removal brings a new package too, and nothing else varies.
    lost = [-number for number in installed]
    objectives = [
        Objective([(1, literal) for literal in lost]),
        Objective([(2, literal) for literal in lost], 1 + count - len(installed)),
    ]
    judge = Judge(Problem(2 * count, clauses + [[-n, -n - count] for n in range(1, count + 1)], objectives))
    assert result.status == (Status.OPTIMAL if judge.within({}) else Status.UNSATISFIABLE)
    points = [plan.values for plan in result.plans]
    assert all(judge.within(dict(enumerate(point))) for point in points)
    assert not judge.escapes(points)


def test_the_traps(corpus):
    lines = list(map(json.loads, (corpus / "traps/answers.jsonl").read_text().splitlines()))
    assert lines
    for line in lines:
        path, criteria = corpus / line["file"], line["criteria"]
        if path.suffix == ".cudf":
            document = load(path)
            result = resolve(document.universe, document.request, criteria, timeout=60)
            status, values = result.status, result.best.values
        else:
            outcome = solve(read_problem(path.read_bytes()), criteria, timeout=60)
            status, values = outcome.status, outcome.solutions[0].values
        found = sorted(values, reverse=True) if criteria == "leximax" else list(values)
        assert (status, found) == (Status.OPTIMAL, line["answer"]), line["file"]
