"""The extra properties of a Debian package, which criteria can sum or count. Each is worked out on demand."""

from collections.abc import Callable
from functools import partial

from cudf_parser.model import Atom, Clause, Declaration, Formula
from resolver.debian.archive.suites import is_security_fix
from resolver.debian.reading.record import Record
from resolver.debian.rules.expectations import Expectations
from resolver.debian.rules.losses import Losses
from resolver.debian.rules.policy import DEFAULT_PIN
from resolver.debian.rules.recommendations import Recommendations
from resolver.debian.rules.universe import DebianPackage, DebianUniverse, Property

Sizes = Callable[[Record], int]
"""Gives an installed size in KiB where the scenario does not."""


def _is_met(package: DebianPackage, clause: Clause) -> bool:
    return any(other.installed for atom in clause for other in package.universe.matching(atom))


def _recommends(package: DebianPackage) -> Formula:
    return package.universe.formula(package.record, "Recommends")


def _fresh_recommends(package: DebianPackage) -> Formula:
    """What apt would install with an incoming package. An upgrade does not bring back what was declined."""
    if package.installed or "Recommends" not in package.record.stanza:
        return ()
    universe = package.universe
    declined = {
        universe.spell_name(atom.name)
        for old in universe.versions(package.name)
        if old.installed
        for clause in _recommends(old)
        if not _is_met(old, clause)
        for atom in clause
    }
    return tuple(
        clause
        for clause in _recommends(package)
        if any(universe.matching(atom) for atom in clause)
        and not any(universe.spell_name(atom.name) in declined for atom in clause)
    )


def _first_choices(package: DebianPackage) -> Formula:
    """What apt would pick for each choice of an incoming package, unless the user has or asks for another."""
    if package.installed:
        return ()
    universe, choices = package.universe, []
    for clause in (*package.depends, *package.properties["apt-recommends"]):
        if len(clause) == 1 and universe.versions(clause[0].name):
            continue
        names = {other.name for atom in clause for other in universe.matching(atom)}
        if len(names) > 1 and names.isdisjoint(universe.picked):
            first = next(atom for atom in clause if universe.matching(atom))
            written = universe.spell_name(first.name).partition(":")[0]
            real = [other for other in universe.matching(first) if other.name.partition(":")[0] == written]
            choices.append(tuple(Atom(other.name, "=", other.version) for other in real) or (first,))
    return tuple(choices)


def _is_manual(package: DebianPackage) -> int:
    return int(package.installed and not package.record.automatic)


def _is_upgrade(package: DebianPackage) -> int:
    universe = package.universe
    return int(package.name in universe.before and not package.installed and not _is_off_pin(package))


def _is_off_pin(package: DebianPackage) -> int:
    return int(package.universe.policy.is_off_pin(package.record))


def _is_off_track(package: DebianPackage) -> int:
    """From a suite that nobody named, unless it has a normal priority and lies below the candidate."""
    universe, record = package.universe, package.record
    if not universe.policy.is_from_other_suite(record):
        return 0
    return int(record.pin < DEFAULT_PIN or record.key > universe.newest(package.name).record.key)


def _is_ordinary_update(package: DebianPackage) -> int:
    moves = package.name in package.universe.before and not package.installed
    return int(moves and not is_security_fix(package.record))


def _survival(package: DebianPackage) -> Formula:
    losses = package.universe.shared(Losses)
    return losses.survival(package.name) if losses.kind(package) else ()


def _staying(package: DebianPackage) -> Formula:
    return package.universe.shared(Losses).staying(package) if package.installed else ()


def _is_crossgrade(package: DebianPackage) -> int:
    """Whether it would stand in, unasked, for a package of another architecture.

    That is its own installed build, or anything at all if the request only removes.
    """
    universe, record, policy = package.universe, package.record, package.universe.policy
    if len(policy.architectures) == 1 or package.name in universe.before or package.name in universe.picked:
        return 0
    abroad = record.multi_arch == "foreign" and record.architecture != universe.index.native
    if abroad and policy.remove and not policy.install and not policy.upgrade_all:
        return 1
    return int(
        record.multi_arch != "same" and any(each.installed for each in universe.index.named(record.bare_name))
    )


def _is_held_back(package: DebianPackage) -> int:
    universe = package.universe
    stale = package.installed and universe.aim(package.name) is not package
    return int(stale and (universe.policy.security or universe.shared(Losses).in_use(package.name)))


def _is_advance(package: DebianPackage) -> int:
    return _is_upgrade(package) or int(package in package.universe.new_essentials)


