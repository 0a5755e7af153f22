"""docs/criteria.md and docs/architecture.md against the code."""

import os
import re
from pathlib import Path

import pytest

from criteria import parse_criteria
from criteria.language.parser import PRESETS
from criteria.measures.selection import SELECTIONS

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "criteria.md").read_text()


def test_the_presets_stand_for_what_the_page_says():
    table = PAGE.partition("| Preset |")[2].partition("\n\n")[0]
    rows = dict(re.findall(r"^\| `(\w+)` \| `(\S+)` \|", table, re.MULTILINE))
    assert rows.keys() == PRESETS.keys() - {"leximax", "balanced", "pareto"}
    for preset, text in rows.items():
        assert parse_criteria(preset) == parse_criteria(text)


def test_every_set_is_listed():
    table = PAGE.partition("| Set | Holds |")[2].partition("\n\n")[0]
    first_cells = " ".join(re.findall(r"^\| (.*?) \|", table, re.MULTILINE))
    assert set(re.findall(r"\w+", first_cells)) == SELECTIONS.keys()


def test_the_screen_is_what_prints(resolve):
    line, shown = re.search(r"(?s)```console\n\$ resolve (.*?)\n(.*?)```", PAGE).groups()
    printed = resolve(line).out
    if os.environ.get("UPDATE_SNAPSHOTS"):
        (DOCS / "criteria.md").write_text(PAGE.replace(f"{line}\n{shown}```", f"{line}\n{printed}```"))
    else:
        assert shown == printed


@pytest.mark.parametrize("page", ["criteria.md", "architecture.md"])
def test_the_examples_print_what_their_comments_say(capsys, page):
    names, blocks = {}, re.findall(r"(?s)```python\n(.*?)```", (DOCS / page).read_text())
    assert blocks
    for code in blocks:
        exec(code, names)
        assert capsys.readouterr().out == code.rpartition("# ")[2]
