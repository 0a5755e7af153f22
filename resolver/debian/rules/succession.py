"""Packages that the archive has left behind, and those that take their place."""

import re

from resolver.debian.archive.lookup import records_of
from resolver.debian.reading.record import Record
from resolver.debian.reading.relation import Relation
from resolver.debian.rules.universe import DebianPackage, DebianUniverse

_SONAME = re.compile(r"lib.*[0-9][a-z0-9]*")
_PIN_OF_INSTALLED = 100


def is_obsolete(package: DebianPackage) -> bool:
    """Whether no source offers any version of an installed package."""
    return package.name in package.universe.shared(_obsolete_names)


def _obsolete_names(universe: DebianUniverse) -> frozenset[str]:
    unlisted = (each for each in universe.index.installed if "APT-Release" not in each.stanza)
    alone = (each for each in unlisted if len(records_of(universe.index, each.name)) == 1)
    return frozenset(each.name for each in alone if each.pin <= _PIN_OF_INSTALLED)


def is_library(record: Record) -> bool:
    if record.section:
        return record.section in ("libs", "oldlibs")
    return _SONAME.fullmatch(record.bare_name) is not None


def successors(package: DebianPackage) -> list[DebianPackage]:
    """The packages that carry an installed one on under another name.

    Debian renames a package through Replaces, Provides and Breaks. Two of the three will do once the old name
    is obsolete. Until then it takes all three and a bound on the version, which a mere rival does not state.
    """
    universe, old = package.universe, package.record
    obsolete = is_obsolete(package)
    claimants = universe.index.providing(old.bare_name)
    if obsolete:
        claimants += universe.index.replacing(old.bare_name)
    found = []
    for record in dict.fromkeys(claimants):
        if record.bare_name == old.bare_name or not _can_stand_in(universe, record, old):
            continue
        replaces, breaks = (
            _aimed_at(old, record, *fields) for fields in (["Replaces"], ["Breaks", "Conflicts"])
        )
        provides = any(provided.name == old.bare_name for provided in record.provides)
        claims = bool(replaces) + bool(breaks) + provides
        newest = universe.newest(old.name).record
        outgrown = any(relation.op in ("<<", "<=") and relation.allows(newest.key) for relation in breaks)
        if claims >= 2 if obsolete else claims == 3 and outgrown:
            found.append(universe.package(record))
    return sorted(found, key=lambda heir: (heir.name, heir.version))


def _can_stand_in(universe: DebianUniverse, record: Record, old: Record) -> bool:
    serves = record.architecture == old.architecture or (
        record.multi_arch == "foreign" and record.architecture == universe.index.native
    )
    return serves and any(each.record is record for each in universe.versions(record.name))


def _aimed_at(old: Record, record: Record, *fields: str) -> list[Relation]:
    relations = (relation for field in fields for relation in record.relations(field))
    return [relation for relation in relations if relation.name == old.bare_name and relation.allows(old.key)]
