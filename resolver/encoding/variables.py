"""Variables for packages, and clauses that say "one of these packages" or "none of these"."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain

from criteria.measure import Cone, Scene
from cudf_parser import Package
from cudf_parser.model import Clause
from resolver.encoding.demands import Demand
from resolver.encoding.names import Ladder, NameVariables, PlainVariables, Spans, spans_of

Clauses = Sequence[tuple[int, ...]]

Need = tuple[Clauses, Sequence[NameVariables]]
"""Clauses that hold just when one of some packages is installed, and those packages' names."""


class PackageVariables:
    """With a `cone`, its packages have variables from the start, and no other package can be installed.

    Without one, a name gets variables when it is first mentioned. Either way it gets a ladder if it has one
    version at a time and at least `ladder_from` versions, and otherwise plain variables.
    """

    def __init__(self, scene: Scene, cone: Cone | None, ladder_from: float) -> None:
        self.scene = scene
        self.cone = cone
        self.clauses: list[Sequence[int]] = []
        self.at_most_one: list[Sequence[int]] = []
        self.names: dict[str, NameVariables] = {}
        """For speed, it leaves out a cone's plain names."""
        self._universe = scene.universe
        self._ladder_from = ladder_from
        self._spans: dict[Clause, Spans] = scene.universe.memo.setdefault(PackageVariables, {})
        laddered = dict.fromkeys(
            name for name, each in (cone or {}).items() if self._suits_ladder(name, each)
        )
        plain = (versions for name, versions in (cone or {}).items() if name not in laddered)
        self.packages = list(chain.from_iterable(plain))
        """First a cone's plain packages, where variable `v` is `packages[v - 1]`. Then others, as read."""
        self.variable = {package: number for number, package in enumerate(self.packages, 1)}
        self.variables = len(self.packages)
        for name in laddered:
            self.names[name] = Ladder(self._universe.versions(name), self.fresh, self.clauses.append)

    @property
    def has_ladders(self) -> bool:
        """Whether names can get them. Large weights need plain variables throughout."""
        return self._ladder_from < math.inf

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def name(self, name: str) -> NameVariables | None:
        """A name's variables, which are made now if there is no cone."""
        known = self.names.get(name)
        if known is None and self.cone is None:
            versions = self._universe.versions(name)
            if self._suits_ladder(name, versions):
                known = Ladder(versions, self.fresh, self.clauses.append)
            else:
                known = PlainVariables(versions, self.variables, self._is_exclusive(name))
                self.variable.update({package: self.fresh() for package in versions})
                if len(versions) > 1 and known.exclusive:
                    self.at_most_one.append(self.literals(versions))
            self.names[name] = known
            self._introduce(known)
        return known

    def _introduce(self, name: NameVariables) -> None:
        """Called once for each name that gets its variables late."""

    def literal(self, package: Package) -> int | None:
        """What is true just when a package is installed. `None` if it is outside the cone."""
        if package not in self.variable and isinstance(ladder := self.name(package.name), Ladder):
            return ladder.at(ladder.place(package))
        return self.variable.get(package)

    def literals(self, packages: Iterable[Package]) -> list[int]:
        plain = self.variable.get
        return [literal for package in packages if (literal := plain(package) or self.literal(package))]

    def meeting(self, clause: Clause) -> Need:
        """What meets a dependency."""
        matching = self._universe.matching
        if self.cone is not None:
            try:
                variable = self.variable
                found = [variable[package] for atom in clause for package in matching(atom)]
                return (tuple(dict.fromkeys(found) if len(clause) > 1 else found),), ()
            except KeyError:  # one of them is on a ladder
                pass
        return self._within(self.spans(clause))

    def spans(self, clause: Clause) -> Spans:
        """The packages that meet a dependency. The universe keeps them for later resolves."""
        spans = self._spans.get(clause)
        if spans is None:
            packages = chain.from_iterable(map(self._universe.matching, clause))
            spans = self._spans[clause] = spans_of(self._universe, packages)
        return spans

    def one_of(self, packages: Iterable[Package]) -> Need:
        if self.cone is not None and not self.names:
            return (tuple(self.literals(packages)),), ()
        return self._within(spans_of(self._universe, packages))

    def none_of(self, packages: Iterable[Package]) -> Clauses:
        if self.cone is not None and not self.names:
            return [(-literal,) for literal in self.literals(packages)]
        return self.outside(spans_of(self._universe, packages))

    def outside(self, spans: Spans) -> Clauses:
        clauses: list[tuple[int, ...]] = []
        for name, own in spans:
            if isinstance(ladder := self.name(name), Ladder):
                clauses += [ladder.outside(*span) for span in own]
            else:
                clauses += [(-literal,) for literal in self._plain(name, own)]
        return clauses

    def implying(self, clauses: Clauses) -> int:
        """A literal that can be true just where some clauses hold."""
        if len(clauses) == 1 and len(clauses[0]) == 1:
            return clauses[0][0]
        literal = self.fresh()
        self.clauses += [(-literal, *clause) for clause in clauses]
        return literal

    def demand(self, demand: Demand) -> list[Sequence[int]]:
        """The clauses that enforce a demand. Whatever else it adds to the encoding constrains no package."""
        clauses: list[Sequence[int]] = [each for need in demand.needs for each in self.one_of(need)[0]]
        clauses += self.none_of(demand.forbids) if demand.forbids else ()
        if len(demand.choices) < 2:
            return clauses
        choices = [absent for packages in demand.choices if (absent := self.none_of(packages))]
        if len(choices) > 1:
            chosen = [self.fresh() for _ in choices]
            self.at_most_one.append(chosen)
            for absent, choice in zip(choices, chosen, strict=True):
                clauses += [(*each, choice) for each in absent]
        return clauses

    def _suits_ladder(self, name: str, versions: Sequence[Package]) -> bool:
        return len(versions) >= self._ladder_from and self._is_exclusive(name)

    def _is_exclusive(self, name: str) -> bool:
        return len(self._universe.versions(name)) == 1 or self._universe.one_at_a_time(name)

    def _within(self, spans: Spans) -> Need:
        literals, names = [], []
        for name, own in spans:
            if known := self.name(name):
                names.append(known)
            if not isinstance(known, Ladder):
                literals += self._plain(name, own)
            elif len(spans) == 1:
                return known.inside(own), names
            else:
                literals.append(self.implying(known.inside(own)))
        return (tuple(literals),), names

    def _plain(self, name: str, spans: Iterable[tuple[int, int]]) -> list[int]:
        versions = self._universe.versions(name)
        return self.literals([package for low, high in spans for package in versions[low - 1 : high]])
