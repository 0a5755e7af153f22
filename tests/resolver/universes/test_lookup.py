"""Packages as people type them."""

import pytest

from cudf_parser import Atom, Declaration, InputError, Package, Universe
from resolver import Release, build_universe, find_atom


def labelled(name, labels):
    return [Package(name, number, properties={"number": label}) for number, label in labels.items()]


UNIVERSE = Universe(
    [
        Package("foo", 1),
        Package("foo", 3),
        Package("ppx%5ftools", 1),
        Package("postfix", 1, provides=(Atom("mta"), Atom("mailer--virtual"), Atom("api", "=", 4))),
        *labelled("lib", {10: "1.9", 20: "1.10~rc1", 30: "1.10", 40: "1:0.5"}),
        *labelled("odd", {1: "2", 2: "git", 3: "1.0"}),
        *[Package("many", version) for version in range(1, 2001)],
    ],
    {"number": Declaration("string", "")},
)


@pytest.mark.parametrize(
    ("text", "atom"),
    [
        ("foo", Atom("foo")),
        ("foo=3", Atom("foo", "=", 3)),
        ("foo==3", Atom("foo", "=", 3)),
        (" foo >= 2 ", Atom("foo", ">=", 2)),
        ("foo!=1", Atom("foo", "!=", 1)),
        ("ppx_tools", Atom("ppx%5ftools")),
        ("ppx%5ftools", Atom("ppx%5ftools")),
        ("mta", Atom("mta")),
        ("mailer", Atom("mailer--virtual")),
        ("api>3", Atom("api", ">", 3)),
        ("lib=1.10", Atom("lib", "=", 30)),
        ("lib=20", Atom("lib", "=", 20)),
        ("lib>=1.9.5", Atom("lib", ">=", 20)),
        ("lib>1.10~rc2", Atom("lib", ">=", 30)),
        ("lib<2.0", Atom("lib", "<=", 30)),
        ("odd=2", Atom("odd", "=", 1)),
    ],
)
def test_either_spelling_finds_the_atom(text, atom):
    assert find_atom(UNIVERSE, text) == atom


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("postfx", "no package is named postfx; did you mean postfix?"),
        ("PPX_tool", "no package is named PPX_tool; did you mean ppx_tools?"),
        ("zzz", "no package is named zzz"),
        ("foo=2", "foo has no version 2; it has 1, 3"),
        ("foo>3", "foo has no version > 3; it has 1, 3"),
        ("lib=1.11", "lib has no version 1.11; it has 1.9, 1.10~rc1, 1.10, 1:0.5"),
        ("lib<1.0", "lib has no version < 1.0; it has 1.9, 1.10~rc1, 1.10, 1:0.5"),
        ("lib>2:1.0", "lib has no version > 2:1.0; it has 1.9, 1.10~rc1, 1.10, 1:0.5"),
        ("odd>=1.5", "odd has no version 1.5; it has 2, git, 1.0"),
        ("api=5", "api has no version 5; it is only provided, by postfix"),
    ],
)
def test_what_is_unknown_gets_its_neighbours(text, message):
    with pytest.raises(InputError) as error:
        find_atom(UNIVERSE, text)
    assert str(error.value) == message


def test_a_long_list_of_versions_is_cut():
    with pytest.raises(InputError, match=r"2000 versions: 1, \.\.\., 1990, .*, 2000$"):
        find_atom(UNIVERSE, "many=2001")


@pytest.mark.parametrize("text", ["", "=2", "foo=", "foo=>2", "foo>=1<2", "foo=1 2"])
def test_malformed_text_is_told_the_forms(text):
    with pytest.raises(InputError, match="foo=2"):
        find_atom(UNIVERSE, text)


def test_a_built_universe_keeps_its_numbers_to_itself():
    universe = build_universe([Release("lib", label) for label in ("1.0", "1.5", "2.0")])
    assert [p.properties["label"] for p in universe.matching(find_atom(universe, "lib>=2"))] == ["2.0"]
    with pytest.raises(InputError, match="no version 1;"):
        find_atom(universe, "lib=1")
