"""No point of a front carries a change that gains nothing."""

import random

import pytest

from criteria import Scene, parse_criteria
from resolver import Atom, Plan, Release, Request, build_universe, resolve
from resolver.goal import make_goal
from resolver.plans.checker import Installations
from resolver.plans.swapping import Swapper
from resolver.plans.tidying import tidy
from tests.universes import random_problem, valid_installations


@pytest.mark.parametrize("proven", [0, 1])
@pytest.mark.parametrize(("wishes", "version"), [(["manual"], 1), (["guide"], 1), ([], 2)])
def test_an_upgrade_stays_only_if_it_has_fewer_unmet_recommendations(wishes, version, proven):
    old = Release("lib", 1, recommends=["manual"], installed=True)
    universe = build_universe([old, Release("lib", 2, recommends=wishes)])
    goal = make_goal(Scene(universe, Request()), parse_criteria("pareto:removed,unsat_recommends"))
    tidied = tidy(goal, Installations({universe.newest("lib"): 1}, 1), proven)
    assert [each.version for each in tidied.masks] == [version]


@pytest.mark.parametrize("choice", [["a", "b"], ["b", "a"]])
@pytest.mark.parametrize(("heavy", "light"), ["ab", "ba"])
def test_an_alternative_that_drags_in_an_upgrade_gives_way_to_an_equal_one(choice, heavy, light):
    releases = [
        *(Release("app", 1, [choice]), Release(heavy, 1, ["x"]), Release(light, 1, ["y"])),
        *(Release("x", 1, [("lib", ">=", 2)]), Release("y", 1, ["lib"])),
        *(Release("lib", 1, installed=True), Release("lib", 2)),
    ]
    universe, request = build_universe(releases), Request((Atom("app"),))
    (found,) = resolve(universe, request, "pareto:removed,new").plans
    assert {each.name for each in found.install} == {"app", light, "y"}
    goal = make_goal(Scene(universe, request), parse_criteria("pareto:removed,new"))
    dragging = tuple(map(universe.newest, ("app", heavy, "x", "lib")))
    assert Swapper(goal).settle(Plan((0, 3), True, dragging, universe.installed, universe)) == found


def test_a_swap_leaves_a_plan_valid_and_no_worse():
    criteria, swapped = parse_criteria("pareto:removed,unsat_recommends"), 0
    for seed in range(300):
        universe, request = random_problem(random.Random(seed))
        scene, valid = Scene(universe, request), valid_installations(universe, request)
        for after in valid[:: len(valid) // 8 + 1]:
            values = tuple(each.count(scene, after) for each in criteria.measures)
            install = tuple(each for each in universe if each in after - scene.start)
            plan = Plan(values, False, install, tuple(scene.start - after), universe)
            settled = Swapper(make_goal(scene, criteria)).settle(plan)
            assert settled.installation in valid, seed
            assert settled.values == tuple(
                each.count(scene, settled.installation) for each in criteria.measures
            )
            assert all(map(int.__le__, settled.values, values)), seed
            swapped += settled is not plan
    assert swapped
