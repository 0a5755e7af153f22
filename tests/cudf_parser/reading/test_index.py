"""Wrong or ambiguous text is never misread."""

import pytest

from cudf_parser import Atom, InputError, loads
from cudf_parser.reading import index

PREAMBLE = 'preamble: \nproperty: size: nat = [0], note: string = [""]\n\n'
OTHER = "package: z\nversion: 1\n\n"


def failure(action):
    with pytest.raises(InputError) as caught:
        action()
    assert caught.value.source == "<string>"
    return caught.value.line, caught.value.cause


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("package: a\nversion: 1\ninstalled: ture\n", 3, "expected 'true' or 'false', found 'ture'"),
        ("package: a\nversion: 1\ninstalled: True\n", 3, "expected 'true' or 'false'"),
        ("package: a\nversion: 1\ninstalled: true # yes\n", 3, "expected the end of the value"),
        ("package: a\nversion: 1\ninstalled:\n", 3, "found nothing"),
        ("package: a\nversion: 1\ninstaled: true\n", 3, "did you mean 'installed'"),
        ("package: a\nversion: 1\nsize: 1\nprovdies: b\n", 4, "did you mean 'provides'"),
        ("package: a\nversion: 1\nsizes: 1\n", 3, "did you mean 'size'"),
        ("package: a\nversion: 1\nInstalled: true\n", 3, "lower-case key"),
        ("package: a\nversion: 1\ninstalled true\n", 3, "expected ':' after 'installed'"),
        ("package: a\nversion: 1\ndepends: b\n installed: true\n", 4, "remove the indent"),
        ("package: a\nversion: 1\ninstalled: true\ninstalled: false\n", 5, "'installed' twice"),
        ("package: a\ninstalled: false\nversion: 1\ninstalled: true\n", 5, "'installed' twice"),
        ("package: a\nprovides:\nversion: 1\nprovides: b\n", 5, "'provides' twice"),
        ("package: a\nversion: 1\n" + "k" * 300 + ": 1\n", 3, "expected ':'"),
        ("request: r\nsize: 1\n", 2, "unknown key 'size' in a request"),
        ("package: a\nversion: 1\nprovides: b c\n", 3, "after 'b', found 'c'"),
        ("package: a\nversion: 1\nprovides: b > 1\n", 3, "expected '=', ',' or the end"),
        ("package: a\nversion: 1\nkeep: all\n", 3, "one of version, package, feature, none"),
        ("package: a\nversion: 1.2\n", 2, "found '.2'"),
        ("package: a\nversion: 0\n", 2, "a positive whole number"),
        (f"package: a\nversion: {'9' * 5000}\n", 2, "more than 40 digits"),
        ("package: a b\nversion: 1\n", 1, "found 'b'"),
        ("package: a\ninstalled: true\n", 1, "'version:'"),
        ("pakage: a\nversion: 1\n", 1, "did you mean 'package'"),
        ("package: a\nversion: 1\n\ninstalled: true\n", 4, "to start a stanza, found 'installed:'"),
        ("package: a\nversion: 1\npackage: b\nversion: 1\n", 5, "a blank line before line 9"),
        ("package: a\nversion: 1\nrequest: r\n", 3, "a blank line before 'request:'"),
        ("package: a\nversion: 1\ninstall: a\n", 3, "'request:' line missing"),
        ("package: a\nversion: 1\ninstalled: true\n\npackage: a\nversion: 1\n", 5, "twice, first on line 7"),
        ("Package: a\nVersion: 1.0-1\n", 1, "Debian Packages"),
        ("  package: a\n", 1, "continues the line before"),
        ("request: r\n\nrequest: s\n", 3, "a second request"),
        ("request: r\ninstal: a\n", 2, "did you mean 'install'"),
        ("request: r\n install: a\n", 2, "remove the indent"),
        ("request: install: a\n", 1, "only a title"),
        ("request: r\ninstall: a | b\n", 2, "found '| b'"),
        ("preamble: \n", 1, "must be the first stanza"),
    ],
)
def test_refused_on_loading_though_nothing_reaches_it(text, line, words):
    found, cause = failure(lambda: loads(PREAMBLE + OTHER + text))
    assert found == line + 6
    assert words in cause


