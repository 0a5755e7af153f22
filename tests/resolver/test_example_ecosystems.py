"""The examples follow the rules of pip and conda, or say what they cannot honour."""

import json
import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(monkeypatch, capsys):
    def run(example, *arguments):
        monkeypatch.setattr("sys.argv", [example, *map(str, arguments)])
        ending = ""
        try:
            runpy.run_path(str(EXAMPLES / example))["main"]()
        except SystemExit as error:
            ending = f"exit {error.code}"
        return "".join(capsys.readouterr()) + ending

    return run


@pytest.fixture
def pip(run, tmp_path):
    def pip(index, *arguments):
        (tmp_path / "index.json").write_text(json.dumps(index))
        return run("pip_like.py", tmp_path / "index.json", *arguments)

    return pip


@pytest.fixture
def conda(run, tmp_path):
    def conda(builds, *arguments):
        subdirs = {"linux-64": {}, "noarch": {}}
        for text, fields in builds.items():
            name, version, build = text.split("=")
            record = {"name": name, "version": version, "build": build, "build_number": 0} | fields
            subdirs[record.get("subdir", "noarch")][f"{name}-{version}-{build}.conda"] = record
        for subdir, records in subdirs.items():
            (tmp_path / subdir).mkdir(exist_ok=True)
            (tmp_path / subdir / "repodata.json").write_text(json.dumps({"packages.conda": records}))
        return run("conda_like.py", tmp_path, *arguments)

    return conda


def needs(*requirements):
    return {"dependencies": requirements}


def plan(printed):
    return {line.split()[0] for line in printed.splitlines() if not line.startswith("#")}


@pytest.mark.parametrize(
    ("bound", "taken"), [("==2b1", "2b1"), (">=2a1", "2b1"), (">1.5", "2b1"), (">=1", "1.5"), ("", "1.5")]
)
def test_a_dependency_admits_a_prerelease_as_pep_440_says(pip, bound, taken):
    index = {
        "app": {"1": needs("kit", "wire")},
        "kit": {"1": {}, "2": needs(f"wire{bound}"), "3rc1": needs("wire==2b1")},
        "wire": {"1": {}, "1.5": {}, "2b1": {}},
    }
    assert plan(pip(index, "app")) == {"app==1", "kit==2", f"wire=={taken}"}


@pytest.mark.parametrize(
    ("release", "provided"),
    [
        ({}, False),
        (needs("lib; extra == 'other'"), False),
        (needs("lib; extra == 'Fast_IO' and python_version < '3'"), True),
        (needs("lib; 'fast-io' == extra"), True),
        ({"provides_extra": ["fast_io"]}, True),
    ],
)
def test_a_missing_extra_is_named(pip, release, provided):
    printed = pip({"app": {"1": release}, "lib": {"1": {}}}, "app[fast.io]")
    assert "app==1" in plan(printed)
    assert ("app 1 does not provide the extra fast-io" in printed) != provided


@pytest.mark.parametrize(
    ("newer", "said"),
    [
        ({"2": needs("lib @ file:///lib.whl")}, "lib is required from a URL"),
        ({"2": {"requires_python": "three"}}, "app 2 was passed over: unreadable metadata"),
        ({"2": needs("lib==1")}, "app 2 was passed over: it needs lib==1, which is yanked"),
        ({"2-final-b": {}}, "no PEP 440 version"),
    ],
)
def test_pip_like_says_why_it_passed_over_a_release(pip, newer, said):
    printed = pip({"app": {"1": {}} | newer, "lib": {"1": {"yanked": True}}}, "app")
    assert plan(printed) == {"app==1"}
    assert said in printed


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["lib==1"], "lib 1 is yanked"),
        (["app", "lib; python_version < '3'"], "its marker does not hold"),
        (["app", "-c", "app[cli]"], "cannot have extras\nexit 2"),
        (["app", "--upgrade", "ap"], "no such project\nexit 2"),
    ],
)
def test_pip_like_drops_nothing_that_was_typed(pip, arguments, said):
    assert said in pip({"app": {"1": {}}, "lib": {"1": {"yanked": True}}}, *arguments)


