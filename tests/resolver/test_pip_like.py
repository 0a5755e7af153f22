"""The pip-like example, on its own index and on resolvelib's cases."""

import json
import lzma
import re
import runpy
import shlex
from contextlib import suppress
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import InvalidVersion, Version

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


@pytest.mark.parametrize("name", CASES)
def test_a_case_of_resolvelib_gets_its_conflict_or_its_plan(corpus, tmp_path, pip_like, name):
    case = json.loads((corpus / "catalogues/pypi/cases.json").read_text())[name]
    text = lzma.decompress((corpus / f"catalogues/pypi/{case['index']}.json.xz").read_bytes())
    (tmp_path / "index.json").write_bytes(text)
    printed = pip_like(tmp_path / "index.json", *case["requested"], "--lock", tmp_path / "lock")
    index = read_index(text)
    if "conflicted" in case:
        assert printed.startswith("No plan exists.")
        assert all(project in printed for project in case["conflicted"])
        return
    if name == "pyrex-1.9.8":  # resolvelib gives up, and the index shows that there is no plan
        assert "oslo.utils (>=2.0.0)" in index["python-novaclient"][Version("2.27.0")]["dependencies"]
        assert all("netifaces" in str(each) for at, each in index["oslo-utils"].items() if at.major >= 2)
        assert not index["netifaces"]
        assert printed.startswith("No plan exists.")
        return
    assert printed.endswith("# Proven best.\n")
    pins = json.loads((tmp_path / "lock").read_text())
    # That plan leaves out urllib3, which botocore needs on any Python but 3.4.
    expected = case["resolved"] | ({"urllib3": "1.25.8"} if name == "chalice" else {})
    ours, theirs = ({each: Version(label) for each, label in plan.items()} for plan in (pins, expected))
    assert ours == theirs
    found = set()
    for requirement in map(Requirement, case["requested"]):
        needed(index, ours, requirement, found)
    assert {project for project, _ in found} == ours.keys()


def read_index(text):
    index = {}
    for project, releases in json.loads(text).items():
        known = index[canonicalize_name(project)] = {}
        for label in releases if isinstance(releases, dict) else ():
            with suppress(InvalidVersion):
                known[Version(label)] = releases[label]
    return index


def test_the_manual_shows_what_it_prints(pip_like, monkeypatch, tmp_path):
    manual = (ROOT / "docs/library.md").read_text()
    screens = re.findall(r"^\$ python examples/pip_like.py (.*)\n((?:[^$`].*\n)+)", manual, re.MULTILINE)
    assert len(screens) == 3
    monkeypatch.chdir(tmp_path)
    for line, shown in screens:
        index, *arguments = shlex.split(line)
        assert pip_like(ROOT / index, *arguments) == shown
