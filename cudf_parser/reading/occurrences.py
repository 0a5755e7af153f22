"""Where each item of a long list occurs."""

from collections.abc import Sequence
from typing import Generic, TypeVar

T = TypeVar("T")


class Occurrences(Generic[T]):
    """Each position links to the item's previous one. That takes far less than a list for each item."""

    def __init__(self, items: Sequence[T]) -> None:
        self.last: dict[T, int] = {}
        """Each item's last position, in order of first appearance."""
        self._previous: list[int | None] = []
        last, previous = self.last, self._previous
        for position, item in enumerate(items):
            previous.append(last.get(item))
            last[item] = position

    def of(self, item: T) -> list[int]:
        """The item's positions, from the last to the first."""
        positions, position = [], self.last.get(item)
        while position is not None:
            positions.append(position)
            position = self._previous[position]
        return positions
