from itertools import product
from math import dist
from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cli.bench.reporting.indicators import Reference
from tests.cli.bench.samples import record

MEASURES = ["removed", "new", "changed"]


def below(one, other):
    return all(a <= b for a, b in zip(one, other, strict=True))


@given(st.data(), st.integers(1, 3))
def test_indicators_agree_with_their_definitions(data, size):
    fronts = st.lists(st.tuples(*[st.integers(-2, 4)] * size), min_size=1, max_size=5, unique=True)
    mine, theirs = data.draw(fronts), data.draw(fronts)
    criteria = "pareto:" + ",".join(MEASURES[:size])
    reference = Reference(record("s", *front, criteria=criteria) for front in (mine, theirs))

    found = {*mine, *theirs}
    best = {point for point in found if not any(below(other, point) for other in found - {point})}
    axes = list(zip(*best, strict=True))
    cells = list(product(*(range(-2, max(axis) + 1) for axis in axes)))

    def volume(points):
        return sum(any(below(point, cell) for point in points) for cell in cells)

    def scaled(point):
        return [cost / max(1, max(axis) - min(axis)) for cost, axis in zip(point, axes, strict=True)]

    distance = fmean(min(dist(scaled(goal), scaled(point)) for point in mine) for goal in best)
    assert reference.contribution(mine) == len(best & set(mine)) / len(best)
    assert reference.hypervolume(mine) == pytest.approx(volume(mine) / volume(best))
    assert reference.distance(mine) == pytest.approx(distance)
    assert reference.hypervolume([]) == reference.contribution([]) == 0
