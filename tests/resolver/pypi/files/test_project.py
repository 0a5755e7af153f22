import pytest

from resolver import InputError
from resolver.pypi.files.project import read_project
from resolver.pypi.files.sniffing import is_python_file
from resolver.pypi.model import Lock
from tests.resolver.pypi.files.samples import TARGET, saved

PYPROJECT = """\
[project]
name = "My_App"
requires-python = ">=3.9"
dependencies = [
    # "web>=1",
    "web>=1",
    "old; python_version < '3.10'",
]
[project.optional-dependencies]
Fast_Path = ["speed"]
all = ["my-app[fast-path,all]", "more"]
[dependency-groups]
test = ["check", "my.app[fast_path]"]
dev = [{ include-group = "Test" }, "web>=1"]
loop = [{ include-group = "loop" }]
[tool.uv]
constraint-dependencies = ["lib<2"]
sources = { more = { path = "../more" } }
"""


def listed(stated):
    return [(str(each.requirement), each.line) for each in stated]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_requirements_file_means_the_same_however_it_is_saved(tmp_path, encoding, end):
    text = "web[a] >= 1, \\\n <2  # café\n\nwin; os_name == 'nt'\nlib==1 \\ \n  --hash sha256:ab\n--pre"
    project = read_project(saved(tmp_path / "r.txt", text.replace("\n", end).encode(encoding)), TARGET)
    assert listed(project.requirements) == [("web[a]<2,>=1", 1), ("lib==1", 5)]
    assert project.prereleases


def test_included_files_are_found_beside_the_file_that_names_them(tmp_path, monkeypatch):
    monkeypatch.setenv("TOKEN", "t")
    saved(tmp_path / "sub/base.in", "-c../caps.txt\nweb\n--extra-index-url=https://b.invalid")
    saved(tmp_path / "caps.txt", "\nlib<2")
    text = "-r sub/base.in\n--requirement 'sub/base.in'\n-i https://${TOKEN}@a.invalid/simple"
    project = read_project(saved(tmp_path / "r.in", text), TARGET)
    assert (listed(project.requirements), listed(project.constraints)) == ([("web", 2)], [("lib<2", 2)])
    assert project.requirements[0].source == str(tmp_path / "sub/base.in")
    assert (project.index_url, project.extra_index_urls) == (
        "https://t@a.invalid/simple",
        ("https://b.invalid",),
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("-e .", "editable"),
        ("-e git+https://me:secret@a.invalid/x@v1.0#egg=x", r"a.invalid/x.*editable|\*\*\*\*@v1.0.*editable"),
        ("x @ https://me:se/cret@a.invalid/x.whl", "URL or a path"),
        ("x @ https://a.invalid/x.whl?token=secret", "URL or a path"),
        ("git+https://secret@a.invalid/x", "URL or a path"),
        ("git+https://a.invalid/x@v1.0", "a.invalid/x@v1.0"),
        ("x-1.0-py3-none-any.whl", "URL or a path"),
        ("vendor/x", "URL or a path"),
        ("-r https://me:secret@a.invalid/r.txt", "is a URL"),
        ("-r r.txt", "including itself"),
        ("-r gone.txt", "cannot be read"),
        ("-i https://${UNSET_HERE}@a.invalid", "UNSET_HERE is not set"),
        ("-i 'https://me:secret@a.invalid", "left open"),
        ("--find-links wheels", "cannot be honoured"),
        ("--hash=sha256:ab", "belongs to no requirement"),
        ("x==${HIDDEN}", "not a requirement"),
        ("x=1.0", "not a requirement"),
        ("x; os_name ~= 'a'", "no meaning"),
        ("x  # see C:\\\ny", "skip the next line"),
    ],
)
def test_what_cannot_be_honoured_is_refused_with_its_line_and_no_password(tmp_path, monkeypatch, line, cause):
    monkeypatch.setenv("HIDDEN", "secret")
    with pytest.raises(InputError, match=rf"r\.txt:2: .*({cause})") as raised:
        read_project(saved(tmp_path / "r.txt", f"web\n{line}\n"), TARGET)
    assert "cret" not in raised.value.cause


@pytest.mark.parametrize(
    ("extras", "groups", "expected"),
    [
        ([], [], []),
        (["fast.path"], [], [("speed", 10)]),
        ([], ["dev"], [("check", 13), ("speed", 10), ("web>=1", 14)]),
    ],
)
def test_extras_and_groups_add_to_the_dependencies(tmp_path, extras, groups, expected):
    project = read_project(saved(tmp_path / "pyproject.toml", PYPROJECT), TARGET, extras, groups)
    assert listed(project.requirements) == [("web>=1", 6), *expected]
    assert listed(project.constraints) == [("lib<2", 17)]


def test_a_uv_lock_chooses_every_extra_and_group(tmp_path):
    text = PYPROJECT.replace("loop = ", "# ").replace("sources = ", "# ")
    project = read_project(saved(tmp_path / "pyproject.toml", text), TARGET, lock=Lock({}, "uv"))
    assert {each.requirement.name for each in project.requirements} == {"web", "speed", "more", "check"}


@pytest.mark.parametrize(
    ("text", "chosen", "cause"),
    [
        (PYPROJECT, {"extras": ["all"]}, ":18: `tool.uv.sources` gives `more`"),
        (PYPROJECT, {"extras": ["fats"]}, "no extra `fats`: the project has fast-path, all"),
        (PYPROJECT, {"groups": ["loop"]}, ":15: .*including itself"),
        (PYPROJECT + "override-dependencies = ['a']", {}, ":19: `tool.uv.override-dependencies`"),
        (PYPROJECT + "index = [{ url = 'https://a.invalid' }]", {}, ":19: `tool.uv.index`"),
        (PYPROJECT.replace("3.9", "3.12"), {}, ":3: this needs Python >=3.12"),
        ("[project]\ndynamic = ['dependencies']", {}, ":2: the dependencies are dynamic"),
        ("[project]\ndynamic = ['optional-dependencies']", {"extras": ["a"]}, ":2: the extras are dynamic"),
        ("[tool.poetry.dependencies]\nweb = '^1'", {}, ":1: Poetry's"),
        ("[tool.black]", {}, "no `project` table"),
        ("[project]\ndependencies = 'web'", {}, ":2: `project.dependencies` must be an array"),
        ("[project]\ndependencies = [\n'x @ file:///x']", {}, ":3: .*URL or a path"),
        ("[project]\nname = \n", {}, ":2: this is not TOML"),
        ("lock-version = '1.0'", {}, "this is a lock"),
    ],
)
def test_a_pyproject_that_cannot_be_honoured_is_refused(tmp_path, text, chosen, cause):
    with pytest.raises(InputError, match=cause):
        read_project(saved(tmp_path / "pyproject.toml", text), TARGET, **chosen)


@pytest.mark.parametrize(
    ("data", "source", "expected"),
    [
        ("# pins\nweb==1.0\n".encode("utf-16"), "-", True),
        (b"web\n", "requirements.in", True),
        (PYPROJECT.encode(), "-", True),
        (b"package: web\nversion: 1\ndepends: lib >= 2\n", "requirements.txt", False),
        (b"\x1f\x8b\x08\x00", "a.cudf.gz", False),
    ],
)
def test_python_files_are_told_from_others(data, source, expected):
    assert is_python_file(data, source) is expected
