"""docs/python.md, followed in the bundled project. UPDATE_SNAPSHOTS=1 rewrites its screens."""

import os
import re
import runpy
import shutil

import pytest

from tests.cli.program import ROOT
from tests.resolver.pypi.server import isolate

PAGE, SHOP = ROOT / "docs/python.md", ROOT / "examples/shop"


@pytest.fixture(autouse=True)
def _shop(monkeypatch, tmp_path):
    shutil.copytree(SHOP, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    isolate(monkeypatch, tmp_path)
    monkeypatch.setenv("PIP_INDEX_URL", "index")
    monkeypatch.setattr("platform.python_version", lambda: "3.11.7")  # The screens name it.


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_shows_what_prints(resolve):
    def rerun(block):
        ended = {line: resolve(line) for line in re.findall(r"(?m)^\$ resolve (.*)$", block[0])}
        assert all(each.code in (0, 1) for each in ended.values()), ended
        return "".join(f"$ resolve {line}\n{each.out}" for line, each in ended.items())

    text, blocks = re.subn(r"(?s)(?<=```console\n).*?(?=```)", rerun, PAGE.read_text())
    if os.environ.get("UPDATE_SNAPSHOTS"):
        PAGE.write_text(text)
    assert blocks
    assert text == PAGE.read_text()


def test_the_readmes_command_fixes_the_example_and_changes_no_file(resolve, monkeypatch, tmp_path):
    (line,) = re.findall(r"(?m)^resolve (.*--pypi.*)", (ROOT / "README.md").read_text().replace("\\\n", ""))
    shutil.copytree(SHOP, tmp_path / "clone/examples/shop")
    monkeypatch.chdir(tmp_path / "clone")
    code, out, _ = resolve(line)
    assert (code, "fixes DEMO-1" in out) == (0, True)
    assert files(tmp_path / "clone/examples/shop") == files(SHOP)


def test_the_recipe_for_ci_fails_until_the_lock_is_fixed(resolve, tmp_path):
    section = PAGE.read_text().partition("## In CI")[2].partition("\n## ")[0]
    fix, gate = (
        f"{line} --advisories advisories" for line in re.findall(r"(?m)^resolve ([^>&\n]*)", section)
    )
    lock = tmp_path / "requirements.txt"

    def passes():
        before = lock.read_text()
        return resolve(gate).code == 0 and lock.read_text() == before

    assert [passes(), resolve(fix).code, passes()] == [False, 0, False]
    project = tmp_path / "pyproject.toml"
    project.write_text(project.read_text().replace("thumbs<2", "thumbs"))
    assert [passes(), passes()] == [False, True]
    lock.write_text(lock.read_text() + "ledger==1.0\n")  # which nothing needs
    assert not passes()
    shutil.rmtree(tmp_path / "advisories")
    assert resolve(gate).code == 2


def test_the_program_prints_what_its_comments_say(capsys):
    (code,) = re.findall(r"(?s)```python\n(.*?)```", PAGE.read_text())
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.*)", code)


def test_the_bundled_index_is_what_its_script_writes(tmp_path):
    shutil.rmtree(tmp_path / "index")
    runpy.run_path(str(tmp_path / "make_index.py"))
    assert files(tmp_path / "index") == files(SHOP / "index")
