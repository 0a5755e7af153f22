"""The bulk reader must give what the careful one gives: the same problem, or the same error."""

import lzma
import subprocess
import sys
from random import Random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moco import MocoError, formats, read_problem
from moco.formats import bulk

DEBRIS = [*" \t\n;*+-~x01=<>hoc\xe9\x85", "\n\n", "      ", "5000000", "9" * 12, "\n* no;\n", "\nc 0\n"]


def read(text, threshold, block=bulk.BLOCK):
    with patch.object(formats, "BULK_CHARACTERS", threshold), patch.object(bulk, "BLOCK", block):
        try:
            return read_problem(text.encode())
        except MocoError as error:
            return str(error)


def opb_line(random):
    weights = [random.choice([1, 1, 1, -1, -1, 2, -3]) for _ in range(random.randint(1, 4))]
    bound = sum(min(weight, 0) for weight in weights) + random.choice([1, 1, 1, 1, 0, 2])
    relation = random.choice([">=", ">=", ">=", "<=", "<=", "=", ">"])
    sign, plus = -1 if relation == "<=" else 1, random.choice("+-")
    terms = [f"{sign * w:{plus}} {random.choice(['', '~'])}x{random.randint(1, 12)}" for w in weights]
    product = " x13" * (random.random() < 0.05)
    return f"{' '.join(terms)}{product} {relation} {sign * bound}{random.choice([';', ' ;'])}"


def mcnf_line(random):
    literals = [random.choice([1, -1]) * random.randint(1, 120) for _ in range(random.randint(0, 4))]
    return " ".join([random.choice(["h", "h", "h", "h", "o1 2", "o 2 0"]), *map(str, literals), "0"])


def damaged(random, first, line):
    text = "\n".join([first, *(line(random) for _ in range(random.randint(1, 12))), ""])
    for _ in range(random.choice([0, 1, 1, 2])):
        at = random.randint(len(first), len(text))
        text = text[:at] + random.choice(["", *DEBRIS]) + text[at + random.randint(0, 1) :]
    return text


@pytest.mark.parametrize(("first", "line"), [("min: 1 x1;", opb_line), ("o1 1 1 0", mcnf_line)])
@settings(max_examples=settings().max_examples // 2)
@given(seed=st.integers(0, 2**32))
def test_both_readers_agree_on_damaged_files(first, line, seed):
    random = Random(seed)
    for _ in range(20):
        text = damaged(random, first, line)
        assert read(text, 0, random.choice([40, 1000])) == read(text, len(text) + 1), text


@pytest.mark.parametrize(
    "text",
    [
        "min: 1 x1;\n1 x2\n* ends;\n1 x3 >= 1;\n1 x4 >= 1;\n",
        "min:\n1 x3 >= 1;\n",
        "* no objective\n1 x3 >= 1;\n1 x4 >= 1;\n\n",
        "* #variable= 2 #constraint= 2\nmin: 1 x1;\n1 x1 >= 1;\n1 x2 >= 1",
        "o1 1 1 0\nh 1 2\nh 3 0\n4 0\n",
        "min: 1 x1;\n1 x0 >= 1;\n",
        "min: 1 x1;\n1 ~x >= 1;\n",
        "min: 1 x1;\n1 x5000001 >= 1;\n",
        "min: 1 x1;\n1 x0000000011 x2 >= 1;\n",
        "o1 0\nh 3 0\n4 0\n",
    ],
)
def test_both_readers_agree_on_lines_that_only_look_like_clauses(text):
    assert read(text, 0) == read(text, len(text) + 1)


@pytest.mark.parametrize(
    ("recognise", "text", "clauses"),
    [
        (
            bulk.opb_clauses,
            "1 x1 -1 x20 >= 0;\n +2 ~x3 +3 x4 >= 2 ;\n1x5\t1x6 <=1; \n",
            [[1, -20], [-3, 4], [-5, -6]],
        ),
        (bulk.mcnf_clauses, "h 1 -20 0\nh 0\nh\t5000000  3 0 \n", [[1, -20], [], [5000000, 3]]),
    ],
)
def test_the_usual_spellings_are_read_in_bulk(recognise, text, clauses):
    assert [(run.start, run.end, run.clauses) for run in bulk.runs(text, recognise)] == [
        (0, len(text), clauses)
    ]


@pytest.mark.parametrize(
    "name", ["mopb/ftp-26e3e761.opb.xz", "mopb/dal-898d64fc.opb.xz", "moco/mushroom_mlic.mcnf"]
)
def test_both_readers_agree_on_real_files(corpus, name):
    data = (corpus / name).read_bytes()
    text = (lzma.decompress(data) if name.endswith(".xz") else data).decode()
    problem = read(text, 0)
    assert problem.clauses
    assert problem == read(text, len(text) + 1)


def test_a_small_file_does_not_import_numpy():
    code = "import sys, moco; moco.read_problem(b'min: x1; x1 >= 1;'); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
