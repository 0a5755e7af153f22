"""What lets an explanation print as sentences."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


# The subclasses generate these methods, so generating them here would only slow the start.
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Worded:
    """An explanation whose `str()` is the terminal's text. `wording` is the function that writes it."""

    wording: Callable[[Any], str] | None = field(default=None, kw_only=True, repr=False, compare=False)

    def __str__(self) -> str:
        return self.wording(self) if self.wording else repr(self)
