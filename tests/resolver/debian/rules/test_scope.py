"""Under a bare `leximax`, `pareto` or `smallest`, a plan keeps to its request."""

import random

import pytest

from criteria import Scene, parse_criteria
from cudf_parser import InputError
from resolver import resolve
from resolver.debian.rules.priorities import LOSSES
from tests.resolver.debian.rules.test_losses import FIVE, random_machine, valid_installations
from tests.resolver.debian.scenarios import best_plan, changes, old, package, scenario

SCOPE = "keep Debian's choice of alternatives and change only"
PENDING = [each for n in range(12) for each in (old(f"idle{n}"), package(f"idle{n}", "2"))]


def plans(packages, criteria, **request):
    problem = scenario([*packages, *PENDING], **request)
    return resolve(problem.universe, problem.request, criteria, timeout=None).plans


@pytest.mark.parametrize("order", ["leximax", "pareto"])
def test_no_plan_touches_what_the_request_cannot_reach(order):
    solved = 0
    for seed in range(120):
        packages, request = random_machine(random.Random(seed))
        idle = [*packages, package("fan", Installed=True, Recommends="extra"), package("extra")]
        for plan in plans(idle, order, **request):
            solved += 1
            moved = sum(word.startswith("idle") for word in changes(plan))
            assert moved == (12 if "Upgrade_All" in request else 0), seed
            assert "extra=1" not in changes(plan), seed
    assert solved > 100


def test_an_upgrade_moves_at_least_as_much_as_the_default():
    for seed in range(120):
        packages, _ = random_machine(random.Random(seed))
        problem = scenario(packages, Upgrade_All=True)
        default, fair = (resolve(problem.universe, problem.request, each).plans for each in (None, "leximax"))
        moved = [
            sum(each.name in problem.universe.before for each in plan.install) for plan in default + fair
        ]
        assert moved == sorted(moved), seed


def test_named_measures_and_lifting_the_rule_keep_the_old_meaning():
    problem = scenario([package("app"), *PENDING], Install="app:amd64")
    assert changes(best_plan(problem, "leximax")) == {"app=1"}
    assert len(changes(best_plan(problem, FIVE))) > 5
    assert len(changes(best_plan(problem, "leximax", keep_installed=False))) > 5


def test_a_needed_upgrade_brings_what_it_breaks_and_the_rest_of_its_source():
    packages = [
        package("app", Depends="core (>= 2)"),
        *(old("core"), package("core", "2", Breaks="data (<< 2)")),
        *(old("data"), package("data", "2")),
        *(old("dev", Depends="core (= 1)"), package("dev", "2", Depends="core (= 2)")),
        *(old("tools", Source="core"), package("tools", "2", Source="core")),
    ]
    for plan in plans(packages, "pareto", Install="app:amd64"):
        assert changes(plan) == {"app=1", "core=2", "data=2", "dev=2", "tools=2"}


def test_an_alternative_is_not_chosen_for_the_upgrades_that_it_drags_along():
    needs = ", ".join(f"idle{n} (>= 2)" for n in range(5))
    packages = [package("app", Depends="light | heavy"), package("light"), package("heavy", Depends=needs)]
    assert [changes(plan) for plan in plans(packages, "leximax", Install="app:amd64")] == [
        {"app=1", "light=1"}
    ]


def test_two_upgrades_that_need_each_other_do_not_come_without_their_cause():
    packages = [
        package("app", Recommends="extra"),
        package("extra", Depends="a (>= 2)"),
        *(old("a"), package("a", "2", Depends="b (>= 2)"), old("b"), package("b", "2", Depends="a (>= 2)")),
    ]
    found = {frozenset(changes(plan)) for plan in plans(packages, "pareto", Install="app:amd64")}
    assert found == {frozenset({"app=1"}), frozenset({"app=1", "extra=1", "a=2", "b=2"})}


def test_smallest_adds_the_least_space_among_the_plans_that_lose_least():

    for seed in range(100):
        chance = random.Random(seed)
        packages, _ = random_machine(chance)
        sized = [{**each, "Installed_Size": str(chance.randint(1, 900))} for each in packages]
        size = {(each["Package"], each["Version"]): int(each["Installed_Size"]) for each in sized}
        before = {
            each["Package"]: size[each["Package"], each["Version"]] for each in sized if each["Installed"]
        }
        problem = scenario(sized, Install="a:amd64")
        scene, losses = Scene(problem.universe, problem.request), parse_criteria(LOSSES).measures

        def rank(installation, size=size, before=before, scene=scene, losses=losses):
            growth = (
                size[each.name, each.record.version] - before.get(each.name, 0) for each in installation
            )
            return [each.count(scene, installation) for each in losses], sum(max(each, 0) for each in growth)

        if valid := valid_installations(problem):
            assert rank(best_plan(problem, "smallest").installation) == min(map(rank, valid)), seed


def test_smallest_is_refused_without_sizes():
    with pytest.raises(InputError, match="needs the packages' sizes"):
        best_plan(scenario([package("app")], Install="app:amd64"), "smallest")


@pytest.mark.parametrize(
    ("request_", "criteria", "keeps", "held"),
    [
        ({"Install": "app:amd64"}, None, True, ""),
        ({"Upgrade_All": True}, None, False, ""),
        ({"Upgrade_All": True}, "paranoid", True, "remove only what they must"),
        ({"Upgrade_All": True}, "leximax", True, f"upgrade as much as the default plan, {SCOPE}"),
        ({"Install": "app:amd64"}, "pareto", True, f"remove only what they must, {SCOPE}"),
    ],
)
def test_a_result_says_what_was_held(request_, criteria, keeps, held):
    problem = scenario([package("app"), *PENDING], **request_)
    result = resolve(problem.universe, problem.request, criteria)
    assert (result.keep_installed, result.held.removesuffix(" what the request leads to")) == (keeps, held)
