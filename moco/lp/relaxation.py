"""The linear relaxation: the fractional solution that lies deepest inside a box, and a bound on all others.

HiGHS works in floating point, so nothing that it says is taken on trust. It only suggests multipliers. Any
multipliers from 0 up give a true bound, which is worked out here with a margin for rounding errors.

Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming", 2004.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from moco.lp.cuts import Separator, Shares
from moco.lp.domains import Domains, Nogood
from moco.lp.program import Multipliers, Program, Row
from moco.lp.values import Flags, Floats, Masks, Values
from moco.sat.budget import Budget
from moco.scalarisation.tree import Stalled
from moco.scalarisation.weighting import weigh
from moco.search.dominance import Point
from moco.search.gap import share
from moco.sums import Sum
from moco.tuning import Tuning

NOISE = 1e-9
"""Two results of HiGHS that differ by less than this count as the same."""
_NEGLIGIBLE_SHARE = 1e-6
"""A smaller share comes from HiGHS's tolerances, and counts as none."""
_ROUNDING_ERROR = 2.0**-50
"""The relative error of one floating-point operation is taken to be this: eight times the true worst case."""
_MEDIAN_BITS, _LARGEST_BITS = 4, 40
"""In the unit in which HiGHS sees a sum, its median and its largest weight have at most so many bits."""


class Bound(NamedTuple):
    """Under `factors`, every solution weighs at least `least`."""

    factors: Point
    least: int

    def slack(self, box: Point) -> int:
        """How much more than that a solution in the box can weigh. If it is negative, the box is empty."""
        return weigh(self.factors, box) - self.least


class Scope:
    """The values of a subtree, and the cuts that bear on them. It has a linear program of its own.

    That program is small, and its basis is still near the answer when the search comes back to the subtree.
    """

    def __init__(self, widest: Flags, cuts: dict[tuple[tuple[int, int], ...], Row]) -> None:
        self.widest = widest
        self.cuts = cuts
        """By the items of their nogoods."""


