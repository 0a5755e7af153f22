"""What the changes of a plan are explained with."""

from dataclasses import dataclass
from typing import Literal

from cudf_parser import Atom, Package
from moco import Status
from resolver.explain.facts import Conflict, Worded
from resolver.result import Plan


@dataclass(frozen=True)
class Reason(Worded):
    """Why `package` comes or goes. `atoms` is the relation at work, if there is one.

    - `requested`: the request names it.
    - `needed`, `recommended`: `cause` depends on it, or recommends it.
    - `conflicts`: it conflicts with `cause`, which is installed after the plan.
    - `broken`: it depends on `cause`, which goes; with no cause, that dependency was unmet from the start.
    - `kept`: it provides a feature of `cause` that must be kept.
    - `newer`: it is a newer version, and nothing forces it.
    - `criteria`: nothing forces it. For a removal, `measures` may name those that it improves.
    """

    kind: Literal["requested", "needed", "recommended", "conflicts", "broken", "kept", "newer", "criteria"]
    package: Package
    cause: Package | None = None
    atoms: tuple[Atom, ...] = ()
    measures: tuple[str, ...] = ()


@dataclass(frozen=True)
class WhyNot(Worded):
    """What comes of also asking for `atom`: a `conflict`, or a `plan` to compare with `baseline`.

    `plan` is `baseline` itself if that already has the package. With status `timeout` there is neither.
    The conflict's remedies make room for the package, so there are none if nothing can.
    """

    atom: Atom
    status: Status
    measures: tuple[str, ...]
    baseline: Plan
    plan: Plan | None = None
    conflict: Conflict | None = None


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
