"""Requests, and what the default criteria make of them."""

import pytest

from resolver import InputError, find_atom, resolve, why, why_not
from tests.resolver.debian.scenarios import best_plan, old, outcome, package, scenario

TRANSITION = [
    old("app", Depends="lib1"),
    package("app", "2", Depends="lib2"),
    package("lib1", Installed=True, APT_Automatic=True),
    package("lib2", Breaks="lib1"),
    old("tool"),
    package("tool", "2", Depends="data"),
    package("data"),
    old("plain"),
    package("plain", "2"),
]


def test_an_install_brings_its_own_recommends_and_touches_nothing_else():
    packages = [
        package("app", Recommends="extra, absent, rival"),
        package("extra"),
        package("rival", Conflicts="base"),
        old("base", Recommends="declined"),
        package("base", "2", Recommends="declined"),
        package("declined"),
    ]
    assert outcome(scenario(packages, Install="app:amd64")) == {"app=1", "extra=1", "base=1"}


def test_an_upgrade_brings_only_the_recommends_that_are_new():
    packages = [
        old("base", Recommends="declined (>= 1)"),
        package("base", "2", Recommends="declined, fresh"),
        package("declined"),
        package("fresh"),
    ]
    assert outcome(scenario(packages, Upgrade_All=True)) == {"base=2", "fresh=1"}


@pytest.mark.parametrize("field", ["Depends", "Recommends"])
@pytest.mark.parametrize("order", ["abc", "bca", "cab"])
def test_the_first_alternative_wins_a_tie(field, order):
    packages = [package("app", **{field: " | ".join(order)}), *map(package, "abc")]
    assert outcome(scenario(packages, Install="app:amd64")) == {"app=1", f"{order[0]}=1"}


def test_the_first_alternative_beats_a_smaller_one_unless_the_user_picked_that():
    packages = [package("x", Depends="all | one"), package("all", Depends="one, two"), package("two")]
    absent, present = [*packages, package("one")], [*packages, package("one", Installed=True)]
    assert outcome(scenario(absent, Install="x:amd64")) == {"x=1", "all=1", "one=1", "two=1"}
    assert outcome(scenario(absent, Install="x:amd64 one:amd64")) == {"x=1", "one=1"}
    assert outcome(scenario(present, Install="x:amd64")) == {"x=1", "one=1"}


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ("Upgrade", "app=1 lib1=1 tool=1 plain=2"),
        ("Upgrade_All Upgrade Forbid_Remove Forbid_New_Install", "app=1 lib1=1 tool=1 plain=2"),
        ("Upgrade_All Upgrade Forbid_Remove", "app=1 lib1=1 tool=2 data=1 plain=2"),
        ("Upgrade_All", "app=2 lib2=1 tool=2 data=1 plain=2"),
        ("Dist_Upgrade", "app=2 lib2=1 tool=2 data=1 plain=2"),
    ],
)
def test_each_kind_of_upgrade(fields, expected):
    assert outcome(scenario(TRANSITION, **dict.fromkeys(fields.split(), True))) == set(expected.split())


def test_a_full_upgrade_removes_neither_a_manual_package_nor_one_that_is_stuck():
    packages = [
        old("app"),
        package("app", "2", Breaks="mine"),
        package("mine", Installed=True),
        old("stuck", APT_Automatic=True),
        package("stuck", "2", Depends="absent"),
    ]
    assert outcome(scenario(packages, Upgrade_All=True)) == {"app=1", "mine=1", "stuck=1"}


def test_loose_pinning_leaves_the_candidate_only_when_it_must():
    libraries = [
        package("lib", "1", Depends="data"),
        package("lib", "2", APT_Candidate=False),
        package("data"),
    ]
    for relation, expected in [("lib", {"lib=1", "data=1"}), ("lib (>= 2)", {"lib=2"})]:
        problem = scenario(
            [package("a", Depends=relation), *libraries], Install="a:amd64", Strict_Pinning="no"
        )
        assert outcome(problem) == {"a=1", *expected}


def test_preferences_replace_the_default_criteria():
    packages = [package("app", Recommends="extra"), package("extra")]
    assert outcome(scenario(packages, Install="app:amd64", Preferences="paranoid")) == {"app=1"}


def test_sizes_can_be_summed_only_where_they_are_known():
    packages = [
        package("a", Depends="b | c"),
        package("b", Installed_Size="9"),
        package("c", Installed_Size="4"),
    ]
    assert best_plan(scenario(packages, Install="a:amd64"), "-sum(installedsize)").values == (4,)
    with pytest.raises(InputError, match="installedsize"):
        best_plan(scenario(packages[:1]), "-sum(installedsize)")