class LinearRelaxation:
    """After `solve`, its attributes describe the fractional solution, unless the bound excludes the box."""

    def __init__(self, domains: Domains, totals: Sequence[Sum], budget: Budget, tuning: Tuning) -> None:
        self.domains, self._budget, self._tuning = domains, budget, tuning
        self.separator = Separator(domains, budget)
        self.values = values = Values([len(variables) + 1 for variables in domains.variables])
        self.solution: list[Shares] = [{}] * len(domains.variables)
        self.shares: Floats = np.full(len(values.owners), -1.0)
        self.multipliers = Multipliers(np.zeros(len(totals)), [])
        self._origin = [total.value(bytes(len(domains.place) + 1)) for total in totals]
        self._units = list(map(_unit, totals))
        variables = [variable for each in domains.variables for variable in (0, *each)]
        self.costs: Floats = np.array(
            [
                [change / unit for change in total.changes(variables)]
                for total, unit in zip(totals, self._units, strict=True)
            ]
        )
        """For each sum, in its own unit, what each value adds to it."""
        self._largest = np.maximum.reduceat(np.abs(self.costs), values.firsts, axis=1).sum(axis=1)
        self._groups = list(map(self._at_most_one, domains.at_most_one))
        self._programs: dict[Scope, Program] = {}  # the one used last is last
        self._unmet: set[int] = set()  # the domains of the cuts that `solution` breaks

    def widest(self) -> Flags:
        """The values that no unit clause rules out."""
        bits = "".join(
            f"{mask:0{len(variables) + 1}b}"[::-1]
            for mask, variables in zip(self.domains.allowed, self.domains.variables, strict=True)
        )
        flags: Flags = np.frombuffer(bits.encode(), np.uint8) == ord("1")
        return flags

    def in_units(self, box: Point, direction: Point) -> tuple[list[float], list[float]]:
        """A box's corner as `costs` count, and a direction whose largest step is 1."""
        limits = [share(box[i] - self._origin[i], unit) for i, unit in enumerate(self._units)]
        if max(map(abs, limits)) > float(np.finfo(np.float32).max):  # so that products with them fit a float
            raise Stalled
        steps = [Fraction(step, unit) for step, unit in zip(direction, self._units, strict=True)]
        return limits, [float(step / max(steps)) for step in steps]

    def scope(self, allowed: Flags, outer: Scope | None) -> Scope:
        """The scope for a branch: that of its parent, unless it has far fewer values."""
        if outer is None:
            return Scope(allowed.copy(), {})
        if 100 * np.count_nonzero(allowed) > self._tuning.scope_percent * np.count_nonzero(outer.widest):
            return outer
        masks = Masks(self.values, allowed)
        self._budget.check(20 * len(outer.cuts))
        cuts = {cut: row for cut, row in outer.cuts.items() if all(masks[each] & mask for each, mask in cut)}
        return Scope(allowed.copy(), cuts)

    def solve(self, scope: Scope, allowed: Flags, box: Point, direction: Point) -> Bound:
        """A bound on the solutions that take only `allowed` values. Depth in the box is along `direction`."""
        program = self._program(scope)
        program.aim(*self.in_units(box, direction))
        while True:
            excess, shares, self.multipliers = program.solve(allowed)
            if excess > 0 and (bound := self._bound(allowed)).slack(box) < 0:
                return bound
            if excess == np.inf:
                raise Stalled  # HiGHS finds no solution, but its proof of that does not hold
            broken = self.separator.broken(self.solution, sorted(self._unmet.union(self._take(shares))))
            self._unmet = set().union(*broken)
            cuts = {tuple(sorted(nogood.items())): nogood for nogood in broken}
            if not scope.cuts.keys().isdisjoint(cuts):
                raise Stalled  # it has broken one of its own rows
            if not cuts:
                return self._bound(allowed)
            rows = {cut: self._row(nogood) for cut, nogood in cuts.items()}
            scope.cuts |= rows
            program.add(list(rows.values()))

    def _program(self, scope: Scope) -> Program:
        program = self._programs.pop(scope, None)
        if program is None:
            if len(self._programs) > self._tuning.kept_programs:
                del self._programs[next(iter(self._programs))]
            program = Program(self.values, self.costs, scope.widest, self._budget)
            program.add([*self._groups, *scope.cuts.values()])
        self._programs[scope] = program
        return program

    def _take(self, shares: Floats) -> list[int]:
        """Make these shares the solution, and give the domains in which it has changed."""
        values = self.values
        shares[shares < _NEGLIGIBLE_SHARE] = 0
        changed = np.logical_or.reduceat(np.abs(shares - self.shares) > NOISE, values.firsts)
        self.shares = shares
        updated: dict[int, dict[int, float]] = {}
        taken = np.flatnonzero((shares > 0) & changed[values.owners])
        for domain, number, part in zip(
            values.owners[taken].tolist(), taken.tolist(), shares[taken].tolist(), strict=True
        ):
            self.solution[domain] = updated.setdefault(domain, {})
            updated[domain][number - values.starts[domain]] = part
        return list(updated)

    def _bound(self, allowed: Flags) -> Bound:
        """Add the rows' multiples to the weighted sum, and let each domain take its cheapest value."""
        values, (sums, rows) = self.values, self.multipliers
        self._budget.check(len(allowed) + 15 * len(rows))
        reduced, constant, magnitude = sums @ self.costs, 0.0, float(sums @ self._largest)
        if rows:
            factors = np.repeat([factor for _, factor in rows], [len(row.values) for row, _ in rows])
            weights = factors * np.concatenate([row.coefficients for row, _ in rows])
            reduced += np.bincount(np.concatenate([row.values for row, _ in rows]), weights, len(reduced))
            constant = sum([row.limit * factor for row, factor in rows])
            magnitude += sum([(abs(row.limit) + len(row.domains)) * factor for row, factor in rows])
        reduced[~allowed] = np.inf
        cheapest = np.minimum.reduceat(reduced, values.firsts)
        # No term passes through more additions than these; 64 covers numpy's pairwise sum.
        margin = magnitude * _ROUNDING_ERROR * (len(rows) + len(sums) + 64)
        exact = [Fraction(factor) / unit for factor, unit in zip(sums.tolist(), self._units, strict=True)]
        scale = max(factor.denominator for factor in exact)  # each is a power of two
        whole = tuple(int(factor * scale) for factor in exact)
        least = ceil(Fraction(float(cheapest.sum()) - constant - margin) * scale)
        return Bound(whole, least + weigh(whole, self._origin))

    def _row(self, nogood: Nogood) -> Row:
        """The shares of the sets add up to one less than their number, at most."""
        self._budget.check()
        numbers, coefficients, limit = list[int](), list[float](), len(nogood) - 1
        for domain, mask in nogood.items():
            inside, outside = mask & self.domains.allowed[domain], self.domains.allowed[domain] & ~mask
            if self.values.boolean[domain]:  # only its value 1 has a column
                complement, own = bool(mask & 1), [1] * (mask != 0b11)
            else:  # a set's share is 1 less that of the other values, which may be fewer
                complement = outside.bit_count() < inside.bit_count()
                own = np.flatnonzero(self.values.flags(domain, outside if complement else inside)).tolist()
            numbers += map(self.values.starts[domain].__add__, own)
            coefficients += [-1.0 if complement else 1.0] * len(own)
            limit -= complement
        return Row(np.array(numbers, np.int32), np.array(coefficients), limit, list(nogood))

    def _at_most_one(self, literals: Sequence[int]) -> Row:
        self._budget.check()
        places, signs = [self.domains.place[abs(literal)] for literal in literals], Counter[int]()
        for literal, (domain, value) in zip(literals, places, strict=True):
            signs[self.values.starts[domain] + value] += 1 if literal > 0 else -1
        limit = 1 - sum(literal < 0 for literal in literals)
        coefficients = np.array(list(signs.values()), float)
        return Row(np.array(list(signs), np.int32), coefficients, limit, [domain for domain, _ in places])


def _unit(total: Sum) -> int:
    """A power of two near a tenth of the median weight, so that HiGHS's tolerances suit the sum."""
    bits = sorted(weight.bit_length() for weight in total.weights.values()) or [0]
    return 1 << max(0, bits[len(bits) // 2] - _MEDIAN_BITS, bits[-1] - _LARGEST_BITS)
