"""docs/apt.md against the code."""

import re
from pathlib import Path

from tests.resolver.debian.scenarios import package, scenario

PAGE = (Path(__file__).parents[3] / "docs" / "apt.md").read_text()


def test_the_default_criteria_are_as_the_page_says():
    defaults = [scenario([package("a")], Upgrade_All=upgrade).criteria for upgrade in (False, True)]
    assert re.findall(r"^lost\(required\),\S+$", PAGE, re.MULTILINE) == defaults
