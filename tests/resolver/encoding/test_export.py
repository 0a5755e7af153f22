"""An exported file has the answers of the request that it was made from."""

import json
import re
import shutil

import pytest

from criteria import parse_criteria
from moco import read_problem
from moco.formats.writers import FORMATS
from resolver import Release, Request, build_universe
from resolver.encoding.export import export
from tests.cli.program import ROOT


@pytest.mark.parametrize("file_format", FORMATS)
def test_a_label_with_a_line_break_stays_in_its_comment(file_format):
    universe = build_universe([Release("app", "1\nh 0")])
    text = export(universe, Request(["app"]), parse_criteria("new"), file_format)
    assert "label 1 h 0\n" in text and all(read_problem(text.encode()).clauses)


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


@pytest.mark.parametrize("name", ["rand59", "rand461"])
def test_competition_problems_keep_their_fronts(resolve, corpus, name):
    words = f"{corpus}/misc/{name}.cudf.xz -c pareto:changed,unsat_recommends"
    direct = points(resolve, f"solve {words}")
    assert len(direct) > 10
    for file_format in FORMATS:
        resolve(f"export {words} -o out.{file_format}")
        assert points(resolve, f"moco out.{file_format}") == direct
