"""Universes from Python values."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cudf_parser.universe import COMPARISONS
from resolver import Atom, InputError, Release, Request, Status, build_universe, resolve

LABELS = st.tuples(st.integers(0, 2), st.integers(0, 11))


def labels(packages):
    return [(package.name, package.properties["label"]) for package in packages]


def parts(label):
    return [int(part) for part in label.split(".")]


@given(
    st.lists(LABELS, unique=True, min_size=1), st.sampled_from(sorted(COMPARISONS.keys() - {"in"})), LABELS
)
def test_a_relation_matches_the_labels_that_it_should(released, op, bound):
    releases = [Release("lib", label) for label in released]
    universe = build_universe([*releases, Release("app", (1,), depends=[("lib", op, bound)])], key=tuple)
    ((atom,),) = universe.versions("app")[0].depends
    expected = [("lib", label) for label in sorted(released) if COMPARISONS[op](label, bound)]
    assert labels(universe.matching(atom)) == expected
    assert universe.spell_atom(atom) == f"lib {op} {bound}"


def test_without_a_key_releases_come_oldest_first():
    universe = build_universe([Release("os", name) for name in ("woody", "sarge", "etch")])
    assert labels(resolve(universe, Request(install=(Atom("os"),))).best.install) == [("os", "etch")]


def test_labels_that_the_key_holds_equal_are_one_version():
    releases = [Release("lib", "1.0"), Release("app", "1", depends=[("lib", "=", "1.00")])]
    assert (
        len(resolve(build_universe(releases, key=parts), Request(install=(Atom("app"),))).best.install) == 2
    )


@pytest.mark.parametrize(("side_by_side", "status"), [(False, Status.UNSATISFIABLE), (True, Status.OPTIMAL)])
def test_versions_coexist_only_on_request(side_by_side, status):
    days = [date(2020, 1, 1), date(2021, 1, 1)]
    releases = [Release("kernel", day) for day in days]
    releases.append(Release("both", 1, depends=[("kernel", "=", day) for day in days]))
    universe = build_universe(releases, side_by_side=side_by_side)
    assert resolve(universe, Request(install=(Atom("both"),))).status is status


def test_choices_provides_recommends_keep_and_properties_all_count():
    releases = [
        Release("app", "1", depends=[["absent", ("api", ">=", "2")]], recommends=["my%20docs"]),
        Release("stale", "1", provides=[("api", "=", "1")]),
        Release("big", "1", provides=[("api", "=", "2")], properties={"size": 9}),
        Release("small", "1", provides=[("api", "=", "3")], properties={"size": 2, "home": object()}),
        Release("my%20docs", "1", properties={"size": 1}),
        Release("base", "1", installed=True, keep="package", properties={"size": 5}),
    ]
    universe = build_universe(releases, key=int)
    plan = resolve(universe, Request(install=(Atom("app"),)), "-unsat_recommends,-sum(size),-new").best
    assert [universe.spell_name(package.name) for package in plan.install] == ["app", "my%20docs", "small"]
    assert plan.values == (0, 8, 3)


@pytest.mark.parametrize(
    ("releases", "key", "message"),
    [
        ([Release("a", "1"), Release("a", "1")], None, "a 1: it is given twice"),
        ([Release("a", "x"), Release("a", "X")], str.lower, "a X: it is given twice"),
        ([Release("", "1")], None, "name must be a string"),
        ([Release("a", ["1"])], None, "not hashable"),
        ([Release("a", "1", depends="lib")], None, "a 1: depends must be a list"),
        ([Release("a", "1", depends=["lib>=2"])], None, "a 1: 'lib>=2' is neither a name nor a tuple"),
        ([Release("a", "1", depends=("lib", ">=", "2"))], None, "a 1: '>=' is neither"),
        ([Release("a", "1", depends=[("lib", "~", "2")])], None, "is neither"),
        ([Release("a", "1", conflicts=[["b", "c"]])], None, "is neither"),
        ([Release("a", "1", conflicts=[("a", "<", "two")])], None, "a has no version two; pass `key`"),
        ([Release("a", "1", provides=[("b", ">", "2")])], None, "provides takes"),
        ([Release("a", "1", keep="always")], None, "keep must be one of none, version"),
        ([Release("a", "one")], parts, "the versions of a cannot be ordered"),
        ([Release("a", "1", properties={"label": 1})], None, "reserved"),
        (
            [Release("a", "1", properties={"size": 1}), Release("b", "1", properties={"size": "2"})],
            None,
            "b 1: property size is '2', but elsewhere int",
        ),
    ],
)
def test_bad_releases_are_named(releases, key, message):
    with pytest.raises(InputError) as error:
        build_universe(releases, key=key)
    assert message in str(error.value)
