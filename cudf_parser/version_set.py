"""A set of versions that somebody else defines, as the bound of an atom."""

from collections.abc import Callable, Container, Hashable

from cudf_parser.model import Package


class VersionSet:
    """Holds the version numbers whose `label` is in `members`. It prints as its owner wrote it."""

    __slots__ = ("_label", "members")
    op = "in"
    """For a set that stands for one comparison, its operator."""
    takes_unversioned = True
    """Whether a package that provides the name without a version is in the set."""

    def __init__(self, members: Container[object], label: Callable[[int], Hashable]) -> None:
        self.members = members
        self._label = label

    def __contains__(self, version: int) -> bool:
        return self._label(version) in self.members

    def select(self, packages: tuple[Package, ...]) -> tuple[Package, ...]:
        """The members among all the packages of the set's name."""
        return tuple([package for package in packages if package.version in self])

    @property
    def has_text(self) -> bool:
        return has_text(self.members)

    def __str__(self) -> str:
        return str(self.members) if self.has_text else f"in a {type(self.members).__name__}"

    def __repr__(self) -> str:
        return f"<VersionSet {self}>"


def takes_unversioned(bound: object) -> bool:
    """Whether a name that is provided without a version meets an atom with this bound."""
    return not isinstance(bound, VersionSet) or bound.takes_unversioned


def has_text(members: object) -> bool:
    """False for an object that would print as an address."""
    kind = type(members)
    return kind.__str__ is not object.__str__ or kind.__repr__ is not object.__repr__
