import gzip

import pytest

from cli.bench.problems import find_problems
from cli.bench.running.schedule import Schedule, combine
from cudf_parser import InputError
from tests.cli.bench.samples import CLASH, EDITOR, FIXTURES


def test_problems_are_found_at_any_depth_and_once(tmp_path):
    (tmp_path / "deep" / "er").mkdir(parents=True)
    (tmp_path / "deep" / "er" / "b.cudf.gz").write_bytes(gzip.compress(CLASH.read_bytes()))
    for name in ("a.cudf", "copy.cudf", "README"):
        (tmp_path / name).write_bytes(EDITOR.read_bytes() + b"#" * (name == "README"))
    assert [problem.name for problem in find_problems([tmp_path, EDITOR])] == ["a.cudf", "deep/er/b.cudf.gz"]


@pytest.mark.parametrize("order", ["leximax", "pareto"])
def test_five_measures_have_26_combinations(order):
    texts = combine(order)
    assert len(set(texts)) == 26
    assert texts[0] == f"{order}:removed,notuptodate"
    assert texts[-1] == f"{order}:removed,notuptodate,changed,unsat_recommends,new"


@pytest.mark.parametrize("text", ["-removed", "-removed,+new", "-lexleximax[-removed,-new,-changed]"])
def test_combinations_never_change_a_meaning(text):
    with pytest.raises(InputError, match="--combinations"):
        combine(text)


def test_an_algorithm_runs_only_on_criteria_that_it_is_for():
    runs = Schedule([EDITOR], ["leximax", "pareto", "pareto:removed,new"], ["mss", "bioptsat"]).runs(1)
    pairs = [(run.criteria, run.solver.name) for run in runs]
    assert pairs == [("leximax", "mss"), ("pareto:removed,new", "bioptsat")]


@pytest.mark.parametrize(("algorithms", "names"), [([], ["auto", "mccs"]), (["none"], ["mccs"])])
def test_other_solvers_run_beside_ours(algorithms, names):
    assert [run.solver.name for run in Schedule([EDITOR], [], algorithms, ["mccs"]).runs(1)] == names


@pytest.mark.parametrize(
    ("paths", "criteria", "order", "count"),
    [
        ([EDITOR], [], "lex", 2),
        ([], [], "lex", 3),
        ([CLASH], [], None, 1),
        ([], ["-removed,-changed"], None, 2),
    ],
)
def test_options_narrow_an_answers_file(paths, criteria, order, count):
    assert len(Schedule(paths, criteria, answers=FIXTURES / "answers.jsonl", order=order).runs(1)) == count


def test_options_select_records():
    schedule = Schedule([EDITOR], [], ["none"], ["mccs", "aspcud"], [10], order="lex")
    assert [record.solver for record in schedule.recorded(FIXTURES / "results-v1.jsonl")] == [
        "mccs",
        "aspcud",
    ]
    with pytest.raises(InputError, match="no result matches"):
        Schedule([], timeouts=[3]).recorded(FIXTURES / "results-v1.jsonl")
