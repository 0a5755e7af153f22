"""The answers to why and why not."""

from dataclasses import dataclass, field
from typing import Literal

from cudf_parser import Atom, Package
from moco import Status
from resolver.explain.facts import Conflict
from resolver.explain.reason import Reason
from resolver.explain.worded import Worded
from resolver.result import Plan


@dataclass(frozen=True)
class WhyNot(Worded):
    """What comes of also asking for `atom`: a `conflict`, or a `plan` to compare with `baseline`.

    `plan` is `baseline` itself if that already has the package. With status `timeout` there is neither.
    The conflict's remedies make room for the package, so there are none if nothing can.
    `overruled_by` is what rates `plan` worse before the criteria apply, if anything does. For the lock,
    `locked` has the versions of it that `plan` gives up.
    """

    atom: Atom
    status: Status
    measures: tuple[str, ...]
    baseline: Plan
    plan: Plan | None = None
    conflict: Conflict | None = None
    overruled_by: Literal["keep_installed", "prefer", "last_resort"] | None = None
    locked: tuple[Package, ...] = ()
    held: str = field(default="", repr=False, compare=False)
    """What the resolve held before its criteria, as in `Result.held`."""
    descriptions: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """Plain words for each of `measures`, where their names are not the user's own."""


@dataclass(frozen=True)
class Why(Worded):
    """A name's versions before and after a plan, and the chain from the first cause to that change.

    `needed_by` lists the packages that rely on a name that the plan leaves alone. `held_back` tells what
    stands in the way of the newest version, if the name ends up installed without it.
    """

    name: str
    before: tuple[Package, ...]
    after: tuple[Package, ...]
    chain: tuple[Reason, ...]
    needed_by: tuple[Package, ...] = ()
    held_back: WhyNot | None = None
    use: tuple[str, ...] = ()
    """Sentences on what keeps an unchanged package installed, where the universe knows more."""
    planned: bool = field(default=True, repr=False, compare=False)
    """Whether there is a plan to speak of: something is asked for, changed or held back."""
