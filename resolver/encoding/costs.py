"""A cost as weighted literals, from the penalties that its measures state."""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from operator import ge

from criteria.measure import Case, Cone, Penalty
from criteria.measures.lock import LockMeasure
from criteria.order import Cost
from cudf_parser import Package
from moco import Objective
from moco.interface import Budget
from resolver.encoding.names import Ladder, NameVariables
from resolver.encoding.pacing import paced
from resolver.encoding.prices import PriceLists, Prices
from resolver.encoding.variables import PackageVariables

Conditions = dict[tuple[bool, tuple[tuple[int, ...], ...]], int]
"""The literals that stand for penalties. The costs of one encoding share them."""


class CostTerms:
    """`offset`, plus the weight of each true literal in `terms`. Terms are only ever appended.

    On an installation of releases that have been read, it is at least the cost, and equal in some model.
    In an encoding without a cone, every weight is positive.
    """

    def __init__(
        self, cost: Cost, variables: PackageVariables, conditions: Conditions, budget: Budget
    ) -> None:
        self.terms: list[tuple[int, int]] = []
        self.offset = 0
        self.favouring_newer: set[Ladder] = set()
        """The ladders whose older half costs more than the newest. A few last resorts do not make it so."""
        self.favouring_older: dict[Ladder, None] = {}
        """The ladders whose price keeps rising with the version."""
        self._variables = variables
        self._scene = scene = variables.scene
        self._conditions = conditions
        self._budget = budget
        self._cost = [(factor, measure, measure.adds_up_by(scene.universe)) for factor, measure in cost]
        self._is_lock = any(isinstance(measure, LockMeasure) for _, measure in cost)
        self._falling: dict[Ladder, tuple[Prices, int]] = {}  # and the lowest place priced in full so far
        self._uneven: dict[Ladder, tuple[Prices, dict[int, int], int]] = {}  # with levels, and that place
        self._prices = PriceLists(cost, scene)

    def objective(self) -> Objective:
        return Objective(tuple(self.terms), self.offset)

    def add_cone(self, cone: Cone) -> None:
        """Charge for a whole cone, but for the prices of its ladders."""
        ladders = self._variables.names
        plain = (
            {name: versions for name, versions in cone.items() if name not in ladders} if ladders else cone
        )
        for factor, measure, part in self._cost:
            self._charge(factor, measure.penalties(self._scene, plain if part == "name" else cone))

    def add_release(self, package: Package) -> list[Package]:
        """Charge for a release that has just been read, and give the packages that could spare it that."""
        sparing = []
        for factor, measure, part in self._cost:
            if part == "release":
                penalties = list(measure.penalties(self._scene, {package.name: [package]}))
                self._charge(factor, penalties)
                sparing += [other for _, cases in penalties for _, absent in cases for other in absent]
        return sparing

    def add_name(self, name: NameVariables, from_top: bool = False) -> None:
        """Charge for a name that has just come into play. With `from_top`, its old versions can wait."""
        if not isinstance(name, Ladder):
            for factor, measure, part in self._cost:
                if part == "name":
                    self._charge(
                        factor, measure.penalties(self._scene, {name.versions[0].name: name.versions})
                    )
        elif prices := self.prices(name):
            # The search starts from a lock, however old its versions are.
            self._add_ladder(name, prices, from_top and not self._is_lock)

    def _add_ladder(self, name: Ladder, prices: Prices, from_top: bool) -> None:
        absent, present = prices[0], prices[1:]
        floor = min(present)
        self.offset += min(absent, floor)
        if absent != floor:
            self.terms.append((abs(absent - floor), name.present if floor > absent else -name.present))
        if floor == max(present):
            return
        if all(map(ge, present, prices[2:])):
            # Older is dearer, so each rung weighs one step of the price. The lower rungs can wait.
            self._falling[name] = prices, len(present)
            if prices[len(prices) // 2] > floor:
                self.favouring_newer.add(name)
            self.price_down_to(name, len(present))
            return
        if len(set(present)) > 2 and all(map(ge, prices[2:], present)):  # `count(up)` has but one step
            self.favouring_older[name] = None
        self._add_levels(name, prices)
        self._charge_levels(name, len(present) if from_top else 1)

    def prices(self, name: NameVariables) -> Prices:
        """By the measures that add up by name."""
        return self._prices.of(name.versions)

    def price_down_to(self, ladder: Ladder, place: int) -> bool:
        """Price the places from `place` up in full, and the first step below. True if `place` was not."""
        if ladder in self._uneven:
            self._charge_levels(ladder, place)
        prices, lowest = self._falling.get(ladder, ((), 0))
        if place > lowest:
            return False
        underpriced = prices[place] > prices[lowest]
        while lowest > 1 and prices[lowest] <= prices[place]:
            lowest -= 1
            if step := prices[lowest] - prices[lowest + 1]:
                self.terms.append((step, ladder.rung(lowest)))
        self._falling[ladder] = prices, lowest
        return underpriced

    def _add_levels(self, ladder: Ladder, prices: Prices) -> None:
        """A literal for "the price is at least this", for each price above the lowest."""
        levels = sorted(set(prices[1:]))
        reached = {level: self._variables.fresh() for level in levels[1:]}
        for lower, level in pairwise(levels):
            self.terms.append((level - lower, reached[level]))
            if lower in reached:
                self._variables.clauses.append((-reached[level], reached[lower]))
        self._uneven[ladder] = prices, reached, len(prices)

    def _charge_levels(self, ladder: Ladder, place: int) -> None:
        """Tie the places from `place` up to their levels, and those below it while the price keeps rising."""
        prices, reached, lowest = self._uneven[ladder]
        if place >= lowest:
            return
        while place > 1 and prices[place - 1] > prices[place]:
            place -= 1
        for price, run in groupby(range(place, lowest), prices.__getitem__):
            if price in reached:
                places = list(run)
                self._variables.clauses.append((*ladder.outside(places[0], places[-1]), reached[price]))
        self._uneven[ladder] = prices, reached, place

    def _charge(self, factor: int, penalties: Iterable[Penalty]) -> None:
        terms, plain = self.terms, self._variables.variable
        for weight, cases in paced(penalties, self._budget):
            weight *= factor
            if weight > 0 and len(cases) == 1:  # most penalties are on a single package, so this saves much
                ((present, absent),) = cases
                if len(present) + len(absent) == 1 and (literal := plain.get((present or absent)[0])):
                    terms.append((weight, literal if present else -literal))
                    continue
            conjunctions = self._conjunctions(cases, weight > 0) if weight else ()
            if () in conjunctions:
                self.offset += weight
            elif conjunctions:
                literal = self._condition(conjunctions, weight > 0)
                if weight < 0 and self._variables.cone is None:
                    self.offset, weight, literal = self.offset + weight, -weight, -literal
                terms.append((weight, literal))

    def _conjunctions(self, cases: Sequence[Case], penalised: bool) -> tuple[tuple[int, ...], ...]:
        # Cases are tiny and many, so plain loops beat comprehensions, each of which costs a call.
        variables, plain = self._variables, self._variables.variable.get
        conjunctions = []
        for present, absent in cases:
            literals, others = [], []
            for package in present:
                if not (literal := plain(package) or variables.literal(package)):
                    break
                literals.append(literal)
            else:
                for package in absent:
                    if literal := plain(package):
                        literals.append(-literal)
                    elif variables.name(package.name):
                        others.append(package)
                if others and penalised:
                    literals.append(-variables.implying(variables.one_of(others)[0]))
                elif others:
                    literals += [-literal for literal in variables.literals(others)]
                conjunctions.append(tuple(literals))
        return tuple(conjunctions)

    def _condition(self, conjunctions: tuple[tuple[int, ...], ...], penalised: bool) -> int:
        """A literal that a true conjunction forces if `penalised`, and that otherwise needs a true one."""
        if len(conjunctions) == 1 and len(conjunctions[0]) == 1:
            return conjunctions[0][0]
        literal, clauses = self._conditions.get((penalised, conjunctions)), self._variables.clauses
        if literal is None:
            literal = self._conditions[penalised, conjunctions] = self._variables.fresh()
            if penalised:
                clauses += [[literal, *[-member for member in members]] for members in conjunctions]
            elif len(conjunctions) == 1:
                clauses += [(-literal, member) for member in conjunctions[0]]
            else:
                cases = [self._condition((members,), False) for members in conjunctions]
                clauses.append([-literal, *cases])
        return literal
