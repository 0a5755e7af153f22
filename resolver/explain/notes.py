"""What a plan gives up, and how it differs from another plan, as data."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from cudf_parser import Atom, Package
from resolver.explain.worded import Worded
from resolver.result import Plan


@dataclass(frozen=True)
class Swap(Worded):
    """The plan has `taken` for a choice of `wanted_by`, whose first alternative is any of `first`.

    `otherwise` is the proven best plan that has one of `first`, and `difference` is this plan's values less
    that one's. `spared` are the installed packages that only that one removes. There is no such plan if it
    is `impossible`, if the time ran out, or under Pareto, where no one plan is best.
    """

    taken: Package
    first: tuple[Package, ...]
    wanted_by: Package
    otherwise: Plan | None = field(default=None, repr=False)
    difference: tuple[int, ...] | None = None
    spared: tuple[Package, ...] = ()
    impossible: bool = False


class LeftOut(NamedTuple):
    """A recommendation that the plan leaves unmet, and that was not unmet before."""

    atoms: tuple[Atom, ...]
    recommended_by: Package


@dataclass(frozen=True)
class PassedOver(Worded):
    """What a plan gives up. `values_before` are the result's measures on the starting installation."""

    swaps: tuple[Swap, ...]
    recommendations: tuple[LeftOut, ...]
    values_before: tuple[int, ...]


Verb = Literal["adds", "upgrades", "keeps", "removes", "downgrades", "holds back", "leaves out"]


class Change(NamedTuple):
    """The names that a step treats in one way. The `leading` ones bring about the `following` ones."""

    verb: Verb
    leading: tuple[str, ...]
    following: tuple[str, ...]


@dataclass(frozen=True)
class Step(Worded):
    """What one plan does that another does not.

    It `keeps` an installed name that the other removes, `leaves out` a new one that the other adds, and
    `holds back` one that the other takes to a later version.
    """

    changes: tuple[Change, ...]
