"""What apt would like to bring with a package, and its order among the packages that meet a clause."""

from functools import cached_property
from itertools import groupby
from operator import itemgetter

from cudf_parser.model import Atom, Clause, Formula
from resolver.debian.universe import DebianPackage, DebianUniverse

_PRIORITIES = {
    name: rank for rank, name in enumerate(("required", "important", "standard", "optional", "extra"))
}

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

    def siblings(self, package: DebianPackage) -> Formula:
        """The upgrades of installed packages that were built with an incoming version, from its source."""
        policy = self._universe.policy
        if package.installed or policy.upgrade_all or not policy.settings.upgrade_by_source:
            return ()
        built = self._updates.get((package.record.source, package.record.source_version), ())
        return tuple((Atom(each.name, "=", each.version),) for each in built if each.name != package.name)

    @cached_property
    def _updates(self) -> dict[tuple[str, str], list[DebianPackage]]:
        updates: dict[tuple[str, str], list[DebianPackage]] = {}
        for update in map(self._universe.newest, self._universe.before):
            if not update.installed and not self._universe.policy.holds(update.record):
                updates.setdefault((update.record.source, update.record.source_version), []).append(update)
        return updates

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
        """What is there already, then the written order, and within that apt's order of providers."""
        universe, record = self._universe, package.record
        if package.name in universe.picked:
            return (-1, place)
        twinned = record.multi_arch == "same" and any(
            r.installed for r in universe.index.named(record.bare_name)
        )
        return (
            place,
            not twinned,
            not self.is_named(package, atom),
            not record.stanza.flag("Essential"),
            record.architecture != universe.index.native,
            _PRIORITIES.get(universe.index.priority(record), _PRIORITIES["optional"]),
        )
