"""What apt would like to bring with a package, and its order among the packages that meet a clause."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from operator import itemgetter

from cudf_parser.model import Atom, Clause, Formula
from resolver.debian.succession import is_obsolete
from resolver.debian.universe import DebianPackage, DebianUniverse

_PRIORITIES = {
    name: rank for rank, name in enumerate(("required", "important", "standard", "optional", "extra"))
}

_NUMBERS = re.compile(r"t64$|[0-9][0-9.]*")

Tiers = list[list[DebianPackage]]


class Wishes:
    def __init__(self, universe: DebianUniverse) -> None:
        self._universe = universe
        self._wishes: dict[DebianPackage, Formula] = {}
        self._tiers: dict[Clause, Tiers] = {}

    def of(self, package: DebianPackage) -> Formula:
        """The recommendations of an incoming version. An upgrade does not bring back what was declined."""
        wishes = self._wishes.get(package)
        if wishes is None:
            universe, old = self._universe, self._universe.before.get(package.name)
            wishes = (
                () if package.installed else tuple(filter(universe.meeting, universe.wishes(package.record)))
            )
            if wishes and old is not None:
                met: dict[bool, set[str]] = {True: set(), False: set()}
                for clause in universe.wishes(old.record):
                    names = (universe.spell_name(atom.name) for atom in clause)
                    met[any(each.installed for each in universe.meeting(clause))].update(names)
                declined = met[False] - met[True]
                wishes = tuple(wish for wish in wishes if universe.spell_name(wish[0].name) not in declined)
            self._wishes[package] = wishes
        return wishes

    def companions(self, package: DebianPackage) -> Formula:
        """The upgrades that apt adds to an incoming version.

        They are those built with it from one source, and of packages that recommend only its old version.
        """
        universe, record = self._universe, package.record
        if package.installed or universe.policy.upgrade_all:
            return ()
        built = self._by_source.get((record.source, record.source_version), ())
        old = universe.before.get(package.name, package)
        let_down = [update for update, suppliers in self._by_wish.get(old, ()) if package not in suppliers]
        updates = dict.fromkeys(each for each in (*built, *let_down) if each.name != package.name)
        return tuple((Atom(each.name, "=", each.version),) for each in updates)

    @cached_property
    def _updates(self) -> list[DebianPackage]:
        newest = map(self._universe.newest, self._universe.before)
        return [
            each for each in newest if not each.installed and not self._universe.policy.holds(each.record)
        ]

    @cached_property
    def _by_source(self) -> dict[tuple[str, str], list[DebianPackage]]:
        found: dict[tuple[str, str], list[DebianPackage]] = {}
        for update in self._updates if self._universe.policy.settings.upgrade_by_source else ():
            found.setdefault((update.record.source, update.record.source_version), []).append(update)
        return found

    @cached_property
    def _by_wish(self) -> dict[DebianPackage, list[tuple[DebianPackage, Sequence[DebianPackage]]]]:
        """For a package, the updates of those that recommend it, each with all that would do instead."""
        universe = self._universe
        found: dict[DebianPackage, list[tuple[DebianPackage, Sequence[DebianPackage]]]] = {}
        for update in self._updates:
            for clause in universe.wishes(universe.before[update.name].record):
                suppliers = universe.meeting(clause)
                for supplier in (each for each in suppliers if each.installed):
                    found.setdefault(supplier, []).append((update, suppliers))
        return found

    @cached_property
    def _flavours(self) -> set[str]:
        """The names of obsolete packages without their numbers: `libcodec-extra` for `libcodec-extra59`."""
        names = (old.record.bare_name for old in self._universe.before.values() if is_obsolete(old))
        return {_NUMBERS.sub("", name) for name in names}

    @cached_property
    def essentials(self) -> list[DebianPackage]:
        """The essential packages that a full upgrade adds: those installed in no architecture."""
        universe, policy = self._universe, self._universe.policy
        if not policy.upgrade_all or policy.forbid_new or policy.forbid_remove:
            return []
        absent = (
            n for n in universe.index.essential() if not any(r.installed for r in universe.index.named(n))
        )
        return [
            universe.newest(name) for name in absent if universe.versions(name) and name not in policy.remove
        ]

    def tiers(self, clause: Clause) -> Tiers:
        """The packages that meet a clause, best first. Those of one tier are equally good."""
        tiers = self._tiers.get(clause)
        if tiers is None:
            suppliers = list(self._universe.meeting(clause))
            tiers = [suppliers] if suppliers else []
            if suppliers[1:]:
                ranks: dict[DebianPackage, tuple[int, ...]] = {}
                for place, atom in enumerate(clause):
                    for package in self._universe.meeting((atom,)):
                        ranks.setdefault(package, self._rank(package, atom, place))
                ranked = sorted(ranks.items(), key=itemgetter(1))
                tiers = [[package for package, _ in tier] for _, tier in groupby(ranked, itemgetter(1))]
            self._tiers[clause] = tiers
        return tiers

    def choices(self, formula: Formula) -> list[Clause]:
        """The clauses whose packages are not all equally good."""
        known = self._tiers
        return [clause for clause in formula if len(known.get(clause) or self.tiers(clause)) > 1]

    def is_named(self, package: DebianPackage, atom: Atom) -> bool:
        """Whether an atom means the package itself, and not something that it provides."""
        return self._universe.spell_name(atom.name).partition(":")[0] == package.record.bare_name

    def _rank(self, package: DebianPackage, atom: Atom, place: int) -> tuple[int, ...]:
        """What is there already or continues it, then the written order, then apt's order of providers."""
        universe, record = self._universe, package.record
        if package.name in universe.picked:
            return (-1, place)
        twinned = record.multi_arch == "same" and any(
            r.installed for r in universe.index.named(record.bare_name)
        )
        return (
            _NUMBERS.sub("", record.bare_name) not in self._flavours,
            place,
            not twinned,
            not self.is_named(package, atom),
            not record.stanza.flag("Essential"),
            record.architecture != universe.index.native,
            _PRIORITIES.get(universe.index.priority(record), _PRIORITIES["optional"]),
        )