SHELF = [
    old("a", "1", Hold=True),
    package("a", "2", Hold=True),
    package("a", "1:0", APT_Candidate=False),
    package("b", "1", "i386"),
    package("c", Provides="lone, shared"),
    package("d", "1", "all", Provides="shared"),
    package("pinned", APT_Candidate=False, APT_Pin="-1"),
]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ({"install": ["a"]}, "a=2"),
        ({"install": ["a=1:0"]}, "a=1:0"),
        ({"install": ["a >= 1"]}, "a=2"),
        ({"install": ["a (>> 2)"]}, "a=1:0"),
        ({"install": ["a<2"]}, "a=1"),
        ({"install": ["a>=1,!=2,<1:0"]}, "a=1"),
        ({"install": ["b", "d:amd64", "lone"]}, "a=1 b:i386=1 c=1 d=1"),
        ({"remove": ["a:amd64"]}, ""),
        ({"upgrade": ["a"]}, "a=2"),
        ({"upgrade": []}, "a=1"),
    ],
)
def test_a_typed_request_replaces_the_scenarios(typed, expected):
    problem = scenario(SHELF, Install="d:amd64", Forbid_New_Install=True)
    assert outcome(problem.asking(**typed)) == set(expected.split())


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"install": ["pined"]}, "there is no package pined; did you mean pinned?"),
        ({"install": ["a=7"]}, "no version of a is = 7; the versions are 1, 2, 1:0"),
        ({"install": ["a:i386"]}, "there is no package a:i386, only a"),
        ({"install": ["shared"]}, "shared is provided by c, d; name the one you mean"),
        (
            {"install": ["pinned"]},
            "pinning leaves pinned no candidate; the versions are 1. Asking for pinned=1 overrides the pin",
        ),
        ({"install": ["a=1", "a=2"]}, "two versions of a are asked for, but Debian installs only one"),
        ({"install": ["a="]}, "expected a package such as foo, foo:i386, foo=1.2-3 or foo/SUITE, found 'a='"),
        ({"remove": ["a=1"]}, "Debian removes a package whatever its version: write a alone"),
    ],
)
def test_a_bad_typed_request_says_what_there_is(typed, message):
    with pytest.raises(InputError) as caught:
        scenario(SHELF).asking(**typed)
    assert str(caught.value) == message


@pytest.mark.parametrize("provider", ["a", "z"])
def test_a_real_package_beats_one_that_provides_its_name(provider):
    packages = [package("x", Depends="absent | m"), package("m"), package(provider, Provides="m")]
    assert outcome(scenario(packages, Install="x:amd64")) == {"x=1", "m=1"}


MAIL = [
    package("exim", Installed=True, Provides="mta", Conflicts="mta"),
    package("postfix", Provides="mta", Conflicts="mta"),
    package("mutt", Provides="reader"),
]


@pytest.mark.parametrize("typed", ["mta", "mta:amd64", "postfix:amd64", "postfix:amd64=1"])
def test_why_takes_virtual_and_qualified_names(typed):
    problem = scenario(MAIL).asking(install=["postfix"])
    result = resolve(problem.universe, problem.request, problem.criteria)
    assert why(problem.universe, result, typed).name == "postfix"


def test_why_not_prices_a_virtual_name():
    problem = scenario(MAIL)
    result = resolve(problem.universe, problem.request, problem.criteria)
    assert [each.name for each in why_not(problem.universe, result, "reader").plan.install] == ["mutt"]


@pytest.mark.parametrize(
    ("typed", "cause"), [("mta=1", "only provided, by exim, postfix"), ("mut", "did you mean mutt")]
)
def test_a_question_about_nothing_says_what_there_is(typed, cause):
    with pytest.raises(InputError, match=cause):
        find_atom(scenario(MAIL).universe, typed)


@pytest.mark.parametrize(
    ("made_up", "helpers"), [("builddeps:x", set()), ("satisfy:command-line", {"helper=1"})]
)
def test_build_dependencies_come_without_their_recommendations(made_up, helpers):
    packages = [package(made_up, Depends="a"), package("a", Recommends="helper"), package("helper")]
    assert outcome(scenario(packages, Install=f"{made_up}:amd64")) == {f"{made_up}=1", "a=1", *helpers}
