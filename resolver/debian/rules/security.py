"""The versions that a security upgrade takes in place of apt's candidates."""

from collections.abc import Iterable, Iterator, Sequence

from resolver.debian.archive.lookup import records_of
from resolver.debian.archive.suites import is_security_fix
from resolver.debian.reading.index import Index
from resolver.debian.reading.record import Record
from resolver.debian.reading.relation import Relation
from resolver.debian.reading.version import version_key


def security_fixes(index: Index) -> Iterator[Record]:
    """For each installed package, the newest version above its own that a security suite offers.

    One that the pins allow comes before one that they do not.
    """
    for old in index.installed:
        newer = [each for each in records_of(index, old.name) if each.key > old.key and is_security_fix(each)]
        if newer:
            yield max(newer, key=lambda each: (pins_allow(index, each), each.key))


def pins_allow(index: Index, fix: Record) -> bool:
    """A fix may lie below apt's candidate, which a point release can overtake, but not above it."""
    return fix.pin >= 0 and any(
        each.candidate and each.key >= fix.key for each in records_of(index, fix.name)
    )


def with_needs(index: Index, fixes: Iterable[Record]) -> dict[str, Record]:
    """The fixes, and the security suites' version of each new package that they may bring."""
    found = {fix.name: fix for fix in fixes}
    installed = {old.name for old in index.installed}
    waiting = list(found.values())
    seen = set(waiting)
    for record in waiting:
        for option in _options(index, record):
            if option.name in found:
                continue
            if option.name not in installed and is_security_fix(option) and pins_allow(index, option):
                found[option.name] = option
            if option not in seen and (option.candidate or option.name in found):
                seen.add(option)
                waiting.append(option)
    return found


def _options(index: Index, record: Record) -> Iterator[Record]:
    """The versions that could meet what a record wants and no installed package gives, the newest first."""
    for field in ("Pre-Depends", "Depends", "Recommends"):
        for clause in record.clauses(field):
            options = [each for each in _meeting(index, clause) if _can_serve(each, record)]
            if not any(each.installed for each in options):
                yield from sorted(options, key=lambda each: each.key, reverse=True)


def _meeting(index: Index, clause: Sequence[Relation]) -> Iterator[Record]:
    for relation in clause:
        yield from (each for each in index.named(relation.name) if relation.allows(each.key))
        for provider in index.providing(relation.name):
            offers = (each for each in provider.provides if each.name == relation.name)
            if not relation.op or any(
                each.op and relation.allows(version_key(each.version)) for each in offers
            ):
                yield provider


def _can_serve(supplier: Record, dependent: Record) -> bool:
    return supplier.architecture == dependent.architecture or supplier.multi_arch in ("foreign", "allowed")
