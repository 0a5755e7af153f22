"""Many plans at once, against the same one by one."""

from dataclasses import replace
from unittest.mock import patch

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from criteria import Scene, parse_criteria, parse_measure
from moco import Solution
from moco.interface import Budget
from resolver import Atom, Package, Release, Request, Universe, build_universe, resolve
from resolver.checker import Checker
from resolver.fronts.checker import Installations
from resolver.fronts.masks import columns, covered, members, totals
from resolver.fronts.plans import make_plans
from resolver.fronts.recount import Recount
from resolver.solve import encode, make_goal
from tests.resolver.ladders.test_search import verdict
from tests.universes import cudf_text, installations, problems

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


@given(problems())
@example((Universe([Package("a", n, installed=n == 2) for n in (1, 2, 3)]), Request(upgrade=(Atom("a"),))))
def test_every_installation_is_judged_and_counted_as_it_is_alone(problem):
    universe, request = problem
    every, checker, scene = installations(universe), Checker(*problem), Scene(*problem)
    masks = {package: sum((package in each) << at for at, each in enumerate(every)) for package in universe}
    together = Installations(masks, (1 << len(every)) - 1)
    invalid = sum(bool(checker.violations(each)) << at for at, each in enumerate(every))
    assert together.invalid(universe, request) == invalid, cudf_text(*problem)
    recount = Recount(scene, together)
    for measure in map(parse_measure, MEASURES):
        assert recount.values(measure) == [measure.count(scene, each) for each in every], measure.name


@pytest.mark.parametrize(
    "text", ["pareto", "pareto:removed,notuptodate", "pareto:sum(size),unsat_recommends"]
)
@given(problems(12), st.booleans(), st.sampled_from([{}, {"new": 1}]))
def test_a_front_is_the_same_made_at_once(text, problem, keeping, caps):
    one_by_one = resolve(*problem, text, keep_installed=keeping, at_most=caps)
    with patch("resolver.plans.MANY_PLANS", 1):
        assert verdict(resolve(*problem, text, keep_installed=keeping, at_most=caps)) == verdict(one_by_one)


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
    problem, packages = encode(goal, Budget())
    return (goal, packages, problem), Solution((0,), bytes([0] + [1] * problem.variables))


def test_needless_packages_go_even_in_a_cycle():
    given, solution = crowded()
    assert [package.name for package in make_plans(*given, [solution], tidy=True)[0].install] == [
        "app",
        "lib",
    ]


def test_one_wrong_plan_among_many_is_a_defect():
    given, right = crowded()
    for wrong, fault in (
        (replace(right, assignment=bytes([0, 1, 0, 1, 1])), "app 1 depends on lib"),
        (replace(right, values=(-1,)), "penalties add up"),
        (replace(right, values=(1,), proven=True), "penalties add up"),
    ):
        with pytest.raises(RuntimeError, match=fault):
            make_plans(*given, [right] * 50 + [wrong, right], tidy=False)
