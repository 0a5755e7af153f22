"""The formulas that make a plan the one that apt's user expects: recommendations and alternatives."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cudf_parser.model import Atom, Clause, Formula
from resolver.debian.rules.alternatives import Alternatives
from resolver.debian.rules.greedy_plan import GreedyPlan
from resolver.debian.rules.recommendations import Recommendations
from resolver.debian.rules.universe import DebianPackage, DebianUniverse


class OwnChoices(NamedTuple):
    """For each of `steps`, `among` has the recommendation that it is part of, or no atom for a dependency."""

    steps: Formula
    among: Formula


class Expectations:
    """The formulas of the measures of recommendations, choices and loose ends."""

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
            found += self._steps_to(clause, self._greedy.pick(package, clause))
        return tuple(found)

    def own_choices(self, package: DebianPackage) -> OwnChoices:
        """The steps of `choices`, for criteria that are free to leave recommendations out.

        Say `db` needs `locales | locales-all`, and recommends `tool`, which needs `locales-all`. Then that
        comes anyway, but only in a plan that has `tool`. So there is one more step, `locales | tool`.
        """
        steps: list[Clause] = []
        among: list[Clause] = []
        for clause in self._alternatives.choices(package.depends + self.within_reach(package)):
            pick = self._greedy.pick(package, clause)
            found = self._steps_to(clause, pick)
            if pick and (excuses := self._greedy.excuses(pick, clause)):
                found = (*found, _any_of(excuses))
            steps += found
            among += [() if clause in package.depends else clause] * len(found)
        return OwnChoices(tuple(steps), tuple(among))

    def _steps_to(self, clause: Clause, pick: DebianPackage | None) -> Formula:
        if (clause, pick) not in self._steps:
            self._steps[clause, pick] = tuple(self._widening(clause, pick))
        return self._steps[clause, pick]

    def _widening(self, clause: Clause, pick: DebianPackage | None) -> Iterator[Clause]:
        """The greedy plan's pick counts among the best: either it comes anyway, or nothing better fits."""
        good = [] if pick is None else [pick]
        tiers = self._alternatives.tiers(clause)
        for tier in tiers[:-1]:
            wider = [package for package in tier if package is not pick]
            if wider or tier is tiers[0]:
                good += wider
                yield _any_of(good)


def _any_of(packages: Iterable[DebianPackage]) -> Clause:
    return tuple(Atom(package.name, "=", package.version) for package in packages)
