"""Keeping what is installed: the losses that are settled before the user's order applies."""

from criteria.language.parser import parse_criteria
from criteria.measures.debian import WORTH
from criteria.order import Cost, Criteria
from cudf_parser import Universe

# A crossgrade comes early, or saving a package could swap its libraries for another architecture's.
APT_LOSSES = "lost(required),crossgraded,lost(manual),lost(automatic),lost(any)"
APT_INSTALL_LOSSES = "lost(required),crossgraded,lost(manual),lost(automatic),removed"
APT_UPGRADE_LOSSES = "lost(required),crossgraded,lost(offered),setback"
"""Holding everything back would lose nothing, so an upgrade weighs the lighter losses against that."""


def losses(universe: Universe, criteria: Criteria | None = None) -> tuple[Cost, ...]:
    """The costs to minimise in turn, and hold, so that a plan removes only what the request forces.

    There are none for criteria that open with them anyway, or as apt's default criteria do.
    """
    apt = WORTH in universe.declarations
    rules = (APT_LOSSES, APT_INSTALL_LOSSES, APT_UPGRADE_LOSSES) if apt else ("removed",)
    if criteria is not None and criteria.order != "pareto":
        for rule in map(parse_criteria, rules):
            if criteria.levels[: len(rule.levels)] == rule.levels:
                return ()
    return parse_criteria(rules[0]).costs
