"""Bare orders keep Debian's choice among alternatives, and a typed flag brings recommendations."""

import random

import pytest

from criteria import Scene, parse_measure
from resolver import resolve
from resolver.encoding.cone import group_by_name
from tests.resolver.debian.rules.test_losses import FIVE
from tests.resolver.debian.scenarios import best_plan, changes, package, scenario

SERVERS = [
    package("big", Provides="httpd", Depends="big-bin", Priority="standard"),
    package("big-bin"),
    package("tiny", Provides="httpd"),
]
BIG = {"big", "big-bin"}


def front(packages, criteria, **options):
    problem = scenario([*packages, *SERVERS], Install="app:amd64")
    plans = resolve(problem.universe, problem.request, criteria, timeout=None, **options).plans
    return sorted(({each.name for each in plan.install} - {"app"} for plan in plans), key=len)


@pytest.mark.parametrize("order", ["leximax", "balanced", "pareto"])
@pytest.mark.parametrize("choice", ["big | tiny", "big | httpd", "httpd"])
def test_the_first_choice_is_kept_at_any_depth(order, choice):
    packages = [package("app", Depends="part"), package("part", Depends=choice)]
    assert front(packages, order) == [{"part", *BIG}]


def test_named_measures_a_lock_and_lifting_the_scope_may_take_another():
    packages = [package("app", Depends="big | tiny")]
    assert front(packages, FIVE) == front(packages, "leximax", keep_installed=False) == [{"tiny"}]
    assert front(packages, "leximax", prefer={"tiny": 1}) == [{"tiny"}]


def test_a_recommended_choice_is_met_by_the_first_or_left_out():
    assert front([package("app", Recommends="big | tiny")], "pareto") == [set(), BIG]


def test_a_recommendation_is_not_dropped_because_its_first_choice_is_impossible():
    packages = [package("app", Recommends="part"), package("part", Depends="broken | tiny")]
    assert front([*packages, package("broken", Depends="gone")], "pareto") == [set(), {"part", "tiny"}]


def test_an_alternative_comes_anyway_only_with_what_brings_it():
    packages = [package("app", Depends="big | tiny", Recommends="tool"), package("tool", Depends="tiny")]
    assert front(packages, "pareto") == [{"tool", "tiny"}]
    packages[1] = package("tool", Depends="tiny, x, y")
    assert front([*packages, package("x"), package("y")], "pareto") == [BIG, {"tool", "tiny", "x", "y"}]


def test_the_penalties_of_other_choices_add_up_to_its_count():
    measure, counted = parse_measure("other_choices"), 0
    for seed in range(60):
        chance = random.Random(seed)
        packages = [
            package(
                name, **{key: " | ".join(chance.sample("abcdef", 3)) for key in ("Depends", "Recommends")}
            )
            for name in "abcdef"
        ]
        problem = scenario(packages, Install="a:amd64")
        scene, every = Scene(problem.universe, problem.request), list(problem.universe)
        penalties = list(measure.penalties(scene, group_by_name(every)))
        for size in range(6):
            some = frozenset(chance.sample(every, size))
            paid = sum(
                weight
                * any(some.issuperset(present) and some.isdisjoint(absent) for present, absent in cases)
                for weight, cases in penalties
            )
            assert measure.count(scene, some) == paid, seed
            counted += paid
    assert counted


@pytest.mark.parametrize("criteria", ["smallest", "paranoid", "leximax", "pareto:added_space,changed"])
@pytest.mark.parametrize("keep", [None, False])
def test_recommendations_that_are_asked_for_come_under_any_criteria(criteria, keep):
    fields = {"app": {"Recommends": "extra"}, "extra": {"Depends": "x, y"}, "x": {}, "y": {}}
    machine = scenario([package(name, Installed_Size="9", **own) for name, own in fields.items()])
    plain, typed = (machine.asking(["app"], install_recommends=each) for each in (None, True))
    assert changes(best_plan(plain, criteria, keep_installed=keep)) == {"app=1"}
    assert changes(best_plan(typed, criteria, keep_installed=keep)) == {f"{name}=1" for name in fields}


def test_criteria_that_weigh_missed_recommendations_still_trade_them():
    machine = scenario([package("app", Recommends="extra"), package("extra")])
    typed = machine.asking(["app"], install_recommends=True)
    assert len(resolve(typed.universe, typed.request, "pareto:changed,missed_recommends").plans) == 2
