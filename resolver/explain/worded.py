"""What lets an explanation print as sentences."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


# Each method that a dataclass is given takes time at every start, and its subclasses make their own.
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Worded:
    """An explanation whose `str()` is the terminal's text. Whoever finds it hands it its `wording`."""

    wording: Callable[[Any], str] | None = field(default=None, kw_only=True, repr=False, compare=False)

    def __str__(self) -> str:
        return self.wording(self) if self.wording else repr(self)