@pytest.mark.parametrize(
    ("lines", "line", "words"),
    [
        ("depends: b >\n", 3, "in 'depends': expected a whole number"),
        ("depends: b,,c\n", 3, "expected a package name after 'b,'"),
        ("depends: \n", 3, "expected a package name, 'true!' or 'false!', found nothing"),
        ("size: 1\n# remark\ndepends: b,\n c d\n", 5, "after 'b,c', found 'd'"),
        ("conflicts: b | c\n", 3, "in 'conflicts'"),
        ("depends: " + "b , " * 5000 + "c d , e\n", 3, "after 'b , c', found 'd , e'"),
        ("size: -1\n", 3, "without a minus sign"),
        ("size: 1\nsize: 2\n", 5, "'size' twice, on line 6 and line 7"),
        ("\npackage: a\nversion: 1\n", 4, "given twice, first on line 4"),
    ],
)
def test_refused_when_reached_and_at_once_if_strict(lines, line, words):
    text = f"{PREAMBLE}package: a\nversion: 1\n{lines}"
    universe = loads(text).universe

    def reach():
        return [(p.depends, p.conflicts, universe.value(p, "size")) for p in universe.versions("a")]

    found, cause = failure(reach)
    assert (found, cause) == failure(reach) == failure(lambda: loads(text, strict=True))
    assert found == line + 3
    assert words in cause


def test_a_repeated_pair_is_noticed_through_what_it_provides():
    universe = loads("package: a\nversion: 1\nprovides: v\n\npackage: a\nversion: 1\n").universe
    assert failure(lambda: universe.matching(Atom("v")))[0] == 5


@pytest.mark.parametrize(
    ("declarations", "words"),
    [
        ("size: float", "expected a type such as"),
        ("size: nat = [-1]", "the default of 'size'"),
        ("note: string = [text]", "double quotes"),
        ("size: nat, size: int", "declared twice"),
        ("depends: string", "built in"),
        ("size: nat,", "found nothing"),
    ],
)
def test_a_bad_declaration(declarations, words):
    line, cause = failure(lambda: loads(f"# remark\npreamble: \nproperty: {declarations}\n"))
    assert line == 3
    assert words in cause


def test_an_undeclared_key_warns_once_and_is_an_error_if_strict():
    text = OTHER + "package: a\nversion: 1\ncolour: red\n\npackage: b\nversion: 1\ncolour: red\n"
    assert loads(text).warnings == ("<string>:6: the preamble does not declare 'colour', so it is ignored",)
    assert failure(lambda: loads(text, strict=True)) == (6, "the preamble does not declare 'colour'")


def test_a_key_inside_folded_text_warns():
    document = loads(PREAMBLE + "package: a\nversion: 1\nnote: it is\n  installed: true\n")
    assert document.universe.installed == ()
    assert document.warnings == ("<string>:7: 'installed:' is indented, so it continues the value of 'note'",)


def test_a_line_of_blanks_inside_a_stanza_continues_it():
    universe = loads(PREAMBLE + "package: a\nversion: 1\nnote: one\n \n  two\ninstalled: true\n").universe
    assert [universe.value(package, "note") for package in universe.installed] == ["one two"]


def test_limits_on_packages_and_stanzas(monkeypatch):
    monkeypatch.setattr(index, "MAX_PACKAGES", 2)
    monkeypatch.setattr(index, "MAX_STANZA_LINES", 5)
    assert failure(lambda: loads(OTHER * 3)) == (7, "more packages than the limit of 2")
    assert failure(lambda: loads("request: r\n" + " x\n" * 5)) == (
        1,
        "the stanza is longer than the limit of 5 lines",
    )
