"""Long loops look at the budget as they go."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from moco.interface import Budget

T = TypeVar("T")

ITEMS_PER_LOOK = 256
"""So many items take well under a tenth of a second, even where each has thousands of versions."""


def paced(items: Iterable[T], budget: Budget) -> Iterator[T]:
    """The items, until the budget ends with `Expired`. A list may grow meanwhile."""
    for count, item in enumerate(items):
        if not count % ITEMS_PER_LOOK:
            budget.check()
        yield item
