"""What a change of a plan is explained with."""

from dataclasses import dataclass
from typing import Literal

from cudf_parser import Atom, Package
from resolver.explain.worded import Worded


@dataclass(frozen=True)
class Reason(Worded):
    """Why `package` comes or goes. `atoms` is the relation at work, if there is one.

    - `requested`: the request names it.
    - `constrained`, `unusable`: it is installed, but breaks a constraint of the request, or cannot be used.
    - `needed`, `recommended`: `cause` depends on it, or recommends it.
    - `conflicts`: it conflicts with `cause`, which is installed after the plan.
    - `broken`: it depends on `cause`, which goes; with no cause, that dependency was unmet from the start.
    - `kept`: it provides a feature of `cause` that must be kept.
    - `newer`: it is a newer version, and nothing forces it.
    - `criteria`: nothing forces it. For a removal, `measures` may name those that it improves.
      With a `cause`, it meets a dependency of that, but so does another package of the plan.

    Under apt, `rule` may say more: it is a `security_fix`, has the `same_source` as `related` or otherwise
    `goes_with` it, or is `replaced` by it. Unlike a `cause`, `related` forces nothing.
    A tree that starts from nothing gets each package that is `essential`.
    """

    kind: Literal[
        "requested",
        "constrained",
        "unusable",
        "needed",
        "recommended",
        "conflicts",
        "broken",
        "kept",
        "newer",
        "criteria",
    ]
    package: Package
    cause: Package | None = None
    atoms: tuple[Atom, ...] = ()
    measures: tuple[str, ...] = ()
    rule: Literal["security_fix", "same_source", "goes_with", "replaced", "essential"] | None = None
    related: Package | None = None
