"""The losses and preferences of an apt scenario, against their definitions and against brute force."""

import random
from itertools import product

import pytest

from criteria import Criteria, Scene, parse_criteria, parse_measure
from criteria.keeping import held_first
from cudf_parser import InputError, Request, Universe
from resolver import resolve
from resolver.debian.rules.priorities import LOSSES
from resolver.plans.checker import Checker
from tests.resolver.debian.scenarios import old, outcome, package, scenario

FIVE = "leximax:removed,notuptodate,changed,unsat_recommends,new"
NAMES = ["a", "b", "c", "d", "e", "libf1", "g"]


def random_machine(chance):
    """Packages as dicts, and a request. The start need not be sound."""

    def relations(most, widest):
        clauses = (
            chance.sample([*NAMES, "v"], chance.randint(1, widest)) for _ in range(chance.randint(0, most))
        )
        return ", ".join(" | ".join(clause) for clause in clauses)

    def fields():
        rare = {
            "Conflicts": relations(1, 1),
            "Replaces": relations(1, 1),
            "Provides": chance.choice([*NAMES, "v"]),
        }
        rare = {key: value for key, value in rare.items() if chance.random() < 0.3}
        return {"Depends": relations(1, 2), "Recommends": relations(2, 2), **rare}

    packages = []
    for name in NAMES:
        state, mark = (
            chance.choice(["absent", "current", "stale", "obsolete"]),
            {"APT_Automatic": chance.random() < 0.6},
        )
        if state == "stale":
            packages.append(old(name, **mark, **fields()))
        pin = "100" if state == "obsolete" else "500"
        installed = state in ("current", "obsolete")
        packages.append(package(name, "2", Installed=installed, APT_Pin=pin, **mark, **fields()))
    wanted = f"{chance.choice(NAMES)}:amd64"
    return packages, chance.choice([{"Install": wanted}, {"Remove": wanted}, {"Upgrade_All": True}])


def valid_installations(problem):
    checker = Checker(problem.universe, problem.request)
    choices = product(*((None, *problem.universe.versions(name)) for name in NAMES))
    return [
        each
        for each in (frozenset(filter(None, choice)) for choice in choices)
        if not checker.violations(each)
    ]


@pytest.mark.parametrize(
    "text", [None, FIVE, "leximax", "pareto", "pareto:changed,unsat_recommends", "+removed,notuptodate"]
)
def test_the_plan_is_the_best_of_those_that_lose_least(text):
    for seed in range(70):
        packages, request = random_machine(random.Random(seed))
        problem = scenario(packages, **request)
        scene, criteria = Scene(problem.universe, problem.request), parse_criteria(text or problem.criteria)

        def values(order, installation, scene=scene):
            return tuple(measure.count(scene, installation) for measure in order.measures)

        valid = valid_installations(problem)
        result = resolve(problem.universe, problem.request, criteria, timeout=None)
        assert bool(valid) == bool(result.plans), seed
        if text and valid:
            held = held_first(problem.universe, criteria, True).costs
            assert criteria.preset or held == parse_criteria(LOSSES).costs
            first = Criteria("lex", tuple((cost,) for cost in held))
            loss = {each: first.rank(values(first, each)) for each in valid}
            valid = [each for each in valid if loss[each] == min(loss.values())]
        assert all(plan.installation in valid for plan in result.plans), seed
        points = {values(criteria, each) for each in valid}
        if criteria.order == "pareto":
            front = {p for p in points if not any(q != p and all(map(int.__le__, q, p)) for q in points)}
            assert {plan.values for plan in result.plans} == front, seed
        elif valid:
            assert criteria.rank(result.best.values) == min(map(criteria.rank, points)), seed


def test_an_automatic_package_is_lost_with_any_one_package_that_all_its_use_passes_through():
    lost, seen = parse_measure("lost(automatic)"), set()
    for seed in range(150):
        chance = random.Random(seed)
        names = [f"p{number}" for number in range(14)]
        uses = {name: chance.sample(names, chance.randint(0, 2)) for name in names}
        manual = set(chance.sample(names, 3))
        packages = [
            package(name, Installed=True, APT_Automatic=name not in manual, Recommends=", ".join(uses[name]))
            for name in names
        ]

        def in_use(without, manual=manual, uses=uses):
            used = manual - {without}
            while more := {each for name in used for each in uses[name]} - used - {without}:
                used |= more
            return used - manual

        universe = scenario(packages).universe
        for gone in universe.installed:
            count = lost.count(Scene(universe, Request()), frozenset(universe.installed) - {gone})
            assert count == len(in_use(None) - in_use(gone.name)), seed
            seen.add(count)
    assert max(seen) > 5


@pytest.mark.parametrize(("users", "stays"), [(8, True), (12, False)])
def test_an_obsolete_manual_package_holds_back_only_so_many_upgrades(users, stays):
    packages = [
        package("mine", Installed=True, APT_Pin="100", Depends="core (= 1)"),
        old("core"),
        package("core", "2"),
    ]
    for number in range(users):
        packages += [old(f"p{number}"), package(f"p{number}", "2", Depends="core (>= 2)")]
    assert ("mine=1" in outcome(scenario(packages, Upgrade_All=True))) == stays
    packages[0]["APT_Pin"] = "500"
    assert "mine=1" in outcome(scenario(packages, Upgrade_All=True))


@pytest.mark.parametrize(("dpkg", "required"), [("important", "important"), ("required", "required")])
def test_the_priority_of_dpkg_shows_whether_apt_swapped_two(dpkg, required):
    packages = [package(name, Installed=True, Priority=name) for name in ("important", "required")]
    universe = scenario([*packages, package("dpkg", Priority=dpkg)], Solver="dump").universe
    assert [each.name for each in universe.installed if universe.value(each, "apt-worth") == "required"] == [
        required
    ]


def test_a_security_fix_is_never_phased():
    update = package("a", "3", Phased_Update_Percentage="0")
    fix = package("a", "2", APT_Candidate=False, APT_Release="\n o=Ubuntu,a=noble-security,c=main")
    request = {"Upgrade_All": True, "Machine_ID": "f" * 32}
    assert outcome(scenario([old("a"), update], **request)) == {"a=1"}
    assert outcome(scenario([old("a"), fix, update], **request)) == {"a=3"}


def test_a_long_chain_of_dependencies_and_recommendations_is_followed():
    chain = [
        package(f"p{n}", **{"Recommends" if n % 700 == 0 else "Depends": f"p{n + 1}"}) for n in range(2000)
    ]
    assert len(outcome(scenario([*chain, package("p2000")], Install="p0:amd64"))) == 2001


@pytest.mark.parametrize("name", ["lost(manual)", "setback", "held_back", "later_choices"])
def test_a_measure_of_apts_is_refused_elsewhere(name):
    with pytest.raises(InputError, match="needs what apt knows: use --apt"):
        parse_measure(name).validate(Universe())
