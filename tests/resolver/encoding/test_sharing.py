"""A dependency is bound on the versions that state it, and on no others."""

from hypothesis import given
from hypothesis import strategies as st

from resolver import Atom, Release, build_universe, lazy_universe
from resolver.encoding.names import Ladder
from resolver.encoding.sharing import Sharing
from tests.resolver.catalogues import Provider


class SpanLadder(Ladder):
    def outside(self, low, high):
        return low, high


@given(st.lists(st.integers(1, 9), unique=True, min_size=1))
def test_the_spans_cover_the_known_sharers_and_nothing_else(stating):
    releases = [Release("app", place, ["lib"] * (place in stating)) for place in range(1, 10)]
    for universe in build_universe(releases), lazy_universe(Provider(releases)):
        sharers = Sharing(universe).of(SpanLadder(universe.versions("app"), int, print))
        bound = set()
        for count, place in enumerate(stating, 1):
            bound.update(at for low, high in sharers((Atom("lib"),), place) for at in range(low, high + 1))
            assert bound == set(stating[:count] if universe.fetches else stating)
