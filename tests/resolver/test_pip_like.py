"""The pip-like example, on its own index and on resolvelib's cases."""

import json
import lzma
import runpy
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

ROOT = Path(__file__).parents[2]
CASES = [
    *(f"backjump-test-{number}" for number in range(1, 5)),
    *("chalice", "cheroot", "conflict-with-dependency", "different-extras", "issue-134", "pyrex-1.9.8"),
    *("same-package-extras", "same-package", "with-without-extras"),
]


@pytest.fixture
def pip_like(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["pip_like.py", *map(str, arguments)])
        try:
            runpy.run_path(str(ROOT / "examples/pip_like.py"), run_name="__main__")
        except SystemExit as ending:
            return f"{capsys.readouterr().out}{ending.code}\n"
        return capsys.readouterr().out

    return run


def needed(index, plan, requirement, found):
    """Add the projects that a requirement brings to `found`, and fail unless the plan meets it."""
    project = canonicalize_name(requirement.name)
    assert requirement.specifier.contains(plan[project], prereleases=True), requirement
    for extra in {"", *requirement.extras}:
        if (project, extra) not in found:
            found.add((project, extra))
            for each in map(Requirement, index[project][plan[project]]["dependencies"]):
                if not each.marker or each.marker.evaluate({"extra": extra}):
                    needed(index, plan, each, found)


def rank(index, plan, requested):
    """What `newest` counts when nothing is installed. An extra counts as a package, as it does there."""
    found = set()
    for requirement in requested:
        needed(index, plan, requirement, found)

    def lag(project):
        order = sorted(index[project], key=lambda version: (not version.is_prerelease, version))
        return len(order) - 1 - order.index(plan[project])

    direct = {(canonicalize_name(each.name), extra) for each in requested for extra in {"", *each.extras}}
    return sum(lag(project) for project, _ in direct), sum(lag(project) for project, _ in found), len(found)


@pytest.mark.parametrize("name", CASES)
def test_a_case_of_resolvelib_gets_its_conflict_or_a_plan_no_worse(corpus, tmp_path, pip_like, name):
    case = json.loads((corpus / "catalogues/pypi/cases.json").read_text())[name]
    text = lzma.decompress((corpus / f"catalogues/pypi/{case['index']}.json.xz").read_bytes())
    (tmp_path / "index.json").write_bytes(text)
    printed = pip_like(tmp_path / "index.json", *case["requested"], "--lock", tmp_path / "lock")
    if "conflicted" in case:
        assert printed.startswith("No plan exists.")
        assert all(project in printed for project in case["conflicted"])
        return
    assert printed.endswith("# Proven best.\n")
    index = {
        canonicalize_name(project): {Version(label): each for label, each in releases.items() if label[0].isdigit()}
        for project, releases in json.loads(text).items()
    }
    requested = [Requirement(each) for each in case["requested"]]
    pins = json.loads((tmp_path / "lock").read_text())
    ours = rank(index, {project: Version(label) for project, label in pins.items()}, requested)
    if case["resolved"]:
        assert ours <= rank(index, {each: Version(label) for each, label in case["resolved"].items()}, requested)
