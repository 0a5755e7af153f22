"""The formulas that make a plan the one that apt's user expects: recommendations and alternatives."""

from collections.abc import Iterator

from cudf_parser.model import Atom, Clause, Formula
from resolver.debian.rules.alternatives import Alternatives
from resolver.debian.rules.greedy_plan import GreedyPlan
from resolver.debian.rules.recommendations import Recommendations
from resolver.debian.rules.universe import DebianPackage, DebianUniverse


class Expectations:
    """The formulas of `missed_recommends`, `later_choices` and `loose_ends`, worked out once per package."""

    def __init__(self, universe: DebianUniverse) -> None:
        self._recommendations = universe.shared(Recommendations)
        self._alternatives = universe.shared(Alternatives)
        self._greedy = universe.shared(GreedyPlan)
        self._within_reach: dict[DebianPackage, Formula] = {}
        self._steps: dict[tuple[Clause, DebianPackage | None], Formula] = {}

    def within_reach(self, package: DebianPackage) -> Formula:
        """The recommendations of an incoming version that nothing is known to block."""
        found = self._within_reach.get(package)
        if found is None:
            clauses = self._recommendations.of(package)
            found = tuple([each for each in clauses if self._can_meet(package, each)]) if clauses else ()
            self._within_reach[package] = found
        return found

    def _can_meet(self, package: DebianPackage, clause: Clause) -> bool:
        # An upgrade that may install nothing must wait, or a new recommendation would later seem declined.
        universe = package.universe
        barred = universe.policy.forbid_new and any(
            each.name not in universe.picked for each in universe.meeting(clause)
        )
        return barred or self._greedy.can_meet(package, clause)

    def loose_ends(self, package: DebianPackage) -> Formula:
        """Its other recommendations, and the upgrades that go with it."""
        clauses = self._recommendations.of(package)
        blocked = (
            [clause for clause in clauses if clause not in self.within_reach(package)] if clauses else ()
        )
        return (*blocked, *self._recommendations.companions(package))

    def choices(self, package: DebianPackage) -> Formula:
        """For `a | b | c`, the clauses `a` and `a | b`. So taking `b` misses one, and `c` misses two."""
        found: list[Clause] = []
        for clause in self._alternatives.choices(package.depends + self.within_reach(package)):
            key = clause, self._greedy.pick(package, clause)
            if key not in self._steps:
                self._steps[key] = tuple(self._widening(*key))
            found += self._steps[key]
        return tuple(found)

    def _widening(self, clause: Clause, pick: DebianPackage | None) -> Iterator[Clause]:
        """The greedy plan's pick counts among the best: either it comes anyway, or nothing better fits."""
        good = [] if pick is None else [pick]
        tiers = self._alternatives.tiers(clause)
        for tier in tiers[:-1]:
            wider = [package for package in tier if package is not pick]
            if wider or tier is tiers[0]:
                good += wider
                yield tuple(Atom(package.name, "=", package.version) for package in good)
