"""How far a plan moves from a lock, against the plain labels of every valid plan."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from resolver import Release, Request, build_universe, resolve
from tests.resolver.catalogues import cases


def lowered_and_distance(case, lock, plan):
    moves = [(name, *sorted((lock[name], plan[name]))) for name in plan if name in lock]
    steps = sum(
        each.name == name and low < each.version <= high
        for name, low, high in moves
        for each in case.releases
    )
    return sum(plan[name] < lock[name] for name, _, _ in moves), steps


@given(cases(), st.integers())
def test_the_least_move_is_what_brute_force_finds(case, seed):
    rng = random.Random(seed)
    lock = {each.name: each.version for each in case.releases if rng.random() < 0.4}
    lock = {name: label for name, label in lock.items() if name not in case.request.upgrade}
    least = sorted(lowered_and_distance(case, lock, plan) for plan in case.plans())[:1]
    for universe in case.whole(), case.lazy():
        result = resolve(universe, case.request, "lowered,distance", prefer=lock)
        assert [plan.values for plan in result.plans] == least


@pytest.mark.parametrize(("asked", "values"), [("lib=4", (0, 2)), ("lib=3", (0, 2)), ("lib<1", (1, 1))])
def test_a_restricted_release_on_the_way_is_no_step(asked, values):
    libs = [Release("lib", n, pinned_only="yanked" * (n == 3)) for n in range(5)]
    result = resolve(build_universe(libs), Request([asked]), "lowered,distance", prefer={"lib": 1})
    assert result.best.values == values
