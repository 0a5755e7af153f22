"""A set of versions that somebody else defines, as the bound of an atom."""

from collections.abc import Callable, Container, Hashable


class VersionSet:
    """Holds the version numbers whose `label` is in `members`. It prints as its owner wrote it."""

    __slots__ = ("_label", "members")

    def __init__(self, members: Container[object], label: Callable[[int], Hashable]) -> None:
        self.members = members
        self._label = label

    def __contains__(self, version: int) -> bool:
        return self._label(version) in self.members

    @property
    def has_text(self) -> bool:
        """False for a class that would print as an address."""
        kind = type(self.members)
        return kind.__str__ is not object.__str__ or kind.__repr__ is not object.__repr__

    def __str__(self) -> str:
        return str(self.members) if self.has_text else f"in a {type(self.members).__name__}"

    def __repr__(self) -> str:
        return f"<VersionSet {self}>"
