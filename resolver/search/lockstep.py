"""Reads in bulk where names move in lockstep: each version of one needs another version of the next.

An old release that is unread spares the lag of all the names further down the chain. So a proof must read
most of them anyway, and would find a core for each version on the way, each at the cost of a SAT call. Once
they are read, propagation shows the same.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import islice

from cudf_parser import Package
from resolver.encoding.costs import CostTerms
from resolver.encoding.encoder import Encoding
from resolver.encoding.names import Ladder, NameVariables, runs
from resolver.search.probing import needed_ranges

IN_STEP = 6
"""A name is in lockstep if so many of its versions each need another range of one name."""
BULK = 200
"""Until such names have gone back so many versions in all, the cores are cheaper than the fetches."""


class Lockstep:
    def __init__(self, encoding: Encoding, is_possible: Callable[[Ladder, int, int], bool]) -> None:
        self._encoding = encoding
        self._is_possible = is_possible
        self._followed: dict[Ladder, Ladder | None] = {}

    def read(self, total: CostTerms, upper: float, targets: Mapping[NameVariables, int]) -> bool:
        """Once they are far behind, read their releases that cost less than `upper`. False if none is."""
        chain = self._chain(total)
        behind = (len(name.versions) - targets[name] if name in targets else len(name.read) for name in chain)
        if sum(behind) <= BULK:
            return False
        wanted: dict[Ladder, list[Package]] = {}
        is_local = self._encoding.scene.universe.is_local  # then the chain's last name is not worth sparing
        for name in dict.fromkeys([*chain, *chain.values()]) if is_local else chain:
            prices = total.prices(name)
            unread = [at for at in range(1, len(prices)) if prices[at] < upper and at not in name.read]
            for low, high in runs(unread) if unread else ():
                if self._is_possible(name, low, high):
                    wanted.setdefault(name, []).extend(name.versions[low - 1 : high])
        self._encoding.read([package for some in wanted.values() for package in some])
        for name in filter(chain.__contains__, wanted):
            self._link(name, chain[name])
        return bool(wanted)

    def _chain(self, total: CostTerms) -> dict[Ladder, Ladder]:
        """Each name in lockstep with the one that it follows, where the sum charges for the lag of both."""
        for name in self._encoding.names.values():
            if len(name.read) >= IN_STEP and name not in self._followed and isinstance(name, Ladder):
                ranks = self._encoding.scene.universe.version_ranks(name.versions[0].name)
                places = {ranks[at - 1]: at for at in name.read}  # builds of one version differ by design
                if len(places) >= IN_STEP:
                    self._followed[name] = self._follows(name, islice(places.values(), IN_STEP))
        return {
            name: other
            for name, other in self._followed.items()
            if other and total.favours_newer(name) and total.favours_newer(other)
        }

    def _link(self, name: Ladder, other: Ladder) -> None:
        """Say once that a run of versions needs the other name. Their ranges differ, which hides that."""
        encoding, needed = self._encoding, other.versions[0].name
        places = [at for at in sorted(name.read) if needed in needed_ranges(encoding, name.versions[at - 1])]
        encoding.clauses += [(*name.outside(*span), other.present) for span in runs(places)]

    def _follows(self, name: Ladder, places: Iterable[int]) -> Ladder | None:
        needs = [needed_ranges(self._encoding, name.versions[at - 1]) for at in places]
        for other in filter(None, needs[0]):
            ladder = self._encoding.names[other]
            if len({each.get(other) for each in needs}) == len(needs) and isinstance(ladder, Ladder):
                return ladder
        return None
