"""What is settled first, and then held while the user's criteria apply."""

from typing import NamedTuple, Protocol, runtime_checkable

from criteria.language.parser import parse_criteria
from criteria.order import Cost, Criteria
from cudf_parser import Universe

LEAST_LOSS = "remove only what they must"


class Held(NamedTuple):
    """Costs to minimise in turn before the criteria. Proofs and bounds are among the plans that are left."""

    costs: tuple[Cost, ...] = ()
    keeps_installed: bool = False
    """Whether the rule to keep what is installed is in force."""
    words: str = ""
    """Completes "among plans that". Empty if there are no costs."""


@runtime_checkable
class HoldsFirst(Protocol):
    """A universe with rules of its own on what comes first, as apt's has."""

    def held_first(self, criteria: Criteria, keep_installed: bool, locked: bool) -> Held: ...


def held_first(universe: Universe, criteria: Criteria, keep_installed: bool, locked: bool = False) -> Held:
    """`locked` says that a lock's costs will stand between these and the criteria."""
    if isinstance(universe, HoldsFirst):
        return universe.held_first(criteria, keep_installed, locked)
    if not keep_installed or (opens_with(criteria, "removed") and not locked):
        return Held(keeps_installed=keep_installed)
    return Held(parse_criteria("removed").costs, True, LEAST_LOSS)


def opens_with(criteria: Criteria, text: str) -> bool:
    """Whether the criteria settle some measures first anyway, so that these need not be held."""
    levels = parse_criteria(text).levels
    return criteria.order != "pareto" and criteria.levels[: len(levels)] == levels
