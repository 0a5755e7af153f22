"""The formulas that make a plan the one that apt's user expects: recommendations and alternatives."""

from collections.abc import Iterator

from cudf_parser.model import Atom, Clause, Formula
from resolver.debian.draft import Draft
from resolver.debian.universe import DebianPackage, DebianUniverse
from resolver.debian.wishes import Wishes


class Preferences:
    """Worked out for a package at a time, and each only once."""

    def __init__(self, universe: DebianUniverse) -> None:
        self._wishes = universe.shared(Wishes)
        self._draft = Draft(universe)
        self._within_reach: dict[DebianPackage, Formula] = {}
        self._steps: dict[tuple[Clause, DebianPackage | None], Formula] = {}

    def within_reach(self, package: DebianPackage) -> Formula:
        """The recommendations of an incoming version that nothing is known to block."""
        if not self._wishes.of(package):
            return ()
        if package not in self._within_reach:
            wishes = (each for each in self._wishes.of(package) if self._can_meet(package, each))
            self._within_reach[package] = tuple(wishes)
        return self._within_reach[package]

    def _can_meet(self, package: DebianPackage, wish: Clause) -> bool:
        # An upgrade that may install nothing has to wait, or its new wishes would later count as declined.
        universe = package.universe
        barred = universe.policy.forbid_new and any(
            each.name not in universe.picked for each in universe.meeting(wish)
        )
        return barred or self._draft.can_meet(package, wish)

    def loose_ends(self, package: DebianPackage) -> Formula:
        """Its other recommendations, and the upgrades that go with it."""
        wishes = self._wishes.of(package)
        blocked = [wish for wish in wishes if wish not in self.within_reach(package)] if wishes else ()
        return (*blocked, *self._wishes.companions(package))

    def choices(self, package: DebianPackage) -> Formula:
        """For each choice, ever wider sets of alternatives. Each step down the order misses one more."""
        found: list[Clause] = []
        for clause in self._wishes.choices(package.depends + self.within_reach(package)):
            key = clause, self._draft.pick(package, clause)
            if key not in self._steps:
                self._steps[key] = tuple(self._widening(*key))
            found += self._steps[key]
        return tuple(found)

    def _widening(self, clause: Clause, pick: DebianPackage | None) -> Iterator[Clause]:
        """The draft's pick counts among the best: either it comes anyway, or nothing better fits."""
        good = [] if pick is None else [pick]
        tiers = self._wishes.tiers(clause)
        for tier in tiers[:-1]:
            wider = [package for package in tier if package is not pick]
            if wider or tier is tiers[0]:
                good += wider
                yield tuple(Atom(package.name, "=", package.version) for package in good)
