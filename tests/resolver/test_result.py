"""A plan's order, and a front's balance."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from resolver import Release, Request, build_universe, resolve
from resolver.result import most_balanced
from tests.universes import problems


def reached(universe, package, among):
    found, waiting = set(), [package]
    for each in waiting:
        for atom in (atom for clause in each.depends for atom in clause):
            new = among.intersection(universe.matching(atom)) - found
            found |= new
            waiting += new
    return found


@given(problems(12))
def test_each_group_follows_what_it_needs_and_is_one_cycle(problem):
    universe, _ = problem
    for plan in resolve(*problem, "+changed").plans:
        for groups, packages, among in (
            (plan.install_order, plan.install, plan.installation),
            (plan.remove_order[::-1], plan.remove, frozenset(universe.installed)),
        ):
            place = {package: index for index, group in enumerate(groups) for package in group}
            assert sum(map(len, groups)) == len(packages)
            assert place.keys() == set(packages)
            needs = {package: reached(universe, package, among) for package in packages}
            for one in packages:
                for other in set(packages) - {one}:
                    assert (place[one] == place[other]) == (one in needs[other] and other in needs[one])
                    assert other not in needs[one] or place[other] <= place[one]


def test_a_long_chain_that_ends_in_a_cycle_needs_no_recursion():
    universe = build_universe(
        Release(f"p{n}", 1, depends=[f"p{n + 1 if n < 2000 else 1999}"]) for n in range(2001)
    )
    groups = [
        [package.name for package in group] for group in resolve(universe, Request(["p0"])).best.install_order
    ]
    assert groups == [["p1999", "p2000"], *([f"p{n}"] for n in reversed(range(1999)))]


@given(st.lists(st.tuples(st.integers(-5, 1000), st.integers(0, 9), st.just(4)), min_size=1))
def test_the_balanced_point_has_the_least_shares_of_the_ranges(points):
    def shares(point):
        axes = zip(point, zip(*points, strict=True), strict=True)
        return sorted(
            (Fraction(at - min(axis), max(axis) - min(axis) or 1) for at, axis in axes), reverse=True
        )

    assert shares(points[most_balanced(points)]) == min(map(shares, points))


def test_balance_is_by_range_where_best_is_by_raw_counts():
    sizes = [(768, 100), (880, 45), (1022, 0)]
    universe = build_universe(Release("a", n, properties={"x": x, "y": y}) for n, (x, y) in enumerate(sizes))
    result = resolve(universe, Request(["a"]), "pareto:sum(x),sum(y)")
    assert (result.best.values, result.balanced.values) == (sizes[0], sizes[1])
