"""Which losses are settled before an order."""

import pytest

from criteria import parse_criteria
from criteria.keeping import Held, held_first
from cudf_parser import Universe

LEAST_REMOVED = Held(parse_criteria("removed").costs, True, "remove only what they must")


@pytest.mark.parametrize("text", ["leximax", "pareto:removed", "+removed", "changed,removed"])
def test_removals_are_held_first(text):
    assert held_first(Universe(), parse_criteria(text), True) == LEAST_REMOVED
    assert held_first(Universe(), parse_criteria(text), False) == Held()


@pytest.mark.parametrize("text", ["paranoid", "removed,leximax"])
def test_criteria_that_open_with_removals_need_nothing_held_unless_a_lock_comes_between(text):
    assert held_first(Universe(), parse_criteria(text), True) == Held(keeps_installed=True)
    assert held_first(Universe(), parse_criteria(text), True, locked=True) == LEAST_REMOVED
