"""Which releases to read next, when the best solution rests on unread ones."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from cudf_parser import Package
from resolver.encoding.costs import CostTerms
from resolver.encoding.encoder import Encoding, Place
from resolver.encoding.names import Ladder, NameVariables
from resolver.goal import Goal

SHALLOW_LAYERS = 24
"""Dependencies are seldom deeper than so many layers of new names. Past that, a round reads several."""
WIDE_BATCH = 16
"""Where a round costs more than many fetches, at least so many versions of a name are read together."""
FAST_GROWTH = 3
"""There, and on the way to a plan that probing has found, a batch is so many times what has been read."""
SLOW_GROWTH = 0.2
"""Where fetches are slow, a batch is only this share of what has been read of its name."""

Spread = Callable[[NameVariables, int], Iterable[int]]


class Reader:
    """`on_read` is told of the releases, after each reading."""

    def __init__(
        self, goal: Goal, encoding: Encoding, on_read: Callable[[Sequence[Package]], None] | None = None
    ) -> None:
        self._on_read = on_read
        self.targets: dict[NameVariables, int] = {}
        """For names in a deep backtrack, the place that is thought to be the best."""
        self._goal = goal
        self.encoding = encoding
        installed = encoding.scene.universe.installed
        self._unmoved = {encoding.names[each.name]: each for each in installed if each.name in encoding.names}
        self._orders: dict[NameVariables, dict[int, int]] = {}
        self._layers = 0

    def preferred(self) -> list[int]:
        """The variables to try true. With all others false, a name is absent, locked or at its newest."""
        oldest = (ladder for total in self.encoding.sums for ladder in total.favouring_older)
        rungs = [rung for ladder in oldest if ladder not in self._unmoved for rung in ladder.true_at(1)]
        return [*rungs, *self.encoding.true_with([*self._unmoved.values(), *self._locked()])]

    def _locked(self) -> list[Package]:
        """A cost that comes before the lock leaves most names free, and their pins are already read."""
        lock, scene = self._goal.lock, self._goal.scene
        if lock is None:
            return []
        names = (name for name in self.encoding.names if name not in scene.before)
        return [package for name in names for package in lock.keeping(scene, name)[-1:]]

    def no_older(self, total: CostTerms | None) -> list[int]:
        """Literals that keep names from falling below what is read of them, unless `total` sees to that."""
        sums = self.encoding.sums
        ladders = (each for each in self.encoding.names.values() if each.read and isinstance(each, Ladder))
        free = (ladder for ladder in ladders if not (total and ladder in total.favouring_newer))
        return [
            -ladder.rung(lowest - 1)
            for ladder in free
            if (lowest := min(ladder.read)) > 1 and not any(ladder in each.favouring_older for each in sums)
        ]

    def refine(self, unread: Sequence[Place], sparing: bool, spread: Spread | None = None) -> None:
        """Rule out a solution that rests on these releases. `sparing` fetches less, in more rounds.

        `spread` may give other places of a name to read with one.
        """
        # A version may not be chosen again if its price had not been charged in full, or if the solver took
        # it only for being next to the installed one.
        firm = [each for each in unread if not self._reprice(*each) and each[0] not in self._unmoved]
        for name, _ in unread:
            self._unmoved.pop(name, None)
        if sparing:
            # Names with nothing read wait for the others, since the releases that need them may be dropped.
            unread = [(name, place) for name, place in firm if name.read] or firm
        self._layers += any(not name.read for name, _ in unread)
        wanted = [
            (name, each)
            for name, place in unread
            for each in (place, *((spread and spread(name, place)) or self._next(name, place, sparing)))
        ]
        read = self._read(wanted)
        for _ in range((self._layers - SHALLOW_LAYERS) // 2):
            if not (read := self._read(self._first_needs(read))):
                break
            self._layers += 1

    def read_all(self, packages: Iterable[Package]) -> None:
        """Read some releases, whether or not their names are in play."""
        names = ((self.encoding.name(each.name), each) for each in packages)
        self._read((name, name.place(each)) for name, each in names if name)

    def many_after(self, name: NameVariables, place: int) -> Iterable[int]:
        """A `Spread` for when a round costs more than many fetches."""
        order = self._order(name)
        return islice(order, order[place], order[place] + WIDE_BATCH + FAST_GROWTH * len(name.read))

    def _read(self, places: Iterable[Place]) -> list[Package]:
        packages = [
            name.versions[place - 1] for name, place in dict.fromkeys(places) if place not in name.read
        ]
        self.encoding.read(packages)
        if self._on_read:
            self._on_read(packages)
        return packages

    def _next(self, name: NameVariables, place: int, sparing: bool) -> Iterable[int]:
        """The places that the search will try after this one. The more have failed, the more are read."""
        count = int(SLOW_GROWTH * len(name.read)) if sparing else len(name.read)
        if not count:
            return ()
        order = self._order(name)
        start, stop = order[place] + 1, order[place] + 1 + count
        if target := self.targets.get(name):
            # A proof must read all that is better than the target, and often much more, so batches grow fast.
            if start <= order[target]:
                stop = min(start + FAST_GROWTH * len(name.read), order[target])
            else:
                stop = start + sum(order[target] < order[each] < start for each in name.read)
        barred = set(self._goal.bars.of(name.versions[0].name))
        return [each for each in islice(order, start, stop) if name.versions[each - 1] not in barred]

    def _order(self, name: NameVariables) -> dict[int, int]:
        """A name's places from the cheapest to the dearest, each with its index in that order."""
        if name not in self._orders:
            places = list(range(len(name.versions), 0, -1))
            for total in reversed(self.encoding.sums):
                if prices := total.prices(name):
                    places.sort(key=prices.__getitem__)
            self._orders[name] = {place: index for index, place in enumerate(places)}
        return self._orders[name]

    def _first_needs(self, packages: Iterable[Package]) -> Iterable[Place]:
        """For each dependency on a name of which nothing is read, the cheapest release that meets it."""
        encoding, found = self.encoding, dict[NameVariables, int]()
        for clause in (clause for package in packages for clause in encoding.pins.depends(package)):
            ways = [(encoding.names[name], spans) for name, spans in encoding.spans(clause)]
            if ways and not any(name.read for name, _ in ways):
                name, spans = ways[0]
                places = (place for low, high in spans for place in range(low, high + 1))
                found.setdefault(name, min(places, key=self._order(name).__getitem__))
        return found.items()

    def _reprice(self, name: NameVariables, place: int) -> bool:
        sums = self.encoding.sums
        return isinstance(name, Ladder) and sum(total.price_down_to(name, place) for total in sums) > 0
