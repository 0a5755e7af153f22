import re
import subprocess
import sys
from pathlib import Path

import pytest

from moco import read_problem
from moco.algorithms import ALGORITHMS

DOCS = Path(__file__).parents[2] / "docs"


def test_the_librarys_examples_run_as_shown(capsys):
    code, printed, *files = re.findall(r"```\w+\n(.*?)```", (DOCS / "moco.md").read_text(), re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out == printed
    assert [len(read_problem(text.encode()).objectives) for text in files] == [2, 2]


def test_every_algorithm_and_option_is_documented():
    named = set(re.findall(r"`([\w-]+)`", (DOCS / "methods.md").read_text()))
    for table in ALGORITHMS.values():
        for name, entry in table.items():
            words = [word for kind in entry.options.values() if isinstance(kind, tuple) for word in kind]
            assert {name, *entry.options, *words} <= named


@pytest.mark.parametrize("page", ["algorithms.md", "methods.md"])
def test_each_command_begins_its_output_as_shown(page):
    shown = re.findall(r"```console\n\$ resolve (.*)\n((?:.+\n)+?)```", (DOCS / page).read_text())
    assert shown
    for line, start in shown:
        command = [Path(sys.executable).with_name("resolve"), *line.split()]
        assert subprocess.run(command, cwd=DOCS.parent, capture_output=True, text=True).stdout.startswith(
            start
        )
