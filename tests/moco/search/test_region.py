from itertools import product
from operator import le

from hypothesis import given
from hypothesis import strategies as st

from moco import Solution
from moco.interface import Archive, Budget
from moco.search.dominance import DominanceIndex
from moco.search.region import SearchRegion
from tests.moco.brute import front


def points(values):
    return st.lists(st.tuples(values, values, values), max_size=25)


@given(points(st.integers(-4, 4) | st.integers(-(10**22), 10**22)))
def test_the_index_agrees_with_a_scan(toggled):
    index, held = DominanceIndex(), set()
    for point in [*toggled, *toggled[::3], *toggled[::6]]:
        (index.remove if point in held else index.add)(point)
        held ^= {point}
        for corner in toggled[:6]:
            assert set(index.below(corner)) == {each for each in held if all(map(le, each, corner))}
            assert set(index.above(corner)) == {each for each in held if all(map(le, corner, each))}


@given(points(st.integers(0, 4)))
def test_the_boxes_hold_just_what_the_archive_does_not_cover(found):
    archive = Archive()
    region = SearchRegion(archive, (0, 0, 0), (4, 4, 4), Budget())
    for point in found:
        archive.add(Solution(point, b""))
        region.split(point)
    assert [solution.values for solution in archive.solutions] == front(found)
    for point in product(range(5), repeat=3):
        inside = any(all(map(le, point, box)) for box in region.boxes)
        assert inside != any(all(map(le, each, point)) for each in found)
