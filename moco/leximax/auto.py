"""Exact leximax by weighted sums: cuts raise the bound, and walks bring the incumbent down to meet it.

The ranks are settled one position at a time. A case says which objectives hold the positions settled so far,
as a limit on each. With a limit on the objectives still open, it makes a box, which is all that
`moco.scalarisation`
needs to know. Cases that the cuts exclude are dropped, so few are ever alive.
"""

from collections.abc import Sequence
from typing import NamedTuple

from moco.leximax.bisection import bisection
from moco.portfolio.race import race, share_for_counters
from moco.scalarisation.descent import Visit, Walk
from moco.scalarisation.outer import Cut, Hull
from moco.scalarisation.region import Region
from moco.scalarisation.weighting import Point, least
from moco.search.archive import covers
from moco.search.state import Infeasible, Search


class _Case(NamedTuple):
    limits: Point
    open: frozenset[int]

    def box(self, limit: int) -> Point:
        return tuple(limit if index in self.open else value for index, value in enumerate(self.limits))


def auto(search: Search) -> None:
    race(search, _by_scalarisation, "moco.leximax.bisection:bisection", share_for_counters(search))


def _by_scalarisation(search: Search) -> None:
    hull = Hull(search)
    settled: list[int] = []
    corners = [hull.widest]
    for level in search.levels:
        factors = hull.plain_sum(level)
        hull.minimise(factors)
        if not settled and len(level) > 1:
            _even_out(hull, hull.cuts[factors], level)
        cases = [_Case(corner, frozenset(level)) for corner in corners]
        for _ in level:
            if len(cases) > hull.search.tuning.leximax_cases:
                bisection(search)
                return
            limit, cases = _Position(hull, cases, settled).settle()
            settled.append(limit)
            search.settle(settled)
            cases = list(
                dict.fromkeys(_Case(c.box(limit), c.open - {i}) for c in cases for i in sorted(c.open))
            )
        corners = [case.limits for case in cases]


def _even_out(hull: Hull, cut: Cut, level: Sequence[int]) -> None:
    """Walk the least sum's two largest values toward each other, for a good plan before the cuts meet."""
    start = min(hull.points, key=cut.gap)
    second, first = sorted(start[index] for index in level)[-2:]
    if hull.stalled or first - second <= hull.search.tuning.uneven_values:
        return
    box = _Case(hull.widest, frozenset(level)).box((first + second + 1) // 2)
    on_cut = cut.unaffordable(0)

    def step(assumptions: list[int], near: bytes) -> Visit | None:
        hull.oracle.imitate(near)
        if not hull.oracle.solve(on_cut + assumptions):
            return None
        assignment = hull.oracle.assignment()
        return hull.value(assignment), assignment

    walk = Walk(hull.oracle, hull.totals)
    hull.oracle.limited(
        hull.search.tuning.heuristic_conflicts,
        lambda: hull.note(walk.toward(box, (start, hull.points[start]), step)[1]),
    )


class _Position:
    """Finds the least limit on the open objectives that some case allows."""

    def __init__(self, hull: Hull, cases: Sequence[_Case], settled: Sequence[int]) -> None:
        self._hull = hull
        self._settled = settled
        self._floors = {case: max(hull.totals[index].offset for index in case.open) for case in cases}
        self._ceiling = max(hull.totals[index].maximum for case in cases for index in case.open) + 1
        self._tried: set[tuple[_Case, int]] = set()
        self._region: tuple[Point, Region] | None = None  # the last exact one, with the box it was made for

    def settle(self) -> tuple[int, list[_Case]]:
        """The limit, and the cases that may allow it."""
        hull, floors = self._hull, self._floors
        confined = None
        while True:
            hull.search.budget.check(1000 * len(floors))
            upper = self._upper()
            for case in floors:
                floors[case] = self._floor(case, upper)
            alive = [case for case in floors if floors[case] <= upper]
            case = min(alive, key=floors.__getitem__)
            lower = floors[case]
            if lower == self._ceiling:
                raise Infeasible
            hull.search.raise_bound([*self._settled, lower])
            if confined != (upper, len(alive), len(hull.cuts)):
                confined = (upper, len(alive), len(hull.cuts))
                hull.confine(case.box(upper) for case in alive)
            if lower == upper:
                return upper, alive
            if not hull.sharpen(case.box(lower)):
                self._decide(case, lower, upper)

    def _upper(self) -> int:
        search = self._hull.search
        return search.rank(search.incumbent.values)[len(self._settled)] if search.incumbent else self._ceiling

    def _floor(self, case: _Case, upper: int) -> int:
        """The least limit that the cuts allow the case, or any above `upper` if they allow none up to it."""
        low = least(self._floors[case], upper + 1, lambda limit: not self._hull.excludes(case.box(limit)))
        return low if self._hull.search.incumbent else min(low, upper)

    def _decide(self, case: _Case, lower: int, upper: int) -> None:
        """Close in on a floor that no weighted sum can raise. It gets cheap tries before any bisection."""
        hull = self._hull
        if (case, lower) in self._tried:
            limit = (lower + upper - 1) // 2
            if self._region is None or not covers(case.box(limit), self._region[0]):
                self._region = case.box(limit), Region(hull, hull.gaps(case.box(limit)))
            found = self._region[1].find(case.box(limit))
        else:
            self._tried.add((case, lower))
            limit = lower
            found = Region(hull, hull.gaps(case.box(limit))).find(case.box(limit), exact=False)
            if not found and lower + (found is False) < self._upper():
                self._recombine(case, lower)
        if found is False:
            self._floors[case] = limit + 1
            self._tried.add((case, limit + 1))

    def _recombine(self, case: _Case, lower: int) -> None:
        """Search only where the points around the floor differ, which takes short counters."""
        hull, upper = self._hull, self._upper()
        region = Region(hull, hull.gaps(case.box(upper)), hull.agreed(case.box(lower)))
        least(
            lower,
            upper,
            lambda limit: (
                limit >= self._upper()
                or region.attempt(case.box(limit), hull.search.tuning.heuristic_conflicts)
            ),
        )
