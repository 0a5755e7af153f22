"""A cap that cannot be met says the least that would do."""

from hypothesis import given
from hypothesis import strategies as st

from criteria import parse_criteria, parse_measure
from criteria.sizes import read_limit
from resolver import Release, Request, build_universe, find_conflict
from resolver.explain.wording.chain import amount
from tests.resolver.catalogues import cases
from tests.resolver.search.test_loop import allowed_values


@given(
    cases(), st.sampled_from(["new", "changed", "sum(solution,size)"]), st.sampled_from([{}, {"removed": 0}])
)
def test_the_least_cap_is_what_brute_force_finds(case, measure, others):
    values = allowed_values(case, parse_criteria(measure), others).values()
    least = min(values, default=(1,))[0]
    for universe in case.whole(), case.lazy():
        conflict = find_conflict(universe, case.request, at_most={measure: least - 1, **others})
        assert conflict.least.get(measure) == (least if values else None)
        assert (f"The least cap on {measure} that would do is {least}." in str(conflict)) == bool(values)


@given(st.integers(0, 10**13), st.sampled_from(["added_space", "sum(new,installedsize)"]))
def test_a_cap_of_the_printed_size_would_do(value, measure):
    assert value <= read_limit(amount(measure, value).replace(",", ""), parse_measure(measure)) <= 1.1 * value
    for cap in value, -value:
        assert read_limit(amount(measure, cap, exact=True).replace(",", ""), parse_measure(measure)) == cap


def test_a_cap_on_moves_is_taken_against_the_lock():
    universe = build_universe([Release("lib", 1), Release("lib", 2)])
    conflict = find_conflict(universe, Request(["lib>1"]), at_most={"moved": 0}, prefer={"lib": 1})
    assert conflict.least == {"moved": 1}
