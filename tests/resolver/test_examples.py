"""The pip-like and conda-like examples, on their own catalogues and on real ones."""

import json
import lzma
import re
import runpy
import shlex
import subprocess
import sys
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


def run(example, *arguments, folder=None):
    """What an example prints, and its exit code."""
    command = [sys.executable, ROOT / "examples" / example, *arguments]
    ended = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    return ended.stdout + ended.stderr, ended.returncode


@pytest.fixture
def pip_like(monkeypatch, capsys):
    def run_here(*arguments):
        monkeypatch.setattr("sys.argv", ["pip_like.py", *map(str, arguments)])
        try:
            runpy.run_path(str(ROOT / "examples/pip_like.py"), run_name="__main__")
        except SystemExit as ending:
            return f"{capsys.readouterr().out}{ending.code}\n"
        return capsys.readouterr().out

    return run_here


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


def test_uv_s_scenarios_get_their_plans_and_their_causes(corpus, tmp_path, pip_like):
    for name, scenario in json.loads((corpus / "catalogues/packse.json").read_text()).items():
        (tmp_path / "index.json").write_text(json.dumps(scenario["index"]))
        python = ["--python", scenario["python"]] if "python" in scenario else []
        printed = pip_like(tmp_path / "index.json", *scenario["requires"], *python)
        plan = dict(re.findall(r"(?m)^(\S+)==(\S+)", printed))
        assert printed.startswith("No plan exists") != scenario["possible"], name
        assert plan == scenario.get("plan", plan), name
        assert scenario.get("says", "") in printed.lower(), name


def test_pip_like_keeps_a_locked_release_that_was_yanked_and_names_bad_metadata(tmp_path, pip_like):
    releases = {"1": {}, "2": {"yanked": "leaks"}, "3": {"dependencies": ["not a requirement"]}}
    (index := tmp_path / "index.json").write_text(json.dumps({"lib": releases}))
    (lock := tmp_path / "lock").write_text('{"lib": "2.0"}')
    assert pip_like(index, "lib[extra]").startswith("lib==1 ")
    assert pip_like(index, "lib[extra]", "-c", "lib==2").startswith("lib==2 ")
    assert pip_like(index, "lib[extra]", "--lock", lock).startswith("lib==2 ")
    conflict = pip_like(index, "lib>1")
    assert "lib 2 cannot be used unless pinned: yanked (leaks)." in conflict
    assert "lib 3 cannot be used: unreadable metadata" in conflict


def test_conda_like_has_a_lock_constraints_and_a_machine(tmp_path):
    def plan(*arguments):
        printed, code = run("conda_like.py", ROOT / "examples/channel", *arguments, folder=tmp_path)
        assert code == 0, printed
        return printed.splitlines()[:-1]

    assert plan("python", "--machine", "__glibc=2.17") == ["python=3.12.8=h1_0"]
    locked = ["blas=1.1=mkl", "numpy=2.1.0=py312_0", "python=3.12.0=h1_0"]
    assert plan("numpy 2.1.*", "-c", "blas * mkl", "-c", "python <3.12.1", "--lock", "lock") == locked
    assert plan("numpy 2.1.*", "python 3.12.*", "--lock", "lock")[:3] == [*locked[:2], "python=3.12.8=h1_1"]


@pytest.mark.parametrize(
    "arguments",
    [["numpy >=>2"], ["numpy[build_number=1]"], ["numpy", "--machine", "__glibc"], ["numpy", "--lock", "."]],
)
def test_conda_like_refuses_bad_input(arguments):
    printed, code = run("conda_like.py", ROOT / "examples/channel", *arguments)
    assert (code, "Traceback" in printed) == (2, False)


def test_conda_like_says_that_pandas_2_needs_a_newer_python(corpus, tmp_path):
    for subdir in "linux-64", "noarch":
        (tmp_path / subdir).mkdir()
        packed = (corpus / f"catalogues/conda/{subdir}.json.xz").read_bytes()
        (tmp_path / subdir / "repodata.json").write_bytes(lzma.decompress(packed))
    printed, code = run("conda_like.py", tmp_path, "python 3.7.*", "pandas >=2")
    assert code == 1
    assert "pandas >=2 needs a newer python" in printed


def test_the_manual_shows_what_they_print(tmp_path):
    manual = (ROOT / "docs/recipes.md").read_text()
    screens = re.findall(r"^\$ python examples/(.*)\n((?:[^$`].*\n)+)", manual, re.MULTILINE)
    assert len(screens) == 4
    for line, shown in screens:
        example, catalogue, *arguments = shlex.split(line)
        assert run(example, ROOT / catalogue, *arguments, folder=tmp_path)[0] == shown


def test_pip_like_reads_empty_fields_and_a_release_candidate_of_python(tmp_path, pip_like):
    app = {"dependencies": ["lib; implementation_version >= '3.99'"], "requires_python": ">=3.99"}
    projects = {"app": {"1": app}, "lib": {"1": {"dependencies": None, "yanked": ""}}}
    (index := tmp_path / "index.json").write_text(json.dumps(projects))
    assert pip_like(index, "app", "--python", "3.99.0rc1").startswith("lib==1 ")


def test_conda_like_takes_one_build_under_two_spellings_of_its_version(tmp_path):
    record = {"name": "lib", "build": "0", "build_number": 0, "depends": []}
    packages = {f"lib-{version}-0.tar.bz2": record | {"version": version} for version in ("1.0", "1.0.0")}
    (tmp_path / "noarch").mkdir()
    (tmp_path / "noarch/repodata.json").write_text(json.dumps({"packages": packages}))
    printed, code = run("conda_like.py", tmp_path, "lib")
    assert (code, printed[:7]) == (0, "lib=1.0")
