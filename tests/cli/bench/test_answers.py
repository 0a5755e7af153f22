import json

import pytest

from cli.bench.answers import KnownAnswer, compare, read_answers
from cli.bench.records import Verdict
from cudf_parser import InputError
from tests.cli.bench.samples import EDITOR, FIXTURES, record

BEATEN = "a plan beats the known answer"


def standing(criteria, values, *points, **more):
    answer = KnownAnswer(None, criteria, Verdict.OPTIMAL if values else Verdict.UNSATISFIABLE, values)
    return compare(record("s", *points, criteria=criteria, **more), answer)


@pytest.mark.parametrize(
    ("points", "more", "expected"),
    [
        ([(3, 10)], {"status": "optimal", "lower_bound": (10, 3)}, (True, "", 0)),
        ([(11, 0)], {"lower_bound": (10,)}, (False, "", 0.1)),
        ([(10, 4)], {"status": "optimal"}, (False, "false proof", 0)),
        ([(12, 0)], {"lower_bound": (11,)}, (False, "false bound", 0.2)),
        ([(10, 5)], {"lower_bound": (10, 4)}, (False, "false bound", 0)),
        ([(9, 9)], {}, (False, BEATEN, -0.1)),
        ([], {}, (False, "", None)),
        ([], {"status": "unsatisfiable"}, (False, "false claim of impossibility", None)),
    ],
)
def test_leximax(points, more, expected):
    assert standing("leximax:removed,new", ((10, 3),), *points, **more) == expected


@pytest.mark.parametrize(
    ("points", "more", "expected"),
    [
        ([(0, 3), (1, 1)], {"status": "optimal"}, (True, "")),
        ([(0, 4), (1, 1)], {"proven": [(1, 1)]}, (False, "")),
        ([(0, 4), (1, 1)], {"proven": [(0, 4)]}, (False, "falsely proven point")),
        ([(1, 1)], {"status": "optimal"}, (False, "false proof")),
        ([(2, 0)], {}, (False, BEATEN)),
    ],
)
def test_pareto(points, more, expected):
    assert standing("pareto:removed,new", ((0, 3), (1, 1)), *points, **more)[:2] == expected


def test_a_maximised_measure_and_an_impossible_request():
    assert standing("+new", ((5,),), (4,), status="optimal") == (False, "false proof", None)
    assert standing("-new", (), status="unsatisfiable") == (True, "", None)
    assert standing("-new", (), (1,)) == (False, BEATEN, None)


def test_each_form_of_answer_is_read():
    values = [answer.values for answer in read_answers(FIXTURES / "answers.jsonl").values()]
    assert values == [((0, 0, 0, 4),), ((0, 1),), ((1, 1),), ((0, 3), (1, 1)), ()]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"answer": [1]}, "each of the 2"),
        ({"answer": 7}, "expected a list"),
        ({"answer": [["vi", 1]]}, "does not have"),
        ({"file": "gone.cudf"}, "no such file"),
        ({"criteria": "-colour"}, "colour"),
    ],
)
def test_a_bad_answer_is_named(tmp_path, change, cause):
    line = {"file": str(EDITOR), "criteria": "paranoid", "answer": [0, 1]} | change
    (tmp_path / "a").write_text("\n" + json.dumps(line))
    with pytest.raises(InputError, match=f"a:2: .*{cause}"):
        read_answers(tmp_path / "a")