def _of_installed_names(universe: DebianUniverse) -> list[DebianPackage]:
    return [package for name in universe.before for package in universe.versions(name)]


def _may_advance(universe: DebianUniverse) -> list[DebianPackage]:
    return _of_installed_names(universe) + universe.new_essentials


def _kept_as(package: DebianPackage) -> str:
    """Why a package has a `keep`, in the word that explanations use."""
    if package.keep == "package":
        return package.universe.policy.protection(package.record) or "covered by the ban on removals"
    return "held" if package.keep == "version" else ""


def _same_source(package: DebianPackage) -> Formula:
    """The other upgrades from the source of an upgrade."""
    if package.installed or package.name not in package.universe.before:
        return ()
    updates = package.universe.shared(Recommendations).same_source(package)
    return tuple((Atom(each.name, "=", each.version),) for each in updates)


def _in_scope(package: DebianPackage) -> Formula:
    from resolver.debian.rules.scope import Scope

    return package.universe.shared(Scope).condition(package)


def _size(sizes: Sizes | None, package: DebianPackage) -> int:
    known = package.universe.index.installed_size(package.record)
    return sizes(package.record) if known is None and sizes else known or 0


def _added_space(package: DebianPackage) -> int:
    """In bytes. An upgrade that shrinks counts as 0, so that no plan upgrades a package just to gain room."""
    old = package.universe.before.get(package.name)
    growth: int = package.properties["installedsize"] - (old.properties["installedsize"] if old else 0)
    return max(growth, 0) * 1024


def _download(package: DebianPackage) -> int:
    return package.universe.index.download_size(package.record) or 0


_FORMULA, _NAT, _STRING = Declaration("vpkgformula", ()), Declaration("nat", 0), Declaration("string", "")
_PROPERTIES = {
    "number": Property(_STRING, lambda package: package.record.version),
    "source": Property(_STRING, lambda package: package.record.source),
    "sourceversion": Property(_STRING, lambda package: package.record.source_version),
    "kept-as": Property(_STRING, _kept_as),
    "recommends": Property(_FORMULA, _recommends),
    "suggests": Property(_FORMULA, lambda package: package.universe.formula(package.record, "Suggests")),
    "apt-recommends": Property(_FORMULA, _fresh_recommends),
    "apt-first-choice": Property(_FORMULA, _first_choices),
    "apt-manual": Property(_NAT, _is_manual, _of_installed_names),
    "apt-upgrade": Property(_NAT, _is_upgrade, _of_installed_names),
    "apt-off-pin": Property(_NAT, _is_off_pin),
    "apt-other-suites": Property(_NAT, lambda p: int(p.universe.policy.is_from_other_suite(p.record))),
    "apt-off-track": Property(_NAT, _is_off_track),
    "apt-ordinary-updates": Property(_NAT, _is_ordinary_update, _of_installed_names),
    "apt-split-sources": Property(_FORMULA, _same_source),
    "apt-unrelated": Property(_FORMULA, _in_scope),
    "apt-worth": Property(_STRING, lambda p: p.universe.shared(Losses).kind(p), _of_installed_names),
    "apt-survival": Property(_FORMULA, _survival, _of_installed_names),
    "apt-staying": Property(_FORMULA, _staying, _of_installed_names),
    "apt-crossgraded": Property(_NAT, _is_crossgrade),
    "apt-held-back": Property(_NAT, _is_held_back, _of_installed_names),
    "apt-advanced": Property(_NAT, _is_advance, _may_advance),
    "apt-missed-recommends": Property(_FORMULA, lambda p: p.universe.shared(Expectations).within_reach(p)),
    "apt-later-choices": Property(_FORMULA, lambda p: p.universe.shared(Expectations).choices(p)),
    "apt-other-choices": Property(_FORMULA, lambda p: p.universe.shared(Expectations).own_choices(p).steps),
    "apt-chosen-among": Property(_FORMULA, lambda p: p.universe.shared(Expectations).own_choices(p).among),
    "apt-loose-ends": Property(_FORMULA, lambda p: p.universe.shared(Expectations).loose_ends(p)),
}


def properties(has_sizes: bool, sizes: Sizes | None) -> dict[str, Property]:
    """Without sizes, `installedsize` is unknown, so that a sum of it is refused and not silently 0."""
    if not has_sizes and not sizes:
        return _PROPERTIES
    return _PROPERTIES | {
        "installedsize": Property(_NAT, partial(_size, sizes)),
        "downloadsize": Property(_NAT, _download),
        "apt-added-space": Property(_NAT, _added_space),
        "apt-download-size": Property(_NAT, lambda package: 0 if package.installed else _download(package)),
    }
