"""The reasons for a change that come from Debian's rules, and that no relation states."""

from collections.abc import Iterator

from resolver.debian.answering.changes import AptChanges
from resolver.debian.rules.asking import new_essentials
from resolver.debian.rules.recommendations import Recommendations
from resolver.explain.reason import Reason
from resolver.result import Plan


def debian_reasons(plan: Plan) -> Iterator[Reason]:
    """Essential packages, renames, security fixes, and each incoming version that leads to an upgrade."""
    changes = AptChanges.of(plan)
    universe, policy = changes.universe, changes.universe.policy
    essential = new_essentials(universe.index, policy)
    for package in changes.incoming:
        if package.name in essential:
            yield Reason("requested", package, rule="essential")
    for package in changes.removed:
        if heir := changes.successor(package):
            yield Reason("criteria", package, rule="replaced", related=heir)
    if policy.upgrade_all:
        return
    same_source = universe.shared(Recommendations).same_source
    for package in changes.upgraded:
        if package.name in policy.fixes:
            yield Reason("newer", package, rule="security_fix")
            continue
        for leader in changes.leaders.get(package, ()):
            shares = package in same_source(leader)
            yield Reason("newer", package, related=leader, rule="same_source" if shares else "goes_with")
