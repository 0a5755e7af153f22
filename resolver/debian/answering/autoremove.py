"""Which packages a plan leaves unused, and which should be marked as manual after it, by apt's rules."""

import re
from collections.abc import Collection, Iterable, Iterator

from cudf_parser.model import Clause
from resolver.debian.machine.settings import in_sections
from resolver.debian.reading.relation import NAME
from resolver.debian.reading.version import version_key
from resolver.debian.rules.roots import Roots
from resolver.debian.rules.succession import successors
from resolver.debian.rules.universe import DebianPackage, DebianUniverse

_NAME = re.compile(NAME)

Installation = frozenset[DebianPackage]


def unused(universe: DebianUniverse, after: Installation) -> list[DebianPackage]:
    """The automatic packages that no root will depend on, recommend or suggest, by name."""
    roots, settings = universe.shared(Roots), universe.policy.settings
    if settings.unreadable:
        return []  # What could not be read might protect any of them.
    adopted = set(handed_over(universe, after))
    used = [package for package in after if package in adopted or package in roots]
    left = set(after).difference(used)
    followed: set[Clause] = set()

    def follow(clauses: Iterable[Clause]) -> None:
        for clause in set(clauses) - followed:
            followed.add(clause)
            for atom in clause:
                suppliers = [each for each in universe.meeting((atom,)) if each in after]
                reached = left.intersection(_latest(roots, suppliers) if suppliers[1:] else suppliers)
                left.difference_update(reached)
                used.extend(reached)

    fields = ["Recommends"] * settings.recommends_important
    done = 0
    while done < len(used) and left:
        first = done
        while done < len(used):
            follow((*used[done].depends, *universe.formula(used[done].record, *fields)))
            done += 1
        # Suggestions lead far outside the plan, so only those that name something left are translated.
        names = {
            name for p in left for name in (p.record.bare_name, *(each.name for each in p.record.provides))
        }
        for package in used[first:done] if settings.suggests_important else ():
            if not names.isdisjoint(_NAME.findall(package.record.stanza.get("Suggests", ""))):
                follow(universe.formula(package.record, "Suggests"))
    return sorted(left, key=lambda package: package.name)


def _latest(roots: Roots, suppliers: Collection[DebianPackage]) -> Iterator[DebianPackage]:
    """If one source has built several providers, apt keeps the newest, or for kernels the protected ones."""
    for source in {package.record.source for package in suppliers}:
        built = {p: version_key(p.record.source_version) for p in suppliers if p.record.source == source}
        latest = [package for package, key in built.items() if key == max(built.values())]
        kernels = all(roots.is_kernel_package(package.record.bare_name) for package in latest)
        yield from [p for p in latest if kernels and roots.is_kept_kernel(p.record.bare_name)] or latest


def handed_over(universe: DebianUniverse, after: Installation) -> Iterator[DebianPackage]:
    """The automatic packages that should be manual after the plan, since what stood for them is gone."""
    roots, settings = universe.shared(Roots), universe.policy.settings
    now = {package.name: package for package in after}
    for name, old in universe.before.items():
        new = now.get(name)
        if new is old or name in universe.policy.remove:
            continue
        heirs: list[DebianPackage] = []
        if new is None:
            if in_sections(old.record.stanza.get("Section", ""), settings.metapackage_sections):
                heirs += [now[each.name] for each in _wanted(old) if each.installed and each.name in now]
            heirs += [] if old.record.automatic else successors(old)
        elif not old.record.automatic and _is_transitional(new) and not _is_transitional(old):
            heirs += [each for each in _wanted(new) if each.name not in universe.before]
        yield from (heir for heir in heirs if heir in after and not roots.is_manual(heir.name))


def _wanted(package: DebianPackage) -> Iterator[DebianPackage]:
    universe = package.universe
    for clause in (*package.depends, *universe.recommends(package.record)):
        yield from universe.meeting(clause)


def _is_transitional(package: DebianPackage) -> bool:
    sections = package.universe.policy.settings.transitional_sections
    return in_sections(package.record.stanza.get("Section", ""), sections)
