"""Keeping what is installed: the losses that are settled before the user's order applies."""

from criteria.language.parser import parse_criteria
from criteria.measures.debian import WORTH
from criteria.order import Cost, Criteria
from cudf_parser import Universe

# A crossgrade comes early, or saving a package could swap its libraries for another architecture's.
_GRAVEST = "lost(required),crossgraded"
APT_LOSSES = f"{_GRAVEST},lost(manual),lost(automatic),removed"
APT_UPGRADE_LOSSES = f"{_GRAVEST},lost(offered),setback"
"""Holding everything back would lose nothing, so an upgrade weighs the lighter losses against that."""


def losses(universe: Universe, criteria: Criteria | None = None) -> tuple[Cost, ...]:
    """The costs to minimise in turn, and hold, so that a plan removes only what the request forces.

    There are none for criteria that open with them anyway, or with the losses of an upgrade.
    """
    apt = WORTH in universe.declarations
    rule = parse_criteria(APT_LOSSES if apt else "removed")
    if criteria is not None and criteria.order != "pareto":
        weighs_upgrades = apt and any(measure.name == "setback" for measure in criteria.measures)
        opening = parse_criteria(APT_UPGRADE_LOSSES) if weighs_upgrades else rule
        if criteria.levels[: len(opening.levels)] == opening.levels:
            return ()
    return rule.costs
