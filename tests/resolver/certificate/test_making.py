import io
import json
import threading

import pytest

import resolver
from moco.interface import Budget, Defect
from resolver import InputError, Status, certify
from resolver.certificate import checker
from resolver.certificate.making import make_certificate
from tests.resolver.certificate.test_checker import EDITOR, PROBLEM


def test_an_impossible_request_is_certified():
    problem = PROBLEM + b"remove: fonts, libtext\n"
    certified = certify(io.BytesIO(problem), "leximax")
    assert certified.result.status is Status.UNSATISFIABLE
    assert checker.verify(problem, certified.certificate.encode()) == (
        "no installation meets the request.",
        [],
    )


@pytest.mark.parametrize(
    ("criteria", "cause"),
    [
        ("balanced:removed,new", "plainly lexicographic"),
        ("-lex[-removed,-leximax[-new,-changed]]", "plainly lexicographic"),
        ("-removed,+new", "minimised alone"),
        ("-agregate[-removed[5],-new]", "minimised alone"),
        ("install", "five measures, not version_lag"),
        ("lex:" + ",".join(checker.MEASURES[:7]), "at most 6 measures"),
    ],
)
def test_other_criteria_are_refused(criteria, cause):
    with pytest.raises(InputError, match=cause):
        certify(EDITOR, criteria)


def test_a_problem_needs_a_request():
    with pytest.raises(InputError, match="no request"):
        certify(io.BytesIO(b"package: a\nversion: 1\n"))


def test_with_no_time_there_is_no_certificate():
    (cancel := threading.Event()).set()
    assert certify(EDITOR, cancel=cancel).certificate is None
    assert make_certificate(PROBLEM, certify(EDITOR).result, Budget(0)) is None


def test_an_answer_that_is_not_the_best_gets_none():
    document = resolver.load(EDITOR)
    capped = resolver.resolve(document.universe, document.request, "paranoid", at_most={"new": 1})
    with pytest.raises(Defect, match="called the best"):
        make_certificate(PROBLEM, capped, Budget())


@pytest.mark.parametrize(
    ("name", "criteria"),
    [("rand461", "trendy"), ("dd08e73e", "leximax"), ("dd08e73e", "pareto:changed,notuptodate")],
)
def test_real_problems_are_verified(corpus, name, criteria):
    path = corpus / f"misc/{name}.cudf.xz"
    certified = certify(path, criteria, timeout=None)
    _, points = checker.verify(checker.read_file(str(path), 1 << 30), certified.certificate.encode())
    assert points == [plan.values for plan in certified.result.plans]


def test_the_corner_cases_of_the_format_are_verified(corpus):
    rows = map(json.loads, (corpus / "answers.jsonl").read_text().splitlines())
    files = {
        corpus / row["file"] for row in rows if row["file"].startswith("cases/") and row["answer"] != "error"
    }
    assert len(files) > 10
    for path in sorted(files):
        certified = certify(path, "leximax", timeout=None)
        _, points = checker.verify(path.read_bytes(), certified.certificate.encode())
        assert points == [plan.values for plan in certified.result.plans], path
