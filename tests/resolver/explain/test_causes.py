"""Every change has a reason, each reason is true of the plan, and causes never go round in a circle."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cudf_parser import Atom, Package, Request, Universe
from resolver import Plan, Release, build_universe, reasons, resolve
from resolver.explain import causes
from resolver.explain.mentions import Mentions
from resolver.explain.restoring import Restorer
from resolver.explain.wording.reasons import upgrades_note
from tests.universes import problems, valid_installations


def plan_for(universe, installation):
    before = set(universe.installed)
    install = tuple(package for package in universe if package in installation - before)
    return Plan((), False, install, tuple(p for p in universe.installed if p not in installation), universe)


@given(problems(), st.randoms(use_true_random=True))
def test_reasons_hold_for_any_valid_plan(problem, rng):
    universe, request = problem
    valid = valid_installations(universe, request)
    for after in rng.sample(valid, min(len(valid), 10)):
        plan = plan_for(universe, after)
        found = reasons(universe, request, plan)
        assert found.keys() == {package.name for package in (*plan.install, *plan.remove)}
        for name, reason in found.items():
            assert reason.package.name == name
            assert is_true(universe, request, plan, reason), reason
            walked = []
            while reason:
                assert reason not in walked
                walked.append(reason)
                reason = found.get(reason.cause.name) if reason.cause else None


def is_true(universe, request, plan, reason):
    package, cause, atoms, after = reason.package, reason.cause, reason.atoms, plan.installation
    met = {match for atom in atoms for match in universe.matching(atom)}
    supplies = package in plan.install and package in met and met & after <= set(plan.install)
    match reason.kind:
        case "requested":
            named = atoms[0] in (*request.install, *request.remove) and package in met
            return named or atoms[0] in request.upgrade
        case "needed":
            undone = {each for each in after if each.name != package.name}
            undone.update(each for each in universe.versions(package.name) if each.installed)
            return supplies and cause in after and atoms in cause.depends and not met & undone
        case "recommended":
            return supplies and cause in after and atoms in cause.properties["recommends"]
        case "kept":
            return supplies and cause.keep == "feature" and atoms[0] in cause.provides
        case "conflicts":
            pairs = [(package, cause), (cause, package)]
            clash = any(atoms[0] in first.conflicts and second in met for first, second in pairs)
            return clash and package in plan.remove and cause in after
        case "broken":
            lost = met.intersection(universe.installed)
            return atoms in package.depends and not met & after and (cause in lost if cause else not lost)
        case "newer":
            before = [old.version for old in universe.versions(package.name) if old.installed]
            return package in plan.install and package.version > max(before)
    return reason.kind == "criteria"


RELEASES = [
    Release("lib", 1, installed=True),
    Release("lib", 2),
    Release("app", 1, depends=[("lib", "=", 2), "codec"], recommends=["manual"], conflicts=["rival"]),
    Release("codec", 1),
    Release("manual", 1, depends=["reader"]),
    Release("reader", 1),
    Release("rival", 1, installed=True),
    Release("relic", 1, depends=[("lib", "=", 1)], installed=True),
    Release("editor", 1, installed=True),
    Release("editor", 2),
]


def test_each_change_gets_its_nearest_cause():
    universe, request = build_universe(RELEASES), Request(install=(Atom("app"),))
    found = reasons(universe, request, resolve(universe, request, "trendy").best)
    assert {name: (each.kind, each.cause and each.cause.name) for name, each in found.items()} == {
        "app": ("requested", None),
        "lib": ("needed", "app"),
        "codec": ("needed", "app"),
        "manual": ("recommended", "app"),
        "reader": ("needed", "manual"),
        "rival": ("conflicts", "app"),
        "relic": ("broken", "lib"),
        "editor": ("newer", None),
    }


@pytest.mark.parametrize(
    ("names", "kind"), [(["editor"], "requested"), (["editor", "lib", "relic", "rival"], "newer")]
)
def test_upgrading_everything_requests_nothing_in_particular(names, kind):
    universe, request = build_universe(RELEASES), Request(upgrade=tuple(map(Atom, names)))
    assert reasons(universe, request, resolve(universe, request, "trendy").best)["editor"].kind == kind


def test_a_deep_chain_is_followed_without_recursion():
    packages = [Package(f"p{i}", 1, depends=((Atom(f"p{i + 1}"),),)) for i in range(5000)]
    universe = Universe([*packages, Package("p5000", 1)])
    found = reasons(universe, Request(install=(Atom("p0"),)), plan_for(universe, frozenset(universe)))
    assert found["p5000"].cause.name == "p4999"


@given(problems(), st.randoms(use_true_random=True))
def test_a_removal_has_a_cause_only_if_no_valid_plan_keeps_the_package_beside_the_rest(problem, rng):
    universe, request = problem
    valid = valid_installations(universe, request)
    for after in rng.sample(valid, min(len(valid), 10)):
        plan = plan_for(universe, after)
        restorer = Restorer(universe, request, after, [Mentions(after)])
        for name, reason in reasons(universe, request, plan).items():
            versions = set(universe.versions(name))
            if after.isdisjoint(versions):
                difference = restorer.restore(name)
                assert difference is None or (after ^ difference in valid and difference & versions)
                if reason.kind in ("broken", "conflicts"):
                    assert not any(o > after and o & versions and len(o - after) < 3 for o in valid)


@given(problems(), st.randoms(use_true_random=True))
def test_a_name_that_came_back_with_another_could_stay(problem, rng):
    universe, request = problem
    valid = valid_installations(universe, request)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(causes, "_MOST_WEIGHED", 0)
        for after in rng.sample(valid, min(len(valid), 10)):
            found = causes._Changes(universe, plan_for(universe, after)).needless_removals(request)
            for name, difference in found.items():
                assert after ^ difference in valid
                assert (after ^ difference) & set(universe.versions(name))


def test_a_long_chain_of_needless_removals_is_not_restored_link_by_link(monkeypatch):
    chain = [Release(f"p{i:03}", 1, depends=[f"p{(i + 1) % 40:03}"], installed=True) for i in range(40)]
    universe, tried, restore = build_universe(chain), [], Restorer.restore
    monkeypatch.setattr(Restorer, "restore", lambda self, name: tried.append(name) or restore(self, name))
    found = reasons(universe, Request(), plan_for(universe, frozenset()))
    assert [reason.kind for reason in found.values()] == ["criteria"] * 40
    assert len(tried) == causes._MOST_WEIGHED + 1


def test_a_removal_that_only_improves_a_measure_says_so_and_forces_no_other():
    releases = [
        Release("lib", 1, installed=True, recommends=["absent"]),
        Release("tool", 1, depends=["lib"], installed=True),
        Release("user", 1, depends=[("core", "=", 1)], installed=True, recommends=["absent"]),
        Release("user", 2, depends=[("core", "=", 2), ("data", "=", 2)], recommends=["absent"]),
        *(Release(name, version, installed=version == 1) for name in ("core", "data") for version in (1, 2)),
    ]
    universe, request = build_universe(releases), Request(install=(Atom("core", "=", 2),))
    result = resolve(universe, request, "unsat_recommends,changed")
    found = reasons(universe, request, result.best, result.criteria)
    assert {name: str(reason) for name, reason in found.items()} == {
        "core": "requested",
        "lib": "not forced: only improves unsat_recommends",
        "tool": "not forced: only improves unsat_recommends",
        "user": "not forced: only improves unsat_recommends and changed",
    }
    assert str(reasons(universe, request, result.best)["lib"]) == "not forced: suits the criteria"


def test_a_spare_alternative_is_not_called_needed():
    app = Package("app", 1, depends=((Atom("a"), Atom("b")), (Atom("c"),)))
    universe = Universe([app, Package("a", 1), Package("b", 1), Package("c", 1, depends=((Atom("b"),),))])
    found = reasons(universe, Request(install=(Atom("app"),)), plan_for(universe, frozenset(universe)))
    assert (found["a"].kind, str(found["b"])) == ("criteria", "needed by c")


def test_many_unasked_upgrades_are_put_down_to_the_criteria():
    releases = [Release(f"p{n}", version, installed=version == 1) for n in range(6) for version in (1, 2)]
    universe, request = build_universe([*releases, Release("app", 1)]), Request(install=(Atom("app"),))
    notes = []
    for criteria in ("trendy", "install"):
        result = resolve(universe, request, criteria)
        notes.append(upgrades_note(result, reasons(universe, request, result.best)))
    assert notes == ["6 upgrades are not needed for the request: the criteria count notuptodate.", None]


def test_a_stand_in_is_not_the_cause_of_the_loss_that_it_makes_up_for():
    releases = [Release("ssl", 1, installed=True), Release("ssl64", 1, provides=["ssl"], conflicts=["ssl"])]
    releases += [Release("archiver", 1, ["ssl"], installed=True)]
    releases += [Release("web", 1, installed=True), Release("web", 2, ["ssl64"])]
    universe = build_universe(releases)
    plan = resolve(universe, Request(), "notuptodate,removed").best
    assert {name: str(reason) for name, reason in reasons(universe, Request(), plan).items()} == {
        "web": "newer version",
        "ssl64": "needed by web",
        "ssl": "conflicts with ssl64",
    }


def test_an_upgrade_that_a_recommended_package_needs_is_not_merely_newer():
    releases = [
        *(Release("json", 1, recommends=["fast"], installed=True), Release("fast", 1, [("perl", ">=", 2)])),
        *(Release("perl", 1, installed=True), Release("perl", 2)),
    ]
    universe = build_universe(releases)
    plan = resolve(universe, Request(), "removed,unsat_recommends").best
    assert str(reasons(universe, Request(), plan)["perl"]) == "needed by fast"
