"""Every screen as it prints in a pipe. UPDATE_SNAPSHOTS=1 rewrites snapshots/ and the manual's screens."""

import os
import re
import shutil
from pathlib import Path

import pytest

from cli.commands.reading import EXAMPLE
from tests.cli.program import ROOT

SNAPSHOTS = sorted((Path(__file__).parent / "snapshots").glob("*.txt"))
FILES = {
    "broken.cudf": "package: a\nversion: 1\ninstalled: ture\n\nrequest: \ninstall: a\n",
    "bare.cudf": "package: a\nversion: 1\n",
    "clash.cudf": "\n".join(
        f"package: {name}\nversion: 1\ninstalled: true\n" for name in ("postbox", "courier")
    ),
    "stranger.cudf": "package: ghost\nversion: 1\ninstalled: true\n",
    "pair.mcnf": "h 1 2 0\nh 2 3 0\nh 3 4 0\n"
    "o1 2 -1 0\no1 5 -2 0\no1 1 -4 0\no2 4 -1 0\no2 4 -3 0\no2 2 -4 0\n",
    "gain.opb": "max: 2x1 + x2;\nmin: x1 + x2",
    "none.mcnf": "h 1 0\nh -1 0\no1 1 1 0\n",
    "broken.mcnf": "h 1 0\nh x 0\n",
}


@pytest.fixture(autouse=True)
def _files(tmp_path):
    shutil.copy(EXAMPLE, tmp_path / "example.cudf")
    shutil.copy(ROOT / "tests/cli/desktop.edsp", tmp_path)
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("*.py"))
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def commands(text):
    return re.findall(r"^\$ resolve (.*)$", text, re.MULTILINE)


@pytest.mark.parametrize("snapshot", SNAPSHOTS, ids=lambda path: path.stem)
def test_snapshot(resolve, monkeypatch, snapshot):
    monkeypatch.setenv("RESOLVE_UNIVERSE", "example.cudf")
    screens = []
    for line in commands(snapshot.read_text()):
        code, out, err = resolve(line)
        assert all(len(row) <= 80 or row.startswith("apt-get ") for row in out.split("\n"))
        errors = "".join(f"stderr: {row}".rstrip() + "\n" for row in err.splitlines())
        screens.append(f"$ resolve {line}\n{out}{errors}exit {code}\n")
    if os.environ.get("UPDATE_SNAPSHOTS"):
        snapshot.write_text("\n".join(screens))
    assert "\n".join(screens) == snapshot.read_text()


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md", "docs/apt.md"])
def test_the_manual_shows_what_prints(resolve, page):
    def rerun(block):
        return "".join(f"$ resolve {line}\n{resolve(line).out}" for line in commands(block[0]))

    text, blocks = re.subn(r"(?s)(?<=```console\n).*?(?=```)", rerun, (ROOT / page).read_text())
    if os.environ.get("UPDATE_SNAPSHOTS"):
        (ROOT / page).write_text(text)
    assert blocks
    assert text == (ROOT / page).read_text()