@pytest.mark.parametrize(
    ("better", "worse"),
    [
        ({"build_number": 1}, {"subdir": "linux-64", "timestamp": 1_700_000_000_000}),
        ({"subdir": "linux-64"}, {"timestamp": 1_700_000_000_000}),
        ({"timestamp": 1_700_000_000}, {"timestamp": 1_600_000_000_000}),
        ({}, {"build_number": 1, "track_features": "debug"}),
        ({"track_features": "a"}, {"build_number": 1, "track_features": "a b"}),
        ({"track_features": "a"}, {"build_number": 1, "track_features": "a,b"}),
        ({"build_number": 1, "depends": ["dep 1"]}, {"depends": ["dep"]}),
        ({"depends": ["dep 2"]}, {"timestamp": 1_700_000_000_000, "depends": ["dep 1"]}),
        ({}, {"build_number": 1, "constrains": ["__glibc <2"]}),
    ],
)
def test_builds_rank_as_in_conda(conda, better, worse):
    for good, bad in "ab", "ba":
        builds = {f"lib=1={good}": better, f"lib=1={bad}": worse, "dep=1=0": {}, "dep=2=0": {}}
        assert f"lib=1={good}" in plan(conda(builds, "lib"))


@pytest.mark.parametrize(
    ("subdir", "facts"),
    [
        ("linux-64", {"__unix", "__linux", "__glibc", "__archspec 1 x86_64"}),
        ("linux-aarch64", {"__unix", "__linux", "__glibc"}),
        ("osx-arm64", {"__unix", "__osx"}),
        ("win-64", {"__win", "__archspec 1 x86_64"}),
    ],
)
def test_each_platform_has_its_own_virtual_packages(conda, subdir, facts):
    for fact in "__unix", "__linux", "__glibc", "__osx", "__win", "__cuda", "__archspec 1 x86_64":
        printed = conda({"lib=1=0": {"depends": [fact]}}, "lib", "--subdir", subdir)
        assert ("lib=1=0" in printed) == (fact in facts), fact


@pytest.mark.parametrize("spec", ['dep[when="__unix"]', "dep[license=MIT]", "dep[flags=[gpu]]", "other::dep"])
def test_a_spec_that_is_not_supported_is_refused_or_named(conda, spec):
    builds = {"lib=1=0": {}, "lib=2=0": {"depends": [spec]}, "dep=1=0": {}}
    assert f"# Warning: lib=2=0 cannot be used: {spec!r}" in conda(builds, "lib")
    assert conda(builds, spec).endswith("exit 2")


@pytest.mark.parametrize(
    "option", ["--subdir=linux64", "--subdir=noarch", "--machine=cuda=12", "--machine=__cuda=1..2"]
)
def test_a_machine_that_cannot_be_is_refused(conda, option):
    assert conda({"lib=1=0": {"depends": ["__cuda >=1"]}}, "lib", option).endswith("exit 2")


@pytest.mark.parametrize("asked", ["app", "kernels"])
def test_a_cuda_machine_gets_the_gpu_build_of_the_newest_version(conda, asked):
    builds = {
        "app=1=0": {"depends": ["kernels"]},
        "kernels=1=cpu": {},
        "kernels=2=cpu": {},
        "kernels=2=gpu": {"build_number": 200, "depends": ["runtime 1", "__cuda"]},
        **{f"runtime={version}=0": {} for version in (1, 2, 3)},
    }
    assert "kernels=2=gpu" in plan(conda(builds, asked, "--machine", "__cuda=12"))
    assert "kernels=2=cpu" in plan(conda(builds, asked))
    assert "kernels=2=cpu" in plan(conda(builds, asked, "--machine", "__cuda=12", "-c", "runtime 3"))


def test_a_build_pattern_ignores_case(conda):
    assert plan(conda({"lib=1=mkl_0": {}}, "lib * MKL*")) == {"lib=1=mkl_0"}
