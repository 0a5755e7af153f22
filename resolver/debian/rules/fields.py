"""The CUDF fields of a Debian package: its relations, and what the request's policy adds to them."""

from collections.abc import Container

from cudf_parser import Atom, Universe
from cudf_parser.model import Formula, Keep
from resolver.debian.archive.family import EVERY, spelt
from resolver.debian.reading.record import Record
from resolver.debian.rules.policy import Policy
from resolver.debian.rules.translation import Translation

_NO_HOLD = spelt(Atom("@hold"), "an exception to its hold")
_NO_NEW = spelt(Atom("@new"), "permission to install new packages")


def depends(record: Record, translation: Translation, policy: Policy, picked: Container[str]) -> Formula:
    depends = translation.formula(record, "Pre-Depends", "Depends")
    if record.name not in picked and record.name not in policy.remove:
        if policy.holds(record):
            return ((_NO_HOLD,),)
        if policy.forbid_new:
            return ((_NO_NEW,),)
    return depends


def conflicts(record: Record, translation: Translation, universe: Universe) -> tuple[Atom, ...]:
    family = translation.family(record.bare_name)
    conflicts = [Atom(record.name)]
    siblings = [] if family.uniform else sorted({other.name for other in family.real} - {record.name})
    coexists = bool(siblings) and record.multi_arch == "same"
    if coexists and family.rebuilt:
        skewed = (
            each for name in siblings for each in family.real if each.name == name and each.key != record.key
        )
        conflicts += [Atom(other.name, "=", family.version(other)) for other in skewed]
    elif coexists:
        conflicts += [
            spelt(Atom(name, "!=", family.version(record)), f"{name} (!= {record.version})")
            for name in siblings
        ]
    else:
        conflicts += [Atom(name) for name in siblings]
    for field in filter(record.stanza.__contains__, ("Conflicts", "Breaks")):
        for text in filter(str.strip, record.stanza[field].split(",")):
            atom = translation.atom(record, field, text, EVERY)
            if coexists and any(other.name in siblings for other in universe.matching(atom)):
                # A package's conflicts spare its own other architectures, which one atom cannot say.
                others = (p for p in universe.matching(atom) if p.name not in (record.name, *siblings))
                conflicts += [Atom(other.name, "=", other.version) for other in others]
            else:
                conflicts.append(atom)
    return tuple(dict.fromkeys(conflicts))


def provides(record: Record, translation: Translation, policy: Policy) -> tuple[Atom, ...]:
    features: list[Atom] = []
    if not record.provides and translation.family(record.bare_name).uniform:
        return ()
    for name in dict.fromkeys([record.bare_name, *(provided.name for provided in record.provides)]):
        family = translation.family(name)
        for member in family.members:
            if member.record is record:
                features += family.features(member, policy.architectures)
    return tuple(dict.fromkeys(features))


def keep(record: Record, policy: Policy) -> Keep:
    if not record.installed or record.name in policy.remove:
        return "none"
    if policy.holds(record):
        return "version"
    vital = policy.protection(record) and not policy.settings.remove_essential
    return "package" if policy.forbid_remove or vital else "none"
