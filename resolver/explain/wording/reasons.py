"""The few words that stand beside each change of a plan."""

from collections.abc import Mapping

from cudf_parser import Universe
from resolver.explain.reason import Reason
from resolver.explain.wording.phrases import clause_text, constraint_of, listing, printable, versioned
from resolver.result import Result

_MANY_UPGRADES = 5
_BRIEF = {
    "requested": "requested",
    "needed": "needed by {}",
    "recommended": "recommended by {}",
    "conflicts": "conflicts with {}",
    "kept": "stands in for {}",
    "newer": "newer version",
    "criteria": "suits the criteria",
}
_RULES = {
    "essential": "essential",
    "security_fix": "security fix",
    "same_source": "same source as {}",
    "goes_with": "goes with {}",
    "replaced": "replaced by {}",
}


def reason_text(universe: Universe, reason: Reason) -> str:
    """A few words for a line of a plan."""
    if reason.rule:
        other = reason.related
        return printable(_RULES[reason.rule].format(other and universe.spell_name(other.name)))
    if reason.kind == "criteria" and reason.cause:
        return printable(f"chosen for {universe.spell_name(reason.cause.name)}")
    if reason.kind == "broken" and reason.cause:
        return printable(f"relied on {versioned(universe, [reason.cause])}")
    if reason.kind == "broken":
        return printable(f"lacked {clause_text(universe, reason.atoms) or 'a dependency'}")
    if reason.kind == "constrained":
        return printable(f"you allow only {clause_text(universe, reason.atoms)}")
    if reason.kind == "unusable":
        return printable(f"cannot be used: {universe.why_unusable(reason.package)}")
    limit = reason.kind == "conflicts" and constraint_of(reason.atoms[0])
    if limit and reason.cause and limit.name == reason.package.name:
        return printable(f"constrained by {universe.spell_name(reason.cause.name)}")
    if reason.kind == "criteria" and reason.package.installed:
        return printable(f"not forced: {gain_text(reason)}")
    cause = universe.spell_name(reason.cause.name) if reason.cause else ""
    return printable(_BRIEF[reason.kind].format(cause))


def gain_text(reason: Reason) -> str:
    return f"only improves {listing(reason.measures)}" if reason.measures else "suits the criteria"


def upgrades_note(result: Result, reasons: Mapping[str, Reason]) -> str | None:
    """Why a plan that was asked to install or remove something also upgrades much else, if it does."""
    request = result.request
    unasked = sum(reason.kind == "newer" and not reason.rule for reason in reasons.values())
    if unasked < _MANY_UPGRADES or request.upgrade or not (request.install or request.remove):
        return None
    for name in result.measures:
        if name.partition("(")[0] in ("notuptodate", "version_lag") and "request" not in name:
            return f"{unasked:,} upgrades are not needed for the request: the criteria count {name}."
    return None
