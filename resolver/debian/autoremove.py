"""Which packages a plan leaves unused, and which it hands over to their owner. The rules are apt's."""

from collections.abc import Collection, Iterator

from resolver.debian.roots import Roots
from resolver.debian.settings import in_sections
from resolver.debian.succession import successors
from resolver.debian.universe import DebianPackage, DebianUniverse
from resolver.debian.version import version_key

Installation = frozenset[DebianPackage]


def unused(universe: DebianUniverse, after: Installation) -> list[DebianPackage]:
    """The automatic packages that no root will depend on, recommend or suggest, by name."""
    roots, settings = universe.shared(Roots), universe.policy.settings
    fields = ["Recommends"] * settings.recommends_important + ["Suggests"] * settings.suggests_important
    adopted = set(handed_over(universe, after))
    waiting = [package for package in after if package in adopted or package in roots]
    left = set(after).difference(waiting)
    followed = set()
    while waiting and left:
        package = waiting.pop()
        for clause in (*package.depends, *universe.formula(package.record, *fields)):
            if clause in followed:
                continue
            followed.add(clause)
            for atom in clause:
                suppliers = [each for each in universe.meeting((atom,)) if each in after]
                reached = left.intersection(_latest(roots, suppliers) if suppliers[1:] else suppliers)
                left -= reached
                waiting += reached
    return sorted(left, key=lambda package: package.name)


def _latest(roots: Roots, suppliers: Collection[DebianPackage]) -> Iterator[DebianPackage]:
    """Of the providers from one source only the latest count, and of its kernels only the kept ones."""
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
    for clause in (*package.depends, *universe.wishes(package.record)):
        yield from universe.meeting(clause)


def _is_transitional(package: DebianPackage) -> bool:
    sections = package.universe.policy.settings.transitional_sections
    return in_sections(package.record.stanza.get("Section", ""), sections)
