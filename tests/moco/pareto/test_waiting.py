import pytest

from moco import Solution
from moco.pareto.waiting import WAITING_LISTS
from moco.search.archive import Archive

SITES = [(0, 9), (3, 3), (8, 1)]


@pytest.mark.parametrize(
    ("order", "taken"), [("stack", [2, 1, 0]), ("queue", [0, 1, 2]), ("hypervolume", [1, 0, 2])]
)
def test_the_order_of_the_sites(order, taken):
    archive = Archive()
    waiting = WAITING_LISTS[order](archive)
    for site in SITES:
        archive.add(Solution(site, b""))
        waiting.add(site)
    assert [SITES.index(waiting.take()) for _ in SITES] == taken
    assert not waiting


@pytest.mark.parametrize("order", WAITING_LISTS)
def test_a_postponed_site_comes_last(order):
    archive = Archive()
    waiting = WAITING_LISTS[order](archive)
    for site in SITES:
        archive.add(Solution(site, b""))
        waiting.add(site)
    stuck = waiting.take()
    waiting.postpone(stuck)
    assert [waiting.take() for _ in SITES][-1] == stuck
