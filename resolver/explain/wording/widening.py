"""One plain bound in place of the many that the versions of a package put on another name.

Say each old numpy needs one of python 3.6 to 3.9, and the request wants python 3.13. "numpy needs python 3.9
or older" also admits python 2, which no numpy does. It is true all the same, and the chain still ends in a
clash, since python 2 does no better by the other facts than the versions that were admitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cudf_parser import Atom, Package, Universe
from resolver.explain.wording.phrases import matching
from resolver.universes.bars import meets

if TYPE_CHECKING:
    from resolver.explain.facts import Fact


class Widener:
    """Widens one group of facts at a time, and holds each later one against what has been said so far."""

    def __init__(self, universe: Universe, facts: Sequence[Fact]) -> None:
        self._universe = universe
        self._fixed: set[str] = set()
        """The names that a fact speaks of in another way than by calling for or shutting out versions."""
        self._in_favour: dict[Package, set[Fact]] = {}
        self._against: dict[Package, set[Fact]] = {}
        self._demands = [fact for fact in facts if fact.kind in ("install", "constraint")]
        for fact in facts:
            if fact.kind in ("keep", "upgrade"):
                self._fixed.update(package.name for package in fact.packages)
                self._fixed.update(atom.name for atom in fact.atoms)
            elif fact.kind != "conflicts" or fact.atoms != (Atom(fact.packages[0].name),):
                self._note(fact)

    def _note(self, fact: Fact) -> None:
        universe = self._universe
        if fact.kind == "constraint":
            named = [each for each in universe.versions(fact.atoms[0].name) if not meets(each, fact.atoms[0])]
        else:
            named = matching(universe, fact.atoms)
        side = self._in_favour if fact.kind in ("install", "depends") else self._against
        for package in named:
            side.setdefault(package, set()).add(fact)
        for package in fact.packages:
            self._against.setdefault(package, set()).add(fact)

    def widen(self, group: Sequence[Fact]) -> list[Package]:
        """The versions of one name that can stand for all the group's dependencies, or none."""
        universe = self._universe
        admitted = [matching(universe, fact.atoms) for fact in group]
        union = dict.fromkeys(package for each in admitted for package in each)
        if len(names := {package.name for package in union}) != 1:
            return []
        versions = universe.versions(name := names.pop())
        if name in self._fixed or any(each.provides for each in versions):
            return []
        if not (universe.one_at_a_time(name) and universe.one_at_a_time(group[0].packages[0].name)):
            return []
        standing = {
            each: (
                frozenset(self._in_favour.get(each, ())).difference(group),
                frozenset(self._against.get(each, ())),
            )
            for each in versions
        }
        # A version may be added if each fact admits one that the other facts like at least as well.
        rivals = {frozenset(map(standing.__getitem__, each)) for each in admitted}
        harmless = {
            (pros, cons)
            for pros, cons in set(standing.values())
            if all(any(pros <= more and fewer <= cons for more, fewer in some) for some in rivals)
        }
        # So may one that the request rules out.
        limits = [fact.atoms[0] for fact in self._demands if fact.atoms[0].name == name]
        spare = {
            each
            for each in versions
            if standing[each] in harmless
            or not (universe.offers(name) or all(meets(each, atom) for atom in limits))
        }
        place = {each: universe.precedence(name, each.version) for each in versions}
        low, high = min(map(place.__getitem__, union)), max(map(place.__getitem__, union))
        for wider in (
            [each for each in versions if place[each] <= high],
            [each for each in versions if place[each] >= low],
            [each for each in versions if low <= place[each] <= high],
            [*union],
        ):
            if len(wider) < len(versions) and spare.issuperset(wider):
                for package in wider:
                    self._in_favour.setdefault(package, set()).update(group)
                return wider
        return []
