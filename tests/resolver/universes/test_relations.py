"""Sets of versions, in relations, in requests and as typed."""

import pickle

import pytest
from packaging.specifiers import SpecifierSet
from packaging.version import Version

from cudf_parser import loads
from resolver import Atom, InputError, Release, Request, build_universe, find_atom, find_conflict, resolve
from tests.resolver.catalogues import labels_of

LIBS = [Release("lib", Version(label)) for label in ("1.0", "1.2", "1.5", "1.10", "2.0")]


class Odd:
    def __contains__(self, label):
        return label.minor in (2, 5, 10)


def test_a_specifier_set_bounds_a_dependency_and_prints_as_written():
    wanted = SpecifierSet(">=1.2,<2")
    universe = build_universe([*LIBS, Release("app", 1, depends=[("lib", wanted)])])
    assert labels_of(resolve(universe, Request(["app"])).best.install)["lib"] == Version("1.10")
    conflict = find_conflict(universe, Request(["app", ("lib", SpecifierSet("~=2.0"))]))
    assert str(conflict).splitlines()[:2] == [
        "You ask to install app and lib ~=2.0.",
        f"app needs lib {wanted}.",
    ]


def test_a_set_with_no_text_is_folded_into_ranges():
    conflict = find_conflict(build_universe(LIBS), Request([("lib", Odd())], remove=["lib"]))
    assert str(conflict).splitlines()[0] == "You ask to install lib 1.2 to 1.10."


@pytest.mark.parametrize(
    "item",
    [
        ("lib", SpecifierSet(">=1.2,<1.10")),
        Atom("lib", SpecifierSet("<1.10")),
        Atom("lib", "in", SpecifierSet("<1.10")),
        ("lib", "<=", Version("1.5")),
        ("lib", "<", Version("1.7")),
        ("lib", "<", "1.7"),
        ("lib", [Version("1.5")]),
        "lib>=1.2,<1.10",
        "lib > 1.1 , < 1.9, != 1.7",
        "lib!=2.0,!=1.10",
    ],
)
def test_each_form_of_a_request_item_picks_the_same_version(item):
    assert labels_of(resolve(build_universe(LIBS), Request([item])).best.install) == {"lib": Version("1.5")}


def test_sets_serve_a_cudf_universe_and_its_providers():
    stanzas = [f"package: lib\nversion: {n}\nconflicts: lib" for n in range(1, 6)]
    universe = loads("\n\n".join([*stanzas, "package: shim\nversion: 1\nprovides: lib = 3\n"])).universe
    for atom in (
        find_atom(universe, "lib>=2,<4"),
        resolve(universe, Request([("lib", {2, 3})])).request.install[0],
    ):
        assert [(each.name, each.version) for each in universe.matching(atom)] == [
            ("lib", 2),
            ("lib", 3),
            ("shim", 1),
        ]
    assert find_atom(universe, "lib>=2,<4") == find_atom(universe, "lib>=2,<4")


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ("lib", "takes lists of packages"),
        ([("lib", "1.5")], "neither a name nor"),
        ([("lib", "<", "soon")], "lib has no version soon; pass `key`"),
        (["lib>2.0,<1"], "lib has no version >2.0,<1; it has 1.0, 1.2"),
        (["lib>1,"], "is not a package"),
    ],
)
def test_a_malformed_item_is_named(items, message):
    with pytest.raises(InputError, match=message):
        resolve(build_universe(LIBS), Request(items))


def test_the_default_takes_the_newest_and_named_criteria_keep_their_meaning():
    releases = [
        Release("app", 1, ["web"]),
        Release("web", "0.1"),
        Release("web", "9.0", ["tls"]),
        Release("tls", 1),
    ]
    universe, request = build_universe(releases), Request(["app"])
    assert labels_of(resolve(universe, request).best.install)["web"] == "9.0"
    assert labels_of(resolve(universe, request, "install").best.install)["web"] == "0.1"


def test_a_built_universe_can_go_to_another_process_with_its_plan():
    app = Release("app", Version("1"), depends=[("lib", SpecifierSet("<2"))])
    universe = build_universe([*LIBS, app], key=lambda label: label.release)
    copy = pickle.loads(pickle.dumps(resolve(universe, Request(["app"])).best))
    assert labels_of(copy.installation)["lib"] == Version("1.10")
    assert resolve(copy.universe, Request(["app"])).best == copy


class Ranges(list):
    def __contains__(self, label):
        return self[0] <= label <= self[1]


def test_a_subclass_of_list_keeps_its_own_membership():
    stanzas = "\n".join(f"package: lib\nversion: {n}\n" for n in range(1, 4))
    for universe in build_universe([Release("lib", n) for n in range(1, 4)]), loads(stanzas).universe:
        atoms = resolve(universe, Request([("lib", [1, 3]), ("lib", Ranges([1, 3]))])).request.install
        assert [len(universe.matching(atom)) for atom in atoms] == [2, 3]
