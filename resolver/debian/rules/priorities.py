"""apt's default criteria, and the measures that are held before any other criteria apply."""

from criteria import Criteria, parse_criteria
from criteria.keeping import LEAST_LOSS, Held, opens_with
from resolver.debian.rules.policy import Policy

# A crossgrade comes early, or saving a package could swap its libraries for another architecture's.
LOSSES = "lost(required),crossgraded,lost(manual),lost(automatic),lost(any)"
INSTALL_LOSSES = "lost(required),crossgraded,lost(manual),lost(automatic),removed"
UPGRADE_LOSSES = "lost(required),crossgraded,lost(offered),setback"
"""Holding everything back would lose nothing, so an upgrade weighs the lighter losses against that."""
SECURITY_LOSSES = "lost(required),crossgraded,lost(manual),held_back,lost(automatic),removed"

_LIGHT_LOSSES = ("held_back", "setback", "removed", "lost(any)")
"""These do not justify a version from a suite that nobody named."""

_SCOPED = ("leximax", "pareto", "balanced", "smallest")
"""Orders that name no measure. Left alone, they would trade the request against the rest of the machine."""


def default_criteria(policy: Policy) -> str:
    """What users of apt expect.

    Choices come before few changes, since the smallest way to meet `xserver-xorg-video-all |
    xorg-driver-video` is one wrong driver. Only an upgrade removes what is no loss to meet a recommendation.
    """
    losses, last = SECURITY_LOSSES if policy.security else INSTALL_LOSSES, ""
    if policy.upgrade_all and policy.forbid_new and policy.forbid_remove:
        last = "+advanced"
    elif policy.upgrade_all:
        losses, last = UPGRADE_LOSSES, "+advanced,removed"
    pins = "" if policy.strict_pinning or policy.names_versions else "sum(solution,apt-off-pin)"
    nearest = "version_lag(incoming)" if policy.names_versions else ""
    first = _with_pins(policy, losses)
    return _joined(first, pins, "missed_recommends", last, "later_choices,loose_ends,changed", nearest)


def held_first(policy: Policy, criteria: Criteria, keep_installed: bool, locked: bool) -> Held:
    """The least loss, then the request's scope. Security fixes and pins bind without `keep_installed` too."""
    if not locked and criteria == parse_criteria(default_criteria(policy)):
        weighs_losses = policy.security or opens_with(criteria, UPGRADE_LOSSES)
        return Held(keeps_installed=keep_installed and not weighs_losses)
    scoped = keep_installed and criteria.preset in _SCOPED
    losses, promises = _losses(policy, keep_installed, scoped)
    text = _with_pins(policy, losses)
    # Criteria that weigh `missed_recommends` already say what a recommendation is worth.
    recommends = policy.settings.insists_on_recommends and all(
        measure.name != "missed_recommends" for measure in criteria.measures
    )
    if text == LOSSES and not locked and not recommends:
        if opens_with(criteria, LOSSES) or opens_with(criteria, INSTALL_LOSSES):
            return Held(keeps_installed=True)
        if opens_with(criteria, UPGRADE_LOSSES):
            return Held()
    if policy.names_versions or (scoped and not policy.strict_pinning):
        text = text if "off_pin" in text.split(",") else _joined(text, "off_pin")
        promises.append("keep to apt's candidates where they can")
    if recommends:
        text = text if "missed_recommends" in text.split(",") else _joined(text, "missed_recommends")
        promises.append("install what is recommended")
    if scoped and criteria.preset == "smallest":
        # It charges for every change, so it needs no rule against unrelated ones.
        text = _joined(text, "split_sources")
        promises.append("move a source's packages together")
    elif scoped:
        # Choices come first, or a plan could take another alternative to avoid splitting a source.
        text = _joined(text, "other_choices,split_sources,unrelated")
        promises += ["keep Debian's choice of alternatives", "change only what the request leads to"]
    words = " and ".join(filter(None, [", ".join(promises[:-1]), *promises[-1:]]))
    return Held(parse_criteria(text).costs if text else (), keep_installed, words)


def keeps_to_scope(policy: Policy, criteria: Criteria, keep_installed: bool) -> bool:
    """Whether a best plan is sure to make no unrelated change, and to leave no upgrade out by choice."""
    scoped = keep_installed and criteria.preset in _SCOPED
    return scoped or criteria == parse_criteria(default_criteria(policy))


def _losses(policy: Policy, keep_installed: bool, scoped: bool) -> tuple[str, list[str]]:
    """The measures that weigh removals against the request, and what they promise."""
    if policy.security:
        return SECURITY_LOSSES if keep_installed else "held_back", ["apply the security fixes"]
    if scoped and policy.upgrade_all:
        # Like apt, an upgrade that may install nothing waits rather than miss a new recommendation.
        waits = "missed_recommends" if policy.forbid_new else ""
        return _joined(UPGRADE_LOSSES, waits, "+advanced,removed"), ["upgrade as much as the default plan"]
    return (LOSSES, [LEAST_LOSS]) if keep_installed else ("", [])


def _with_pins(policy: Policy, losses: str) -> str:
    """A backport may save an installed package, and an older version may save one that is in use.

    Any other version from a suite that nobody named is the last resort.
    """
    measures = losses.split(",")
    if policy.names_versions:
        light = next((place for place, each in enumerate(measures) if each in _LIGHT_LOSSES), len(measures))
        measures = ["off_track", *measures[:light], "other_suites", *measures[light:]]
    priced = policy.names_versions or policy.security
    return _joined(*measures, "off_pin" if priced else "", "ordinary_updates" if policy.security else "")


def _joined(*parts: str) -> str:
    return ",".join(filter(None, parts))
