"""Every argument of `moco` is honoured or refused."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from moco import MocoError, Objective, Problem, read_problem, solve

COST = Objective([(2, 1), (3, 2)])
PROBLEM = Problem(2, [[1, 2]], [COST])


@pytest.mark.parametrize(
    "fields",
    [
        *({"variables": each} for each in ("2", 2.5, -1, 2**31, None)),
        *(
            {"clauses": each}
            for each in (None, iter([[1]]), [iter([1])], [1, 2], [[1, 1.0]], ["1"], [{1: 2}])
        ),
        *({"objectives": each} for each in (COST, [[(1, 1)]], [Objective({1: 2})], [Objective([(0.5, 1)])])),
        *(
            {"objectives": [each]}
            for each in (Objective(iter([(1, 1)])), Objective([(1,)]), Objective([], 0.5))
        ),
        *({"caps": each} for each in ([COST], [(COST, "1")], [(COST, math.nan)], iter([(COST, 1)]))),
        *({"auxiliary": each} for each in (-1, 3)),
        {"at_most_one": [1, 2]},
        {"preferred": iter([1])},
        {"priorities": iter([COST])},
        {"maximised": 0},
    ],
)
def test_a_malformed_problem_is_refused(fields):
    with pytest.raises(MocoError) as caught:
        solve(replace(PROBLEM, **fields))
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    "options",
    [
        *({"order": ["lex"]}, {"algorithm": None}, {"timeout": "5"}, {"timeout": math.nan}, {"cancel": True}),
        *({"on_progress": []}, {"cores": "2"}, {"cores": 0}, {"order": "leximax", "levels": [0]}),
    ],
)
def test_a_malformed_option_is_refused(options):
    with pytest.raises(MocoError, match=list(options)[-1]):
        solve(PROBLEM, **options)


@pytest.mark.parametrize(
    ("fields", "value"),
    [
        ({"clauses": [{1, 2}, range(-1, 0)]}, 3),
        ({"clauses": np.array([[2, 2]]), "variables": np.int64(2)}, 3),
        ({"objectives": [Objective(np.array([[2**62, 1], [2**62, 2]]))], "clauses": [[1], [2]]}, 2**63),
        ({"caps": [(COST, 4.9), (COST, math.inf)], "maximised": {0}}, 3),
    ],
)
def test_other_collections_and_numbers_are_honoured(fields, value):
    outcome = solve(replace(PROBLEM, **fields), "leximax", levels=iter([iter([0])]))
    assert outcome.solutions[0].values == (value,)
    assert pickle.loads(pickle.dumps(outcome)) == outcome


def test_read_problem_takes_bytes_and_keeps_a_name_as_text():
    with pytest.raises(MocoError, match="as bytes"):
        read_problem("problem.mcnf")
    with pytest.raises(MocoError, match=r"^a\\x1b:1: "):
        read_problem(bytearray(b"h x 0\n"), "a\x1b")
