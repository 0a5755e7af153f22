"""docs/criteria.md against the code."""

import re
from pathlib import Path

from criteria import parse_criteria
from criteria.language.parser import PRESETS
from criteria.measures.selection import SELECTIONS

PAGE = (Path(__file__).parents[2] / "docs" / "criteria.md").read_text()


def test_the_presets_stand_for_what_the_page_says():
    rows = dict(re.findall(r"^\| `(\w+)` \| `(removed,\S+)` \|", PAGE, re.MULTILINE))
    assert rows.keys() == PRESETS.keys() - {"leximax", "pareto"}
    for preset, text in rows.items():
        assert parse_criteria(preset) == parse_criteria(text)


def test_every_set_is_listed():
    table = PAGE.partition("| Set | Holds |")[2].partition("\n\n")[0]
    first_cells = " ".join(re.findall(r"^\| (.*?) \|", table, re.MULTILINE))
    assert set(re.findall(r"\w+", first_cells)) == SELECTIONS.keys()


def test_the_example_prints_what_its_comment_says(capsys):
    code = PAGE.partition("```python\n")[2].partition("```")[0]
    exec(code, {})
    assert capsys.readouterr().out == code.rpartition("# ")[2]
