"""docs/limits.md against the code."""

import re
from pathlib import Path

import pytest

from criteria.language import syntax
from cudf_parser import source
from cudf_parser.reading import index
from moco.formats import draft
from resolver.pypi.osv import sources

PAGE = (Path(__file__).parents[1] / "docs" / "limits.md").read_text()
LIMITS = {
    "Size, after decompression": f"{source.MAX_BYTES >> 20} MiB",
    "One line": f"{source.MAX_LINE_BYTES >> 20} MiB",
    "Packages": f"{index.MAX_PACKAGES:,}",
    "Lines in a stanza": f"{index.MAX_STANZA_LINES:,}",
    "Characters": f"{syntax.MAX_LENGTH:,}",
    "Depth of brackets": f"{syntax.MAX_NESTING:,}",
    "A variable's number": f"{draft.MAX_VARIABLE:,}",
    "Objectives": f"{draft.MAX_OBJECTIVES:,}",
    "Digits in an integer": f"{draft.MAX_DIGITS:,}",
    "One record in a folder or a zip": f"{sources.MOST_BYTES >> 20} MiB",
}


@pytest.mark.parametrize("what", LIMITS)
def test_the_page_states_the_limit_in_force(what):
    assert re.findall(rf"\| {what} \| (.*) \|", PAGE) == [LIMITS[what]]
