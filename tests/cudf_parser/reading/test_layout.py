"""Whatever a sample says of a document, the document reads the same."""

from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cudf_parser import InputError, loads
from cudf_parser.reading import index
from cudf_parser.reading.layout import Layout, sample_layout
from tests.cudf_parser.contents import contents

PREAMBLE = 'preamble: \nproperty: size: nat = [0], note: string = [""], wants: vpkgformula = [true!]\n\n'
ORDERS = (("size", "note", "wants"), ("size", "note"), ("size", "wants"), ("note",), ())
STANZA = [
    *("package: a", "version: 1", "depends: b | c > 1 , d", "conflicts: a , b", "provides: e , f = 2"),
    *("installed: true", "keep: package", "size: 12", "note: one two", "wants: b , c"),
]
STRAYS = [
    *("# remark", " ", "\t, g", "  , h", " x", " installed: true", "\tinstall: a", " size: 1", " 3", ""),
    *("size: 4", "instaled: true", "colour: red", "depends: z"),
]


def reading(text, layout):
    with patch.object(index, "sample_layout", return_value=layout):
        try:
            document = loads(text)
            return contents(document), document.warnings
        except InputError:
            return "refused"


@given(st.randoms(use_true_random=True))
def test_layout_never_change_the_meaning(rng):
    for _ in range(10):
        lines = STANZA[:2] + [line for line in STANZA[2:] if rng.random() < 0.7]
        for _ in range(rng.randint(0, 2)):
            lines.insert(rng.randint(1, len(lines)), rng.choice(STRAYS))
        at = rng.randrange(len(lines))
        if lines[at] and rng.random() < 0.5:
            cut = rng.randint(1, len(lines[at]))
            lines[at] = f"{lines[at][:cut]}\n {lines[at][cut:]}"
        text = PREAMBLE + "\n".join(lines) + rng.choice(["\n", "\n\npackage: z\nversion: 1\n"])
        expected = reading(text, Layout())
        for layout in (Layout(ORDERS), Layout((), untidy=True), Layout(ORDERS, untidy=True)):
            assert reading(text, layout) == expected, text


def test_a_sample_finds_the_orders_commonest_first():
    usual, rare = (
        "package: a\nversion: 1\nnote: x\nsize: 1\n\n",
        "package: b\nversion: 1\nsize: 1\nodd: 1\n\n",
    )
    data = ((rare + usual * 3) * 2000).encode()
    assert sample_layout(data, {"size", "note"}) == Layout((("note", "size"), ("size",)))
    assert sample_layout(data[:9000], {"size", "note"}) == Layout()


@pytest.mark.parametrize("line", ["# remark", " more", "\tmore"])
def test_comments_and_wrapped_lines_need_no_careful_reading(line):
    stanzas = (
        f"package: p{number}\nversion: 1\ndepends: a\n{line}\nnote: b\n{line}\n\n" for number in range(9)
    )
    with patch.object(index.DocumentIndex, "_read_unusual", side_effect=AssertionError):
        (package,) = loads(PREAMBLE + "".join(stanzas)).universe.versions("p4")
    more = "" if line.startswith("#") else "more"
    assert (package.depends[0][0].name, package.properties["note"]) == (f"a{more}", f"b{more}")
