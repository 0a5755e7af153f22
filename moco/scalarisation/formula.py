"""A solver with all of a problem's clauses, on which weighted sums of the objectives are minimised."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from moco.maxsat.oll import Oll
from moco.maxsat.store import CoreStore
from moco.sat.oracle import OUT_OF_CONFLICTS, Oracle
from moco.scalarisation.weighting import weigh
from moco.search.archive import covers
from moco.search.dominance import Point
from moco.search.state import Search
from moco.sums import Sum, holds

_OPTIONS = 64
"""`decompose` extends only so many of its best partial choices, since their number grows exponentially."""

Enough = Callable[[int, Point], bool]
"""Whether a sum may end, given its lower bound and its best point."""


class Scalarisation(NamedTuple):
    """No solution weighs less than `minimiser.lower` under `factors`."""

    factors: Point
    minimiser: Oll

    def gap(self, box: Sequence[int]) -> int:
        """How much a solution in the box can weigh above the minimum. If negative, the box is empty."""
        return weigh(self.factors, box) - self.minimiser.lower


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
            for multiple in sorted(n for n in {top, top - 1, top // 2, 1} if 0 < n <= top):
                less = tuple(left - multiple * factor for left, factor in pairs)
                options.append((gaps + multiple * each.gap(best), less, [*parts, (multiple, each)]))
        options.sort(key=lambda option: option[0] + weigh(option[1], room))
    return options[0][2]


class Formula:
    def __init__(self, search: Search, oracle: Oracle, totals: Sequence[Sum]) -> None:
        self.oracle = oracle
        self._search = search
        self._totals = totals
        self._store = CoreStore(oracle)
        self._origin = self._point(bytes(oracle.variables + 1))
        self._by_cost: dict[Point, list[int]] = {}
        """The variables, by what each adds to the sums while it is true."""
        variables = sorted({abs(penalty) for total in totals for penalty in total.weights})
        columns = []
        for total in totals:
            search.budget.check(len(variables))
            columns.append(total.changes(variables))
        for variable, cost in zip(variables, zip(*columns, strict=True), strict=True):
            self._by_cost.setdefault(cost, []).append(variable)

    def scalarise(self, factors: Point) -> Scalarisation:
        weights, offset = dict[int, int](), weigh(factors, self._origin)
        for cost, variables in self._by_cost.items():
            if (weight := weigh(factors, cost)) > 0:
                weights.update(dict.fromkeys(variables, weight))
            elif weight:
                weights.update(dict.fromkeys([-variable for variable in variables], -weight))
                offset += weight * len(variables)
        self.oracle.budget.check(len(weights) + len(self._by_cost) * len(factors))
        total = Sum.normal(weights, offset)
        return Scalarisation(factors, Oll(self._search, self.oracle, total, store=self._store))

    def combine(self, factors: Point, parts: Parts) -> Scalarisation:
        """Like `scalarise`, but it starts from multiples of earlier sums, whose factors add up to no more."""
        rest = list(factors)
        for multiple, part in parts:
            rest = [left - multiple * factor for left, factor in zip(rest, part.factors, strict=True)]
        minimiser = self.scalarise(tuple(rest)).minimiser
        for multiple, part in parts:
            minimiser.add(part.minimiser, multiple)
        return Scalarisation(factors, minimiser)

    def minimise(
        self,
        each: Scalarisation,
        assumptions: list[int],
        known: Iterable[Point],
        conflicts: int,
        stratify: bool,
        is_enough: Enough | None,
    ) -> tuple[bool, bytes]:
        """Whether the sum ends within so many conflicts, and any solution lighter than the known points."""
        weight = partial(weigh, each.factors)
        best, found = min(known, key=weight, default=None), b""
        upper = weight(best) if best else weight([total.maximum for total in self._totals]) + 1

        def is_near() -> bool:
            return bool(is_enough and best and is_enough(each.minimiser.lower, best))

        def ends_here() -> bool:
            nonlocal best, found
            point = self._point(assignment := self.oracle.assignment())
            if best is None or weight(point) < weight(best):
                best, found = point, assignment
            return is_near()

        if is_near():
            return True, b""
        if self._search.incumbent:
            self.oracle.imitate(self._search.incumbent.assignment)
        reach = partial(each.minimiser.reach, assumptions, upper, stratify, is_enough and ends_here)
        if (is_lighter := self.oracle.limited(conflicts, reach)) is True:
            found = self.oracle.assignment()
        if found and is_enough:
            found = self._trimmed(assumptions, found)
        return is_lighter is not OUT_OF_CONFLICTS, found

    def _trimmed(self, assumptions: list[int], assignment: bytes) -> bytes:
        """A solution that pays only some of this one's penalties.

        A sum that ends early, or has a factor of 0, pays some in vain. That would widen the spans, and with
        them the margins.
        """
        oracle = self.oracle
        penalties = [penalty for total in self._totals for penalty in total.weights]
        unpaid = [-penalty for penalty in penalties if not holds(assignment, penalty)]
        oracle.imitate(bytes(len(assignment)))
        oracle.prefer([*self._search.problem.preferred, *(-penalty for penalty in penalties)])
        found = oracle.attempt([*assumptions, *unpaid], self._search.tuning.side_conflicts)
        return oracle.assignment() if found else assignment

    def _point(self, assignment: bytes) -> Point:
        return tuple(total.value(assignment) for total in self._totals)
