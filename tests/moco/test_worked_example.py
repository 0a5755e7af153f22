"""The numbers and the picture of the worked example in docs/algorithms.md."""

import re
from pathlib import Path

import pytest

from moco import read_problem, solve
from moco.scalarisation.tree import Tree
from tests.moco.brute import front, solutions

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/algorithms.md").read_text()
PROSE = " ".join(PAGE.split())
PROBLEM = read_problem((ROOT / "examples/upgrades.opb").read_bytes())
FRONT = front(solutions(PROBLEM).values())


def points(text):
    return [(int(n), int(c)) for n, c in re.findall(r"[(\[](\d+), (\d+)[)\]]", text)]


def sentence(start):
    return re.search(re.escape(start) + r"(.*?)\.( |$)", PROSE)[1]


@pytest.fixture
def steps(monkeypatch):
    """What the tree is asked to do: the step, the node's assumptions, its argument, and what came of it."""
    done = []

    def watched(name, step):
        def call(tree, node, argument, *more):
            before = {solution.values for solution in tree.search.solutions}
            result = step(tree, node, argument, *more)
            if name == "minimise":
                at = min(node.points, key=lambda point: argument[0] * point[0] + argument[1] * point[1])
                outcome = node.bounds[argument], at
            else:
                outcome = {solution.values for solution in tree.search.solutions} - before
            done.append((name, node.assumptions, argument, outcome))
            return result

        return call

    for name in ("minimise", "relink", "branch"):
        monkeypatch.setattr(Tree, name, watched(name, getattr(Tree, name)))
    return done


def test_the_leximax_table_is_what_the_search_does(steps):
    outcome = solve(PROBLEM, "leximax")
    rows = re.findall(r"^\| (\d?)n( \+ c)? \| (\d+) \| (.*) \| (\d+) \|$", PAGE, re.MULTILINE)
    sums = [((int(n or 1), int(bool(c))), (int(least), *points(at))) for n, c, least, at, _ in rows]
    (best,) = points(sentence("gives D,"))
    assert steps == [*(("minimise", [], *each) for each in sums), ("relink", [], (6, 6), {best})]
    assert outcome.lower_bound == best
    for count, row in enumerate(rows, 1):
        assert int(row[-1]) == max(-(-least // sum(factors)) for factors, (least, _) in sums[:count])


def test_the_pareto_steps_are_what_the_search_does(steps):
    assert [solution.values for solution in solve(PROBLEM, "pareto").solutions] == FRONT
    assert steps[3:] == [
        ("minimise", [], (2, 1), (17, (4, 9))),
        ("relink", [], (8, 8), {(6, 5), *points(sentence("Relinking A and C gives"))}),
        ("relink", [], *points(sentence("3. The box")), set()),
        ("branch", [], [(0, 18), (4, 9)], set()),
        ("minimise", [-6], (1, 0), (int(sentence("Without it, n is at least")[:2]), (4, 9))),
        ("minimise", [6], (0, 1), (9, points(sentence("the least c gives"))[0])),
        ("relink", [6], (3, 17), set(points(sentence("relinking that with B gives")))),
        ("minimise", [6], (2, 1), (int(sentence("With `x6`, 2n + c is at least")), (0, 18))),
    ]
    assert {2 * n + c for n, c in points(sentence("The last boxes,"))} == {17}


def test_the_picture_shows_the_front_and_what_the_sums_exclude():
    rows = re.findall(r"^ ?(\d+) \|(.*)$", PAGE, re.MULTILINE)
    marks = {(n, int(c)): mark for c, row in rows for n, mark in enumerate(row[2::3]) if mark != " "}
    assert sorted(point for point, mark in marks.items() if mark != ".") == FRONT
    assert [marks[point] for point in [(9, 0), (0, 18), (4, 9), (6, 5)]] == list("ABCD")
    assert {point for point, mark in marks.items() if mark == "."} == {
        (n, c) for n in range(10) for c in range(19) if n + c < 9 or 2 * n + c < 17
    }
