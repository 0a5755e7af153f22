"""What apt brings with an incoming version beyond its dependencies."""

from collections.abc import Sequence
from functools import cached_property

from cudf_parser.model import Atom, Formula
from resolver.debian.rules.universe import DebianPackage, DebianUniverse


class Recommendations:
    def __init__(self, universe: DebianUniverse) -> None:
        self._universe = universe
        self._known: dict[DebianPackage, Formula] = {}

    def of(self, package: DebianPackage) -> Formula:
        """The recommendations of an incoming version. An upgrade does not bring back what was declined."""
        clauses = self._known.get(package)
        if clauses is None:
            universe, old = self._universe, self._universe.before.get(package.name)
            clauses = (
                ()
                if package.installed
                else tuple(filter(universe.meeting, universe.recommends(package.record)))
            )
            if clauses and old is not None:
                met: dict[bool, set[str]] = {True: set(), False: set()}
                for clause in universe.recommends(old.record):
                    names = (universe.spell_name(atom.name) for atom in clause)
                    met[any(each.installed for each in universe.meeting(clause))].update(names)
                declined = met[False] - met[True]
                clauses = tuple(each for each in clauses if universe.spell_name(each[0].name) not in declined)
            self._known[package] = clauses
        return clauses

    def companions(self, package: DebianPackage) -> Formula:
        """The upgrades that apt adds to an incoming version.

        They are those built with it from one source, and of packages that recommend only its old version.
        """
        universe = self._universe
        if package.installed or universe.policy.upgrade_all:
            return ()
        old = universe.before.get(package.name, package)
        let_down = [
            update for update, suppliers in self._recommended_by.get(old, ()) if package not in suppliers
        ]
        updates = dict.fromkeys(
            each for each in (*self.same_source(package), *let_down) if each.name != package.name
        )
        return tuple((Atom(each.name, "=", each.version),) for each in updates)

    def same_source(self, package: DebianPackage) -> list[DebianPackage]:
        """The pending updates of other installed packages that were built together with a version."""
        built = self._by_source.get((package.record.source, package.record.source_version), ())
        return [each for each in built if each.name != package.name]

    @cached_property
    def updates(self) -> list[DebianPackage]:
        """The pending updates of the packages that are not on hold."""
        newest = map(self._universe.newest, self._universe.before)
        return [
            each for each in newest if not each.installed and not self._universe.policy.holds(each.record)
        ]

    @cached_property
    def _by_source(self) -> dict[tuple[str, str], list[DebianPackage]]:
        found: dict[tuple[str, str], list[DebianPackage]] = {}
        for update in self.updates if self._universe.policy.settings.upgrade_by_source else ():
            found.setdefault((update.record.source, update.record.source_version), []).append(update)
        return found

    @cached_property
    def _recommended_by(self) -> dict[DebianPackage, list[tuple[DebianPackage, Sequence[DebianPackage]]]]:
        """For a package, the updates of those that recommend it, each with all that would do instead."""
        universe = self._universe
        found: dict[DebianPackage, list[tuple[DebianPackage, Sequence[DebianPackage]]]] = {}
        for update in self.updates:
            for clause in universe.recommends(universe.before[update.name].record):
                suppliers = universe.meeting(clause)
                for supplier in (each for each in suppliers if each.installed):
                    found.setdefault(supplier, []).append((update, suppliers))
        return found
