"""The version numbers of one name's packages. They rank the packages by preference, the most wanted last."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from cudf_parser import InputError
from cudf_parser.hooks import Restriction
from resolver.universes.order import SortKey, VersionOrder

_TIERS = {"unusable": -3, "pinned_only": -2, "last_resort": -1}


def demoted(
    restrictions: Mapping[int, Restriction], installed: Collection[int], count: int
) -> dict[int, Restriction]:
    """Which of a name's `count` releases rank below the others, by index.

    One that is installed and usable keeps its rank, or asking for its name would downgrade it. Where all
    are restricted it has no such rival, and must not rise above its successors.
    """
    return {
        index: each
        for index, each in restrictions.items()
        if index not in installed or each.kind == "unusable" or len(restrictions) == count
    }


class Numbering:
    """Releases are ranked by `key`, or else as they were given. Restricted ones come before all the others.

    `released` has a label for each release, and `builds` and `restrictions` go by the same index. `others`
    are labels that need a number though no release has them, such as provided ones.
    """

    def __init__(
        self,
        name: str,
        released: Sequence[Hashable],
        others: Sequence[Hashable] = (),
        key: SortKey | None = None,
        builds: Sequence[Hashable] = (),
        restrictions: Mapping[int, Restriction] | None = None,
    ) -> None:
        self.order = order = VersionOrder(name, released, others, key)
        self.numbers: Sequence[int]
        """The number of each release. Two get the same if they are the same version and have no builds."""
        self.labels: Sequence[Hashable]
        """By number less one, as are `places` and `builds`."""
        self.places: Sequence[int]
        """Places in `order`."""
        self.builds: Sequence[Hashable] = ()
        self.others: Mapping[Hashable, int]
        """The number of each of `others`."""
        self.ranks: Sequence[int] = range(len(released))
        """As `Universe.version_ranks`."""
        if builds or restrictions:
            self._rank(released, others, key is not None, builds, restrictions or {})
        elif key or order.labels == (given := list(dict.fromkeys([*released, *others]))):
            self.labels, self.places, self.others = (
                order.labels,
                range(1, len(order.labels) + 1),
                order.places,
            )
            self.numbers = list(map(order.places.__getitem__, released))
        else:
            self.labels, self.places = given, list(map(order.places.__getitem__, given))
            self.others = {label: number for number, label in enumerate(given, 1)}
            self.numbers = list(map(self.others.__getitem__, released))
        self.is_plain = isinstance(self.places, range)
        """Whether numbers are places, so that a comparison of labels is one of numbers."""

    def _rank(
        self,
        released: Sequence[Hashable],
        others: Sequence[Hashable],
        by_key: bool,
        builds: Sequence[Hashable],
        restrictions: Mapping[int, Restriction],
    ) -> None:
        places = list(map(self.order.places.__getitem__, released))
        first = {place: place if by_key else index for index, place in enumerate(dict.fromkeys(places))}
        standing = list(map(first.__getitem__, places))
        for index, restriction in restrictions.items():
            standing[index] += _TIERS[restriction.kind] * (len(self.order.labels) + 1)
        ranked = sorted(range(len(released)), key=standing.__getitem__)
        self.numbers = numbers = [0] * len(ranked)
        for number, index in enumerate(ranked, 1):
            numbers[index] = number
        distinct = sorted(set(standing))
        rank_of = {each: rank for rank, each in enumerate(distinct, -sum(each < 0 for each in distinct))}
        self.ranks = [rank_of[standing[index]] for index in ranked]
        self.others = {label: number for number, label in enumerate(dict.fromkeys(others), len(ranked) + 1)}
        self.labels = [*map(released.__getitem__, ranked), *self.others]
        self.places = [*map(places.__getitem__, ranked), *map(self.order.places.__getitem__, self.others)]
        self.builds = [*map(builds.__getitem__, ranked), *(None for _ in self.others)] if builds else ()

    def build(self, number: int) -> Hashable | None:
        return self.builds[number - 1] if self.builds else None

    def named(self, label: Hashable) -> list[int]:
        """The numbers of the releases that a label names, or a pair of a label and a build. Text will do."""
        build = None
        if self.builds and isinstance(label, tuple) and len(label) == 2 and label not in self.order.places:
            label, build = label
        found = self._released_at.get(self.order.place(label) or 0, [])
        return [each for each in found if build is None or build in (self.build(each), str(self.build(each)))]

    @cached_property
    def _released_at(self) -> dict[float, list[int]]:
        numbers: dict[float, list[int]] = {}
        for number in sorted(self.numbers):
            numbers.setdefault(self.places[number - 1], []).append(number)
        return numbers

    def repeated(self) -> int | None:
        """The index of a release that has the version and the build of an earlier one."""
        identities: Sequence[object] = self.numbers
        if not isinstance(self.ranks, range):
            builds = self.builds or [None] * len(self.places)
            identities = [(self.places[number - 1], builds[number - 1]) for number in self.numbers]
        try:
            last = {identity: index for index, identity in enumerate(identities)}
        except TypeError as error:
            raise InputError(f"a build is not hashable: {error}") from None
        if len(last) == len(identities):
            return None
        return next(last[each] for index, each in enumerate(identities) if last[each] != index)

    @cached_property
    def runs(self) -> Sequence[tuple[Hashable, int, int]]:
        """Each released version, with the slice of the name's packages that its builds fill."""
        ranks, numbers = self.ranks, sorted(self.numbers)
        starts = [index for index in range(len(ranks)) if not index or ranks[index] != ranks[index - 1]]
        return [
            (self.labels[numbers[start] - 1], start, end) for start, end in pairwise([*starts, len(ranks)])
        ]

    @cached_property
    def slices(self) -> Mapping[Hashable, Sequence[tuple[int, int]]]:
        """The `runs` by label. A version has several if only some of its builds are restricted."""
        found: dict[Hashable, list[tuple[int, int]]] = {}
        for label, start, end in self.runs:
            found.setdefault(label, []).append((start, end))
        return found

    @cached_property
    def rising_places(self) -> Sequence[int]:
        """The place of each package if they never fall, so that a comparison is a slice."""
        places = [self.places[number - 1] for number in sorted(self.numbers)]
        return places if places == sorted(places) else ()

    @cached_property
    def rising_integers(self) -> Sequence[int]:
        """The label of each package if they are integers that never fall, so that a range is a slice."""
        labels: list[Any] = [self.labels[number - 1] for number in sorted(self.numbers)]
        return labels if {*map(type, labels)} == {int} and labels == sorted(labels) else ()
