import ast
import inspect
import json
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cudf_parser import Package, Request, UnknownPackageError, format_solution, load, load_solution, loads
from resolver import Release, build_universe, resolve
from resolver.plans import checker as checker_module
from resolver.plans.checker import Checker
from resolver.universes.bars import Bars
from tests.cudf_parser.contents import WORKSHOP
from tests.universes import cudf_text, installations, problems


@given(problems(max_packages=6), st.randoms(use_true_random=True))
def test_agrees_with_cudf_check(peer, tmp_path, problem, rng):
    universe, request = problem
    (tmp_path / "problem").write_text(cudf_text(universe, request))
    # One installation for each set of broken rules, the fewest first, so that each rule decides some verdict.
    candidates = installations(universe)
    rng.shuffle(candidates)
    checker = Checker(universe, request)
    by_kinds = {frozenset(found.kind for found in checker.violations(each)): each for each in candidates}
    for kinds in sorted(by_kinds, key=len)[:4]:
        preamble = "preamble: \n\n"
        (tmp_path / "solution").write_text(preamble + format_solution(by_kinds[kinds]))
        command = [peer("cudf-check"), "-cudf", tmp_path / "problem", "-sol", tmp_path / "solution"]
        verdict = subprocess.run(command, capture_output=True, text=True).stdout
        assert f"is_solution: {str(not kinds).lower()}" in verdict, cudf_text(universe, request)


@given(problems(), st.randoms(use_true_random=True))
def test_earlier_installations_do_not_change_a_verdict(problem, rng):
    checker = Checker(*problem)
    for installation in rng.choices(installations(problem[0]), k=30):
        assert checker.violations(installation) == Checker(*problem).violations(installation)


def test_conformance(corpus):
    folder = corpus / "conformance"
    expected = json.loads((folder / "expected.json").read_text())

    def is_solution(problem, solution):
        document = load(folder / f"{problem}.cudf", strict=True)
        try:
            installation = load_solution(folder / f"{solution}.cudf", document.universe)
        except UnknownPackageError:
            return False
        return not Checker(document.universe, document.request).violations(installation)

    assert all(is_solution(*pair) for pair in expected["valid_solutions"])
    assert not any(is_solution(*pair) for pair in expected["invalid_solutions"])


@pytest.mark.parametrize(
    ("pairs", "messages"),
    [
        ([("lathe", 4), ("motor", 5)], []),
        (
            [("lathe", 4), ("motor", 2), ("chain", 1), ("belt", 1)],
            [
                "lathe 4 depends on motor >= 3, which nothing installed meets",
                "lathe 4 depends on power, which nothing installed meets",
                "lathe 4 conflicts with chain, but the installation has chain 1",
                "the request removes belt, but the installation has belt 1",
            ],
        ),
        (
            [],
            [
                "lathe 1 has 'keep: package', which the installation breaks",
                "the request installs lathe > 1, which nothing installed meets",
                "the request upgrades motor, which needs exactly one version, none lower than before, "
                "but the installation has none",
            ],
        ),
    ],
)
def test_violations_say_what_is_wrong(pairs, messages):
    document = loads(WORKSHOP)
    installation = frozenset(document.universe.find(*pair) for pair in pairs)
    assert list(map(str, Checker(document.universe, document.request).violations(installation))) == messages


def test_a_package_from_elsewhere_is_a_violation():
    checker = Checker(loads("package: a\nversion: 1\n").universe, Request())
    assert [found.kind for found in checker.violations(frozenset([Package("a", 1)]))] == ["unknown"]


@pytest.mark.parametrize(
    ("fields", "constraints"),
    [({"pinned_only": "yanked"}, []), ({}, ["lib<2"]), ({"provides": [("api", "=", 5)]}, ["api<5"])],
)
def test_a_fault_in_the_encoder_s_bars_is_caught(monkeypatch, fields, constraints):
    releases = [Release("lib", 1, properties={"size": 9}), Release("lib", 2, **fields)]
    request = Request(["lib"], constraints=constraints)
    assert resolve(build_universe(releases), request, "sum(size)").best.values == (9,)
    monkeypatch.setattr(Bars, "of", lambda self, name: [])
    with pytest.raises(RuntimeError, match="the request may not use it"):
        resolve(build_universe(releases), request, "sum(size)")


def test_it_imports_nothing_of_the_resolver():
    nodes = list(ast.walk(ast.parse(inspect.getsource(checker_module))))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {each.split(".")[0] for each in modules} & {"cudf_parser", "criteria", "resolver"} == {
        "cudf_parser"
    }
