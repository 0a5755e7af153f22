"""apt's order of preference among the packages that meet one clause."""

import re
from functools import cached_property
from itertools import groupby
from operator import itemgetter

from cudf_parser.model import Atom, Clause, Formula
from resolver.debian.rules.succession import is_obsolete
from resolver.debian.rules.universe import DebianPackage, DebianUniverse

_PRIORITIES = {
    name: rank for rank, name in enumerate(("required", "important", "standard", "optional", "extra"))
}

_NUMBERS = re.compile(r"t64$|[0-9][0-9.]*")

Tiers = list[list[DebianPackage]]


class Alternatives:
    def __init__(self, universe: DebianUniverse) -> None:
        self._universe = universe
        self._tiers: dict[Clause, Tiers] = {}

    def tiers(self, clause: Clause) -> Tiers:
        """The packages that meet a clause, in tiers of equally good ones. Candidates open their tier."""
        tiers = self._tiers.get(clause)
        if tiers is None:
            suppliers = list(self._universe.meeting(clause))
            tiers = [suppliers] if suppliers else []
            # Most clauses are met by the old and the new version of an installed name, which rank alike.
            picked = self._universe.picked
            if suppliers[1:] and (clause[1:] or any(each.name not in picked for each in suppliers)):
                ranks: dict[DebianPackage, tuple[int, ...]] = {}
                for place, atom in enumerate(clause):
                    for package in self._universe.meeting((atom,)):
                        ranks.setdefault(package, self._rank(package, atom, place))
                ranked = sorted(ranks.items(), key=itemgetter(1))
                tiers = [[package for package, _ in tier] for _, tier in groupby(ranked, itemgetter(1))]
            for tier in tiers:
                if tier[1:]:
                    tier.sort(key=lambda package: self._universe.policy.is_off_pin(package.record))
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

    @cached_property
    def _flavours(self) -> set[str]:
        """The names of obsolete packages without their numbers: `libcodec-extra` for `libcodec-extra59`."""
        names = (old.record.bare_name for old in self._universe.before.values() if is_obsolete(old))
        return {_NUMBERS.sub("", name) for name in names}
