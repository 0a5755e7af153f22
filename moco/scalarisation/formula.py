"""A solver with all of a problem's clauses, on which weighted sums of the objectives are minimised."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from moco.maxsat.oll import Oll
from moco.maxsat.store import CoreStore
from moco.sat.oracle import Oracle
from moco.scalarisation.weighting import weigh
from moco.search.archive import covers
from moco.search.dominance import Point
from moco.search.state import Search
from moco.sums import Sum

_OPTIONS = 64


class Scalarisation(NamedTuple):
    """No solution weighs less than `minimiser.lower` under `factors`.

    It has the first `terms` of the formula's.
    """

    factors: Point
    minimiser: Oll
    terms: int

    def gap(self, box: Sequence[int]) -> int:
        """How much a solution in the box can weigh above the minimum. If negative, the box is empty."""
        return weigh(self.factors, box) - self.minimiser.lower

    def unaffordable(self, gap: int) -> list[int]:
        """Literals that hold in every solution within `gap` of the minimum."""
        return [-penalty for penalty, weight in self.minimiser.weights.items() if weight > gap]


Parts = list[tuple[int, Scalarisation]]
"""Multiples of sums."""


def decompose(factors: Point, known: Iterable[Scalarisation], best: Point, floors: Point, most: int) -> Parts:
    """Up to `most` known sums that fit in `factors`, with bounds that add up to nearly `best`'s weight."""
    room = [value - floor for value, floor in zip(best, floors, strict=True)]
    fitting = [each for each in known if covers(each.factors, factors)]
    fitting.sort(key=lambda each: Fraction(each.gap(best), weigh(each.factors, room) + 1))
    options: list[tuple[int, Point, Parts]] = [(0, factors, [])]  # the gaps so far, and the factors left
    for each in fitting[:most]:
        for gaps, rest, parts in options[:_OPTIONS]:
            pairs = list(zip(rest, each.factors, strict=True))
            top = min(left // factor for left, factor in pairs if factor)
            for multiple in sorted({top, top - 1, top // 2, 1} - {0}) if top else ():
                less = tuple(left - multiple * factor for left, factor in pairs)
                options.append((gaps + multiple * each.gap(best), less, [*parts, (multiple, each)]))
        options.sort(key=lambda option: option[0] + weigh(option[1], room))
    return options[0][2]


class Formula:
    """`origin` is the sums' values when every variable of the solver is false."""

    def __init__(self, search: Search, oracle: Oracle, origin: Point) -> None:
        self.oracle = oracle
        self._search = search
        self._origin = origin
        self._store = CoreStore(oracle)
        self._terms: list[tuple[int, Point]] = []
        self._by_cost: dict[Point, list[int]] = {}

    @classmethod
    def whole(cls, search: Search, oracle: Oracle, totals: Sequence[Sum]) -> "Formula":
        formula = cls(search, oracle, tuple(total.value(bytes(oracle.variables + 1)) for total in totals))
        variables = sorted({abs(penalty) for total in totals for penalty in total.weights})
        columns = []
        for total in totals:
            search.budget.check(len(variables))
            columns.append(total.changes(variables))
        for variable, cost in zip(variables, zip(*columns, strict=True), strict=True):
            formula.charge(variable, cost)
        return formula

    def charge(self, variable: int, cost: Point) -> None:
        """Let a variable add `cost` to the sums. Once one has been minimised, no cost may be negative."""
        self._terms.append((variable, cost))
        self._by_cost.setdefault(cost, []).append(variable)

    def literal(self, literal: int) -> int:
        """The solver's literal for one of the problem's."""
        return literal

    def scalarise(self, factors: Point) -> Scalarisation:
        weights, offset = dict[int, int](), weigh(factors, self._origin)
        for cost, variables in self._by_cost.items():
            if (weight := weigh(factors, cost)) > 0:
                weights.update(dict.fromkeys(variables, weight))
            elif weight:
                weights.update(dict.fromkeys([-variable for variable in variables], -weight))
                offset += weight * len(variables)
        self.oracle.budget.check(len(weights) + len(self._by_cost) * len(factors))
        minimiser = Oll(self._search, self.oracle, Sum.normal(weights, offset), store=self._store)
        return Scalarisation(factors, minimiser, len(self._terms))

    def combine(self, factors: Point, parts: Parts) -> Scalarisation:
        """Like `scalarise`, but it starts from multiples of earlier sums, whose factors add up to no more."""
        rest = list(factors)
        for multiple, part in parts:
            rest = [left - multiple * factor for left, factor in zip(rest, part.factors, strict=True)]
        minimiser = self.scalarise(tuple(rest)).minimiser
        for multiple, part in parts:
            minimiser.add(part.minimiser, multiple)
            for variable, cost in self._terms[part.terms :]:
                if weight := multiple * weigh(part.factors, cost):
                    minimiser.weights[variable] = minimiser.weights.get(variable, 0) + weight
        return Scalarisation(factors, minimiser, len(self._terms))

    def updated(self, scalarisation: Scalarisation) -> Scalarisation:
        """With the terms that have come since it was made."""
        factors, minimiser, terms = scalarisation
        for variable, cost in self._terms[terms:]:
            if weight := weigh(factors, cost):
                minimiser.weights[variable] = weight
        return Scalarisation(factors, minimiser, len(self._terms))

    def prepare(self) -> None:
        """Before a minimisation: have the solver lean toward a good solution."""
        if self._search.incumbent:
            self.oracle.imitate(self._search.incumbent.assignment)

    def solution(self) -> bytes | None:
        """The solution for the solver's model, or `None` if it is none and the formula has grown."""
        return self.oracle.assignment()
