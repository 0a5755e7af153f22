"""A cone as clauses, and measures as weighted literals."""

from collections.abc import Iterable, Sequence

from criteria.measure import Case, Cone, Measure, Scene
from criteria.order import Cost
from cudf_parser import Atom, Package
from cudf_parser.model import Clause
from cudf_parser.universe import COMPARISONS
from moco import Objective, Problem
from moco.interface import Budget
from resolver import demands

_PACKAGES_PER_CHECK = 1024
_ATOMS_PER_CHECK = 128
_PAIRWISE_CONFLICTS = 32


class Encoding:
    """Variable `v` says that `packages[v - 1]` is installed. Later variables stand for conditions."""

    def __init__(self, scene: Scene, cone: Cone, budget: Budget) -> None:
        self.packages = [package for versions in cone.values() for package in versions]
        self.variable = {package: number for number, package in enumerate(self.packages, 1)}
        self.variables = len(self.packages)
        self.clauses: list[Sequence[int]] = []
        self.at_most_one: list[Sequence[int]] = []
        self._scene = scene
        self._cone = cone
        self._budget = budget
        self._conditions: dict[tuple[bool, tuple[tuple[int, ...], ...]], int] = {}

    def problem(
        self, costs: Sequence[Cost], caps: Iterable[tuple[Measure, int]], priorities: Sequence[Cost] = ()
    ) -> Problem:
        """The whole problem: the universe's rules, the request, an objective per cost, and the caps."""
        self._add_depends()
        self._add_conflicts()
        for demand in demands.of_scene(self._scene):
            self.clauses += self.demand(demand)
        first = [self.objective(cost) for cost in priorities]
        objectives = [self.objective(cost) for cost in costs]
        limits = [(self.objective(((1, measure),)), limit) for measure, limit in caps]
        preferred = self.literals(self._scene.universe.installed)
        return Problem(
            self.variables, self.clauses, objectives, self.at_most_one, limits, preferred, priorities=first
        )

    def literals(self, packages: Iterable[Package]) -> list[int]:
        """The variables of those packages that are in the cone."""
        variable = self.variable
        return [variable[package] for package in packages if package in variable]

    def demand(self, demand: demands.Demand) -> list[Sequence[int]]:
        """The clauses that enforce a demand. Whatever else it adds to the encoding constrains no package."""
        clauses: list[Sequence[int]] = [self.literals(packages) for packages in demand.needs]
        clauses += [(-literal,) for literal in self.literals(demand.forbids)]
        choices = [literals for packages in demand.choices if (literals := self.literals(packages))]
        if len(choices) > 1:
            chosen = [self.fresh() for _ in choices]
            self.at_most_one.append(chosen)
            for literals, choice in zip(choices, chosen, strict=True):
                clauses += [(-literal, choice) for literal in literals]
        return clauses

    def objective(self, cost: Cost) -> Objective:
        """A weighted sum that is never below the cost, and equals it when its conditions are minimal."""
        terms, offset = [], 0
        for factor, measure in cost:
            for count, (weight, cases) in enumerate(measure.penalties(self._scene, self._cone)):
                if not count % _PACKAGES_PER_CHECK:
                    self._budget.check()
                weight *= factor
                conjunctions = self._conjunctions(cases) if weight else ()
                if () in conjunctions:
                    offset += weight
                elif conjunctions:
                    terms.append((weight, self._condition(conjunctions, weight > 0)))
        return Objective(terms, offset)

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def _add_depends(self) -> None:
        # The hottest loop of a solve: most clauses recur, so each is matched once.
        matching, variable, add = self._scene.universe.matching, self.variable, self.clauses.append
        alternatives: dict[Clause, tuple[int, ...]] = {}
        for number, package in enumerate(self.packages, 1):
            if not number % _PACKAGES_PER_CHECK:
                self._budget.check()
            absent = (-number,)
            for clause in package.depends:
                literals = alternatives.get(clause)
                if literals is None:
                    found = [variable[other] for atom in clause for other in matching(atom)]
                    literals = alternatives[clause] = tuple(
                        dict.fromkeys(found) if len(clause) > 1 else found
                    )
                add(absent + literals)

    def _add_conflicts(self) -> None:
        # Only the cone matters here, and asking the universe would read the providers that lie outside it.
        supply: dict[str, list[tuple[int, int | None]]] = {}
        for number, package in enumerate(self.packages, 1):
            supply.setdefault(package.name, []).append((number, package.version))
        for number, package in enumerate(self.packages, 1):
            for name, op, version in package.provides:
                supply.setdefault(name, []).append((number, version if op else None))
        declared: dict[Atom, list[int]] = {}
        for number, package in enumerate(self.packages, 1):
            if not number % _PACKAGES_PER_CHECK:
                self._budget.check()
            for atom in package.conflicts:
                offers = supply.get(atom[0])
                if offers and (len(offers) > 1 or offers[0][0] != number):
                    declared.setdefault(atom, []).append(number)
        for count, ((name, op, version), declarers) in enumerate(declared.items()):
            if not count % _ATOMS_PER_CHECK:
                self._budget.check()
            offers = supply[name]
            if op:
                holds = COMPARISONS[op]
                offers = [offer for offer in offers if offer[1] is None or holds(offer[1], version)]
            targets = [*dict(offers)]
            if targets == declarers:
                if len(targets) > 1:
                    self.at_most_one.append(targets)
            elif targets:
                # A package never conflicts with itself, so those on both sides exclude one another.
                both = set(declarers).intersection(targets)
                if len(both) > 1:
                    self.at_most_one.append(sorted(both))
                self._exclude([number for number in declarers if number not in both], targets)
                self._exclude(sorted(both), [number for number in targets if number not in both])

    def _exclude(self, these: list[int], those: list[int]) -> None:
        if len(these) * len(those) > _PAIRWISE_CONFLICTS * (len(these) + len(those)):
            side = self.fresh()
            self.clauses += [(-this, side) for this in these]
            these = [side]
        self.clauses += [(-this, -that) for this in these for that in those]

    def _conjunctions(self, cases: Sequence[Case]) -> tuple[tuple[int, ...], ...]:
        # Cases are tiny and many, so plain loops beat comprehensions, each of which costs a call.
        variable = self.variable
        conjunctions = []
        for present, absent in cases:
            literals = []
            for package in present:
                if package not in variable:
                    break
                literals.append(variable[package])
            else:
                for package in absent:
                    if package in variable:
                        literals.append(-variable[package])
                conjunctions.append(tuple(literals))
        return tuple(conjunctions)

    def _condition(self, conjunctions: tuple[tuple[int, ...], ...], penalised: bool) -> int:
        """A literal that a true conjunction forces if `penalised`, and that otherwise needs a true one."""
        if len(conjunctions) == 1 and len(conjunctions[0]) == 1:
            return conjunctions[0][0]
        literal = self._conditions.get((penalised, conjunctions))
        if literal is None:
            literal = self._conditions[penalised, conjunctions] = self.fresh()
            if penalised:
                self.clauses += [[literal, *[-member for member in members]] for members in conjunctions]
            elif len(conjunctions) == 1:
                self.clauses += [(-literal, member) for member in conjunctions[0]]
            else:
                cases = [self._condition((members,), False) for members in conjunctions]
                self.clauses.append([-literal, *cases])
        return literal
