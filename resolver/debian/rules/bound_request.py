"""A request that remembers the apt universe in which it was read."""

from dataclasses import dataclass, field, fields
from typing import Any

from cudf_parser import Request, Universe


@dataclass(frozen=True, eq=False, repr=False)
class BoundRequest(Request):
    """A request whose atoms use the version numbers of one universe.

    It compares, prints and pickles as a plain request.
    """

    universe: Universe | None = field(default=None, kw_only=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Request) and parts(self) == parts(other)

    def __hash__(self) -> int:
        return hash(Request(**parts(self)))

    def __repr__(self) -> str:
        return repr(Request(**parts(self)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Request, tuple(parts(self).values())


def parts(request: Request) -> dict[str, Any]:
    return {each.name: getattr(request, each.name) for each in fields(Request)}
