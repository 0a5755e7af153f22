"""Every measure against its definition, its own penalties, and the promise that its cone is enough."""

import pytest
from hypothesis import given, settings

from criteria import PackageSum, Scene, parse_measure
from criteria.language.catalogue import FORMS
from criteria.measures.debian import APT_MEASURES
from criteria.measures.selection import SELECTIONS
from cudf_parser import Atom, Declaration, InputError, Package, Request, Universe, loads
from moco.sat.budget import Budget
from resolver import resolve
from resolver.encoding.cone import find_cone, group_by_name
from tests.criteria import definitions
from tests.criteria.scenes import NAMES, sourced_problems
from tests.universes import installations, valid_installations

OWN = [PackageSum(f"own_{over}", lambda package: package.version - 2, over) for over in SELECTIONS]
MEASURES = [*map(parse_measure, NAMES), *OWN]
MANY = settings(max_examples=5 * settings().max_examples)


def charged(penalties, installation):
    return sum(
        weight
        for weight, cases in penalties
        if any(installation.issuperset(on) and installation.isdisjoint(off) for on, off in cases)
    )


def test_the_definitions_cover_every_measure():
    # These need apt, a lock or builds, which these scenes lack. They are tested in tests/resolver/.
    elsewhere = {*APT_MEASURES, "lost", "moved", "passed_over", "distance", "lowered", "build_lag"}
    defined = {(name.partition("(")[0], name.count("(") + name.count(",")) for name in NAMES}
    forms = {(word, len(parameters)) for word, parameters in FORMS if word not in elsewhere}
    assert not forms - defined, "add these to `values` in tests/criteria/definitions.py"


def test_the_definitions_cover_every_set():
    assert definitions.package_sets(Universe(), Request(), frozenset()).keys() == SELECTIONS.keys()


@MANY
@given(sourced_problems())
def test_counts_follow_the_definitions(problem):
    scene = Scene(*problem)
    for installation in valid_installations(*problem):
        expected = definitions.values(*problem, installation)
        for over, members in definitions.package_sets(*problem, installation).items():
            expected[f"own_{over}"] = sum(package.version - 2 for package in members)
        assert {measure.name: measure.count(scene, installation) for measure in MEASURES} == expected


@MANY
@given(sourced_problems())
def test_penalties_add_up_to_the_count_and_the_cone_loses_nothing(problem):
    scene = Scene(*problem)
    valid = valid_installations(*problem)
    for measure in MEASURES:
        counts = {installation: measure.count(scene, installation) for installation in valid}
        whole = list(measure.penalties(scene, group_by_name(problem[0])))
        assert {installation: charged(whole, installation) for installation in valid} == counts, measure.name
        for sign in (1, -1):
            cone = find_cone(scene, [(sign, measure)], Budget(None))
            inside = {package for versions in cone.values() for package in versions}
            penalties = list(measure.penalties(scene, cone))
            for installation in valid:
                part = installation & inside
                assert sign * counts[part] <= sign * counts[installation], (sign, measure.name)
                assert charged(penalties, part) == counts[part], (sign, measure.name)


@given(sourced_problems())
def test_in_a_relaxed_scene_the_promises_hold_for_broken_installations_too(problem):
    scene = Scene(*problem, relaxed=True)
    for measure in map(parse_measure, ["removed", "new", "changed", "notuptodate", "unsat_recommends"]):
        cone = find_cone(scene, [(1, measure)], Budget(None))
        inside = {package for versions in cone.values() for package in versions}
        penalties = list(measure.penalties(scene, cone))
        for installation in installations(problem[0]):
            part = installation & inside
            assert (
                charged(penalties, part) == measure.count(scene, part) <= measure.count(scene, installation)
            )


def test_minimised_measures_never_walk_the_universe():
    class Unwalkable(Universe):
        def names(self):
            raise AssertionError("the whole universe was read")

    universe = Unwalkable([Package("a", 1)], {"fee": Declaration("nat", 2)})
    for name in NAMES:
        if "size" not in name:
            assert find_cone(Scene(universe, Request()), [(1, parse_measure(name))], Budget(None)) == {}


def test_versions_that_exclude_each_other_give_single_literals():
    old = Package("a", 1, conflicts=(Atom("a"),), installed=True)
    universe = Universe([old, Package("a", 2)])
    scene, cone = Scene(universe, Request()), group_by_name(universe)
    assert list(parse_measure("changed").penalties(scene, cone)) == [(1, [((), (old,))])]
    assert list(parse_measure("notuptodate").penalties(scene, cone)) == [(1, [((old,), ())])]


def test_the_universe_decides_which_version_is_the_newest():
    class Pinned(Universe):
        def newest(self, name):
            return self.versions(name)[1]

    universe = Pinned([Package("a", version) for version in (1, 2, 3, 4)])
    scene = Scene(universe, Request())
    for name, expected in (("notuptodate", [1, 0, 1, 1]), ("version_lag", [1, 0, 1, 2])):
        assert [parse_measure(name).count(scene, frozenset([package])) for package in universe] == expected


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("sum(solution,szie)", "unknown property 'szie'; usable properties are size"),
        (
            "sum(new,note)",
            "property 'note' has type string, not int or nat or posint; usable properties are size",
        ),
        ("aligned(new,note,x)", "unknown property 'x'; usable properties are note, recommends, size"),
        ("nunsat[suggests:,true]", "unknown property 'suggests'; the universe declares none that fits"),
        ("unsat_recommends", "property 'recommends' has type string, not vpkgformula"),
        ("unaligned[pairs]", "unknown property 'source'"),
    ],
)
def test_a_property_that_does_not_fit_is_named(name, message):
    text = Declaration("string")
    universe = Universe([], {"size": Declaration("nat", 0), "note": text, "recommends": text})
    with pytest.raises(InputError, match=message):
        parse_measure(name).validate(universe)


@pytest.mark.parametrize("line", ["", "recommends: b\n"])
def test_trendy_needs_no_declared_recommends(line):
    document = loads(f"package: a\nversion: 1\n{line}\nrequest: x\ninstall: a\n")
    assert resolve(document.universe, document.request, "trendy").best.values == (0, 0, 0, 1)


def test_a_measure_of_the_callers_own_steers_the_plan():
    universe = Universe([Package("a", 1), Package("a", 2), Package("bonus", 1)])
    risk = PackageSum("risk", lambda package: -1 if package.name == "bonus" else package.version)
    plan = resolve(universe, Request(install=(Atom("a"),)), "-risk,-notuptodate", measures=[risk]).best
    assert [(package.name, package.version) for package in plan.install] == [("a", 1), ("bonus", 1)]
    assert plan.values == (0, 1)


def test_a_weight_must_be_whole():
    half = PackageSum("half", lambda package: 0.5)
    with pytest.raises(InputError, match=r"half: a weighs 0\.5, which is not a whole number"):
        resolve(Universe([Package("a", 1)]), Request(), "half", measures=[half])


def test_an_unsigned_sum_reads_only_the_cone_and_is_held_to_its_promise():
    universe = Universe([Package("a", 1), Package("bonus", 1)])
    risk = PackageSum("risk", lambda package: 1 if package.name == "a" else -1, signed=False)
    assert resolve(universe, Request(install=(Atom("a"),)), "risk", measures=[risk]).best.values == (1,)
    with pytest.raises(InputError, match="risk: bonus weighs -1, but the sum has signed=False"):
        resolve(universe, Request(install=(Atom("bonus"),)), "risk", measures=[risk])
