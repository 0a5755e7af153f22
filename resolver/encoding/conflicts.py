"""Conflicts as clauses. Each binds only among the packages in play, so it never brings in another."""

from collections.abc import Sequence

from cudf_parser import Atom, Package
from cudf_parser.universe import COMPARISONS, Offer
from cudf_parser.version_set import takes_unversioned
from moco.interface import Budget
from resolver.encoding.pacing import paced
from resolver.encoding.variables import PackageVariables

PAIRWISE = 2
"""If a conflict would take more clauses than this for each package, one variable stands for a whole side."""

Offers = dict[str, list[Offer]]
"""For each name, the packages that answer to it, and at which version. `None` is every version."""


def meets(version: int | None, atom: Atom) -> bool:
    """Whether an offer of an atom's name is within its bound."""
    _, op, bound = atom
    return not op or (takes_unversioned(bound) if version is None else COMPARISONS[op](version, bound))


class ConflictClauses:
    """It keeps its own index of who answers to a name. The universe's would read providers out of play."""

    def __init__(self, variables: PackageVariables, budget: Budget) -> None:
        self._variables = variables
        self._budget = budget
        self._offers: Offers = {}
        self._declared: dict[str, dict[Atom, list[Package]]] = {}

    def add_versions(self, packages: Sequence[Package]) -> None:
        """For packages with plain variables, which only their own conflicts keep apart."""
        offers: Offers = {}
        for package in packages:
            offers.setdefault(package.name, []).append((package, package.version))
        self._add_offers(offers)

    def add_exclusive(self, name: str) -> None:
        """For a name whose variables already keep its versions apart."""
        for atom, declarers in self._declared.get(name, {}).items():
            self._exclude_range(declarers, atom)

    def add_releases(self, packages: Sequence[Package]) -> None:
        """For packages that have just been read: what they provide, and what they conflict with."""
        provided: Offers = {}
        for package in packages:
            for name, op, version in package.provides:
                provided.setdefault(name, []).append((package, version if op else None))
        self._add_offers(provided)
        offers, names, growing = self._offers, self._variables.names, self._variables.cone is None
        declared: dict[Atom, list[Package]] = {}
        for package in paced(packages, self._budget):
            for atom in package.conflicts:
                rivals = offers.get(atom[0])
                if (
                    growing
                    or atom[0] in names
                    or (rivals and (len(rivals) > 1 or rivals[0][0] is not package))
                ):
                    declared.setdefault(atom, []).append(package)
        for atom, declarers in paced(declared.items(), self._budget):
            if growing:
                self._declared.setdefault(atom.name, {}).setdefault(atom, []).extend(declarers)
            if atom.name in names and names[atom.name].exclusive:
                self._exclude_range(declarers, atom)
            if atom.name in offers:
                self._exclude(declarers, atom, offers[atom.name])

    def _add_offers(self, offers: Offers) -> None:
        if not self._offers and not self._declared:  # a whole cone, which would be slow to copy
            self._offers = offers
            return
        for name, new in offers.items():
            for atom, declarers in self._declared.get(name, {}).items():
                self._exclude(declarers, atom, new)
            self._offers.setdefault(name, []).extend(new)

    def _exclude_range(self, declarers: Sequence[Package], atom: Atom) -> None:
        """Against the versions of an exclusive name. Providers of its name are bound as they are read."""
        variables = self._variables
        if others := [package for package in declarers if package.name != atom.name]:
            targets = variables.outside(
                tuple(each for each in variables.spans((atom,)) if each[0] == atom.name)
            )
            if len(targets) > 2 and len(others) > 1:
                targets = [(variables.implying(targets),)]
            variables.clauses += [one + other for one in variables.none_of(others) for other in targets]

    def _exclude(self, packages: Sequence[Package], atom: Atom, offers: Sequence[Offer]) -> None:
        rivals = dict([offer for offer in offers if meets(offer[1], atom)] if atom.op else offers)
        if not rivals:  # most conflicts are with versions that are long gone
            return
        variables = self._variables
        declarers, targets = variables.literals(packages), variables.literals(rivals)
        if targets == declarers:
            if len(targets) > 1:
                variables.at_most_one.append(targets)
        elif targets:
            # A package never conflicts with itself, so those on both sides exclude one another.
            both = set(declarers).intersection(targets)
            if len(both) > 1:
                variables.at_most_one.append(sorted(both))
            self._exclude_pairs([number for number in declarers if number not in both], targets)
            self._exclude_pairs(sorted(both), [number for number in targets if number not in both])

    def _exclude_pairs(self, these: list[int], those: list[int]) -> None:
        variables = self._variables
        if len(these) * len(those) > PAIRWISE * (len(these) + len(those)):
            side = variables.fresh()
            variables.clauses += [(-this, side) for this in these]
            these = [side]
        variables.clauses += [(-this, -that) for this in these for that in those]
