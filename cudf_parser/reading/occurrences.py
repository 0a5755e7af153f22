"""Where each item of a long list occurs."""

from collections.abc import Sequence
from itertools import count
from operator import itemgetter
from typing import Generic, TypeVar

T = TypeVar("T")


class Occurrences(Generic[T]):
    """Each position links to the item's previous one. Unlike a list for each item, C builds that."""

    def __init__(self, items: Sequence[T]) -> None:
        self.last: dict[T, int] = {}
        """Each item's last position, in order of first appearance."""
        # For each item in turn, `zip` first looks up its last position, and then replaces it.
        steps = zip(map(self.last.get, items), map(self.last.__setitem__, items, count()), strict=True)
        self._previous: list[int | None] = list(map(itemgetter(0), steps))

    def of(self, item: T) -> list[int]:
        """The item's positions, from the last to the first."""
        positions, position = [], self.last.get(item)
        while position is not None:
            positions.append(position)
            position = self._previous[position]
        return positions
