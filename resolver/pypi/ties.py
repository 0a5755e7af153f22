"""The releases among which a tie is broken.

`pareto:advisories,moved` does not say how far a pin moves, so a plan might take Django 4.2 where 2.2.28 has
no more advisories. A release may stand in for a plan's own if it weighs no more by any of the user's
measures. Every plan of such releases is then as good, and the search among them is small and needs no cap.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from operator import le

from packaging.version import Version

from resolver import Listing, Release, Universe, lazy_universe
from resolver.pypi.measures import Weigh
from resolver.pypi.provider import Catalogue, version_of


class StandIns:
    """A provider of the stand-ins for one plan after another."""

    def __init__(self, catalogue: Catalogue, measures: Sequence[Weigh]) -> None:
        self._catalogue, self._measures = catalogue, measures
        self._weighed = cache(self._weigh)
        self._pins: Mapping[str, Version] = {}

    def universe_for(self, pins: Mapping[str, Version]) -> Universe:
        """It must not be used after the next one is made."""
        self._pins = pins
        return lazy_universe(self, listed=self._catalogue.restrictions)

    def versions(self, name: str) -> list[Listing]:
        if "[" in name:
            kept = {each.version for each in self.versions(name.partition("[")[0])}
            return [each for each in self._catalogue.versions(name) if each.version in kept]
        most = [weigh(name, self._pins[name]) if name in self._pins else 0 for weigh in self._measures]
        return [each for each, weights in self._weighed(name) if all(map(le, weights, most))]

    def releases(self, pairs: Sequence[tuple[str, Listing]]) -> list[Release]:
        return self._catalogue.releases(pairs)

    def _weigh(self, name: str) -> list[tuple[Listing, list[int]]]:
        usable = (each for each in self._catalogue.versions(name) if not each.unusable)
        return [(each, [weigh(name, version_of(each)) for weigh in self._measures]) for each in usable]
