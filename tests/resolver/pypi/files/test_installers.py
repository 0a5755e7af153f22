"""pip and uv judge the locks that the command writes."""

import json
import shlex
import subprocess
import sys
import tomllib

import pytest

from tests.resolver.pypi.server import Server, isolate

uv = pytest.importorskip("uv")

PROJECTS = {
    "web": {
        "1.0": ["lib<2", "gone", "win; os_name == 'nt'"],
        "2.0": ["lib>=2", "new", "win; os_name == 'nt'"],
    },
    "lib": {"1.0": [], "2.0": {"tags": ["py3-none-any", "cp311-abi3-win_amd64"]}},
    **{name: {"1.0": []} for name in ("gone", "new", "win")},
    "still": {"1.0": [], "2.0": []},
}
PYPROJECT = """\
[project]
name = "app"
version = "1"
requires-python = ">=3.11"
dependencies = ["web{}", "still{}"]
"""
PLANNED = {"web": "2.0", "lib": "2.0", "new": "1.0", "still": "1.0"}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs programs in a project whose requirements are capped until the test has made its old lock."""
    isolate(monkeypatch, tmp_path)
    monkeypatch.setenv("UV_PYTHON", sys.executable)
    (tmp_path / "pyproject.toml").write_text(PYPROJECT.format("<2", "<2"))
    programs = {"uv": [uv.find_uv_bin()], "pip": [sys.executable, "-m", "pip", "--disable-pip-version-check"]}
    programs["resolve"] = [sys.executable, "-c", "from cli.programs.resolve import main; main()"]

    def run(command):
        program, *words = shlex.split(command.replace("INDEX", f"--index-url {server.url}"))
        if program == "resolve":
            (tmp_path / "pyproject.toml").write_text(PYPROJECT.format("", ""))
        done = subprocess.run([*programs[program], *words], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    with Server(PROJECTS) as server:
        yield run


def installed(run):
    run("uv pip check --python env")
    return {
        each["name"]: each["version"] for each in json.loads(run("uv pip list --python env --format json"))
    }


def test_pip_installs_a_rewritten_lock_and_uv_would_write_the_same(run, tmp_path):
    compiling = "uv pip compile pyproject.toml --universal --generate-hashes --no-header INDEX -o lock.txt"
    run(compiling)
    run("resolve upgrade web --pypi pyproject.toml --lock lock.txt -o lock.txt INDEX")
    assert (tmp_path / "lock.txt").read_text() == run(compiling)
    run("uv venv env")
    run("pip --python env install --require-hashes -r lock.txt INDEX")
    assert installed(run) == PLANNED


def test_uv_installs_a_rewritten_pylock(run, tmp_path):
    run("uv pip compile pyproject.toml --universal INDEX -o pylock.toml")
    run("resolve upgrade web --pypi pyproject.toml --lock pylock.toml -o pylock.toml INDEX")
    assert 'name = "win"' in (tmp_path / "pylock.toml").read_text()
    run("uv venv env")
    run("uv pip install --python env -r pylock.toml INDEX")
    assert installed(run) == PLANNED


def test_the_printed_command_moves_a_uv_lock_to_the_plan(run, tmp_path):
    run("uv lock INDEX")
    screen = run("resolve upgrade web --pypi pyproject.toml --lock uv.lock INDEX")
    [command] = [line[line.index("uv lock") :] for line in screen.splitlines() if "uv lock -" in line]
    assert "--default-index=http://127.0.0.1" in command
    run(command)
    packages = tomllib.loads((tmp_path / "uv.lock").read_text())["package"]
    assert {each["name"]: each["version"] for each in packages} == PLANNED | {"app": "1", "win": "1.0"}
