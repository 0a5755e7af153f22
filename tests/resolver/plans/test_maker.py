"""Many plans at once, against the same one by one."""

import random
from dataclasses import replace

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from criteria import Scene, parse_criteria, parse_measure
from moco import Solution
from moco.interface import Budget
from resolver import Atom, Package, Release, Request, Universe, build_universe, resolve
from resolver.goal import make_goal
from resolver.plans.checker import Checker, Installations
from resolver.plans.maker import PlanMaker
from resolver.plans.masks import columns, covered, members, totals
from resolver.plans.recount import Recount
from resolver.plans.tidying import tidy
from resolver.search.loop import encode_cone
from tests.universes import cudf_text, installations, problems, random_problem, valid_installations

MEASURES = [
    *("removed", "new", "changed", "notuptodate", "unsat_recommends", "unsat_recommends(new)"),
    *("unsat_recommends(changed)", "count(changed)", "count(removed)", "count(up)", "version_lag(request)"),
    *("sum(solution,size)", "sum(removed,size)", "aligned(solution,package,size)"),
]


@given(
    st.lists(st.lists(st.booleans(), min_size=5, max_size=5).map(bytes), min_size=1, max_size=40), st.data()
)
def test_masks_turn_rows_and_add_them_up(rows, data):
    weights = data.draw(st.lists(st.integers(-(2**70), 2**70), min_size=4, max_size=4))
    masks = columns(rows, 4)
    assert [*members(enumerate(masks), len(rows))] == [
        tuple(at for at in range(4) if row[at]) for row in rows
    ]
    assert totals(zip(weights, masks, strict=True), len(rows)) == [
        sum(map(int.__mul__, weights, row)) for row in rows
    ]


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3)).map(sorted))
def test_a_point_is_covered_by_an_earlier_one_that_is_nowhere_larger(points):
    expected = [any(all(map(int.__le__, p, q)) for p in points[:at]) for at, q in enumerate(points)]
    assert covered(points) == expected


def as_masks(universe, plans):
    masks = {package: sum((package in each) << at for at, each in enumerate(plans)) for package in universe}
    return Installations(masks, (1 << len(plans)) - 1)


def broken(violations):
    return {(each.kind, each.relation, each.package) for each in violations}


@given(problems())
@example((Universe([Package("a", n, installed=n == 2) for n in (1, 2, 3)]), Request(upgrade=(Atom("a"),))))
def test_every_installation_is_judged_and_counted_as_it_is_alone(problem):
    universe = problem[0]
    every, checker, scene = installations(universe), Checker(*problem), Scene(*problem)
    together = as_masks(universe, every)
    assert broken(together.violations(*problem)) == broken(
        v for each in every for v in checker.violations(each)
    )
    valid = valid_installations(*problem)
    for one in every[:: len(every) // 16 + 1]:
        found = as_masks(universe, [*valid, one, *valid]).violations(*problem)
        assert broken(found) == broken(checker.violations(one)), cudf_text(*problem)
    recount = Recount(scene, together)
    for measure in map(parse_measure, MEASURES):
        assert recount.values(measure) == [measure.count(scene, each) for each in every], measure.name


@pytest.mark.parametrize("text", [*MEASURES, "+new", "+unsat_recommends", "+count(up),-notuptodate"])
@given(problems())
def test_tidying_keeps_plans_valid_and_no_worse_and_only_undoes(text, problem):
    scene, valid = Scene(*problem), valid_installations(*problem)
    goal = make_goal(scene, parse_criteria(text))
    tidied = tidy(goal, as_masks(problem[0], valid))
    for before, after in zip(valid, map(frozenset, members(tidied.masks.items(), len(valid))), strict=True):
        assert after in valid, cudf_text(*problem)
        assert after ^ scene.start <= before ^ scene.start
        for sign, measure in goal.signed:
            assert sign * measure.count(scene, after) <= sign * measure.count(scene, before)


@pytest.mark.parametrize("text", ["trendy", "-removed,-notuptodate", "+count(up),-unsat_recommends,-new"])
def test_knowing_that_plans_are_best_does_not_change_how_they_are_tidied(text):
    criteria, undone = parse_criteria(text), 0
    for seed in range(200):
        problem = random_problem(random.Random(seed))
        scene = Scene(*problem)
        ranks = {
            each: criteria.rank([measure.count(scene, each) for measure in criteria.measures])
            for each in valid_installations(*problem)
        }
        plans = as_masks(problem[0], [each for each in ranks if ranks[each] == min(ranks.values())])
        plain, told = (tidy(make_goal(scene, criteria), plans, proven) for proven in (0, plans.every))
        assert told.masks == plain.masks, cudf_text(*problem)
        undone += told.masks != plans.masks
    assert undone


def crowded():
    """A problem, and a solution of it that installs all that it can. Only `app` and `lib` are needed."""
    releases = [
        Release("app", 1, [["spare", "lib"], "lib"]),
        Release("lib", 1),
        Release("spare", 1, ["twin"]),
    ]
    universe = build_universe([*releases, Release("twin", 1, ["spare"])])
    goal = make_goal(
        Scene(universe, resolve(universe, Request(["app"])).request), parse_criteria("pareto:removed")
    )
    encoding = encode_cone(goal, Budget())
    return PlanMaker(goal, encoding), Solution((0,), bytes([0] + [1] * encoding.variables))


def test_needless_packages_go_even_in_a_cycle():
    maker, solution = crowded()
    assert [package.name for package in maker.make([solution])[0].install] == ["app", "lib"]


@pytest.mark.parametrize(
    ("text", "installed", "asked", "found"),
    [
        ("new", (), Request((Atom("a", "=", 2),)), [1, 1, 1]),
        ("changed", (1,), Request((Atom("a", "=", 2),)), [1, 1, 1]),
        ("changed", (1, 2, 3), Request(remove=(Atom("a", "=", 2),)), [1, 0, 0]),
    ],
)
def test_a_name_that_must_change_gains_or_loses_no_version_idly(text, installed, asked, found):
    universe = Universe([Package("a", number, installed=number in installed) for number in (1, 2, 3)])
    goal = make_goal(Scene(universe, asked), parse_criteria(text))
    maker = PlanMaker(goal, encode_cone(goal, Budget(), named=True))
    (plan,) = maker.make([Solution((1,), bytes([0, *found]), proven=True)])
    assert [package.version for package in (*plan.install, *plan.remove)] == [2]


def test_a_choice_that_a_later_one_makes_needless_is_undone():
    names = ["a", "b", "c"]
    for needs in [["a", "b"], ["b", "c"]], [["b", "c"], ["a", "b"]]:
        universe = build_universe([Release("app", 1, needs), *(Release(name, 1) for name in names)])
        goal = make_goal(Scene(universe, Request((Atom("app"),))), parse_criteria("removed"))
        left = {package.name for package in tidy(goal, as_masks(universe, [set(universe)])).masks}
        assert left in ({"app", "b"}, {"app", "a", "c"})


def test_one_wrong_plan_among_many_is_a_defect():
    maker, right = crowded()
    for wrong, fault in (
        (replace(right, assignment=bytes([0, 1, 0, 1, 1])), "app 1 depends on lib"),
        (replace(right, values=(-1,)), "penalties add up"),
        (replace(right, values=(1,), proven=True), "penalties add up"),
    ):
        with pytest.raises(RuntimeError, match=fault):
            maker.make([right] * 50 + [wrong, right], tidying=False)
