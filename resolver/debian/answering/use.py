"""Why an installed package is there: the chain of Depends and Recommends up to a manual one."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

from cudf_parser import Package
from cudf_parser.model import Clause
from resolver.debian.answering.autoremove import unused
from resolver.debian.rules.roots import Roots
from resolver.debian.rules.universe import DebianPackage

_DEPENDS = ("Pre-Depends", "Depends")
_VERBS = {
    "Pre-Depends": "depends on",
    "Depends": "depends on",
    "Recommends": "recommends",
    "Suggests": "suggests",
}


class _Use(NamedTuple):
    user: DebianPackage
    field: str
    clause: Clause
    used: DebianPackage


def why_installed(package: DebianPackage, installation: frozenset[Package]) -> list[str]:
    """A sentence for each link, from the package upward. A chain of Depends alone is preferred."""
    universe, after = package.universe, cast(frozenset[DebianPackage], installation)
    roots = universe.shared(Roots)
    ordered = sorted(after, key=lambda each: each.name)
    manual = [each for each in ordered if roots.is_manual(each.name)]
    kept = [each for each in ordered if each in roots]
    wanted = (*_DEPENDS, "Recommends")
    searches = [(manual, _DEPENDS), (manual, wanted), (kept, wanted)]
    if universe.policy.settings.suggests_important:
        searches.append((kept, (*wanted, "Suggests")))
    for starts, fields in searches:
        chain = _shortest_chain(starts, fields, after, package)
        if chain is not None:
            top = chain[-1].user if chain else package
            lines = [*map(_sentence, chain), f"{top.name} {_standing(top, roots)}."]
            if "Suggests" in fields:
                lines.insert(0, "It is unused, but for a suggestion, which keeps apt from removing it:")
            elif chain and roots.is_required(package.record):
                lines.append(f"Besides, {package.name} {_standing(package, roots)}.")
            return lines
    said = (
        "It is unused: it was installed automatically, and no package that you want needs or recommends it."
    )
    return [said, *["apt-get autoremove would remove it."] * (package in unused(universe, after))]


def _shortest_chain(
    starts: Iterable[DebianPackage],
    fields: Sequence[str],
    after: frozenset[DebianPackage],
    goal: DebianPackage,
) -> list[_Use] | None:
    universe = goal.universe
    reached: dict[DebianPackage, _Use | None] = dict.fromkeys(starts)
    waiting = list(reached)
    for user in waiting:
        if goal in reached:
            break
        for field in fields:
            for clause in universe.formula(user.record, field):
                for used in universe.meeting(clause):
                    if used in after and used not in reached:
                        reached[used] = _Use(user, field, clause, used)
                        waiting.append(used)
    if goal not in reached:
        return None
    chain = []
    while link := reached[goal]:
        chain.append(link)
        goal = link.user
    return chain


def _sentence(link: _Use) -> str:
    universe = link.user.universe
    names = dict.fromkeys(
        universe.spell_atom(atom).partition(" ")[0].removesuffix(":any") for atom in link.clause
    )
    met = "" if list(names) == [link.used.name] else f", met by {link.used.name}"
    return f"{link.user.name} {_VERBS[link.field]} {' or '.join(names)}{met}."


def _standing(package: DebianPackage, roots: Roots) -> str:
    """Why apt keeps a root."""
    policy = package.universe.policy
    if roots.is_manual(package.name):
        return (
            "is marked as manually installed" if package.name in package.universe.before else "is requested"
        )
    if roots.is_required(package.record) or policy.protection(package.record):
        return f"is {policy.protection(package.record) or 'of required priority'}, so apt keeps it"
    if policy.holds(package.record):
        return "is on hold, so apt keeps it"
    if roots.is_kept_kernel(package.record.bare_name) or package.record.section == "kernel":
        return "belongs to a kernel that apt keeps"
    return "matches APT::NeverAutoRemove, so apt keeps it"
