"""Branch and bound along a ray of boxes: how small can a box be, and still hold a solution?

A node's bounds hold whatever is asked, so one tree serves all the levels of an order and all the boxes of a
front. A later question seldom has to solve the nodes that lie far from it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from moco.lp.branching import Branching, Split
from moco.lp.domains import Domains
from moco.lp.program import scheduler
from moco.lp.propagation import Propagator
from moco.lp.relaxation import Bound, LinearRelaxation, Scope
from moco.lp.rounding import Rounding
from moco.lp.values import Flags, Packed
from moco.scalarisation.tree import Stalled
from moco.scalarisation.weighting import least, weigh
from moco.search.dominance import Point
from moco.search.state import Infeasible, Search
from moco.sums import Sum


class Ray(NamedTuple):
    """A box for each whole t below `end`. Its corner moves by `direction` as t rises from 0 to `steps`."""

    corner: Point
    direction: Point
    end: int
    steps: int = 1

    def box(self, t: int) -> Point:
        sides = zip(self.corner, self.direction, strict=True)
        return tuple([limit - -t * length // self.steps for limit, length in sides])

    def first_allowed(self, bound: Bound) -> int:
        """The least t whose box the bound does not exclude, or else `end`."""
        slope, lacking = weigh(bound.factors, self.direction), -bound.slack(self.corner)
        if not slope:
            return self.end
        # A box's sides are rounded up, each by less than 1.
        low, high = (-(-each * self.steps // slope) for each in (lacking - sum(bound.factors), lacking))
        return min(self.end, least(low, high, lambda t: bound.slack(self.box(t)) >= 0))


class _Branch:
    """The solutions that take only some values. If it has `children`, each of those is in one of them."""

    __slots__ = ("bounds", "children", "narrowed", "packed", "scope")

    def __init__(self, allowed: Flags, parent: "_Branch | None" = None) -> None:
        self.scope: Scope | None = parent.scope if parent else None
        self.narrowed: Packed | None = parent.narrowed if parent else None
        """The flags as propagation last left them, here or above."""
        self.packed = np.packbits(allowed)
        self.bounds: list[Bound] = []
        self.children: Sequence[_Branch] = ()


class _Visit(NamedTuple):
    """A branch that has just been solved: none of its solutions is in a box below `floor`."""

    branch: _Branch
    floor: int
    splits: Sequence[Split]


@contextmanager
def linear_tree(search: Search) -> Iterator["LinearTree"]:
    totals = [*search.objectives, *(Sum.of(total) for total, _ in search.problem.caps)]
    domains = Domains(search.problem, totals, search.budget)
    if domains.contradictory:
        raise Infeasible
    if not domains.variables:
        raise Stalled
    relaxation = LinearRelaxation(domains, totals, search.budget, search.tuning)
    with scheduler():
        yield LinearTree(search, relaxation, totals[len(search.objectives) :])


class LinearTree:
    """Its rays and boxes have a side for each objective. It adds those of the caps itself."""

    def __init__(self, search: Search, relaxation: LinearRelaxation, capped: Sequence[Sum]) -> None:
        self.search = search
        self.widest: Point = tuple(total.maximum for total in search.objectives)
        self._capped = capped
        # Beyond its sum's range a cap says no more, and might not fit a float.
        limits = zip(capped, search.problem.caps, strict=True)
        self._caps = tuple(max(total.offset - 1, min(total.maximum, cap)) for total, (_, cap) in limits)
        self._relaxation = relaxation
        self._branching = Branching(relaxation)
        self._propagator = Propagator(
            relaxation.domains, relaxation.values, relaxation.separator, relaxation.costs, search.budget
        )
        self._root = _Branch(relaxation.widest())

    def is_open(self, box: Point) -> bool:
        """Whether the bounds so far leave room for a solution in the box."""
        waiting = [self._root]
        while waiting:
            branch = waiting.pop()
            if all(bound.slack(box + self._caps) >= 0 for bound in branch.bounds):
                if not branch.children:
                    return True
                waiting += branch.children
        return False

    def floors(self, rays: Sequence[Ray], start: int, cutoff: Callable[[], int]) -> Iterator[int]:
        """Ever higher t from `start`, below which each ray's boxes are empty. The last is above `cutoff()`.

        Solutions go to the search. One that lies in a ray's box at `cutoff()` must make that fall.
        """
        fixed, ticket = (0,) * len(self._caps), count(0, -1)  # among equal floors, the newest goes first
        rays = [ray._replace(corner=ray.corner + self._caps, direction=ray.direction + fixed) for ray in rays]
        heap = sorted((start, next(ticket), ray, self._root) for ray in rays)
        while heap[0][0] <= cutoff():
            floor, _, ray, branch = heappop(heap)
            yield floor
            if (raised := self._floor(branch, ray, floor)) > floor:
                opened = [(raised, branch)]
            elif branch.children:
                opened = [(floor, child) for child in branch.children]
            else:
                opened = list(self._dive(branch, ray, floor, cutoff))
            for floor, branch in opened:
                heappush(heap, (floor, next(ticket), ray, branch))
        yield heap[0][0]

    def _floor(self, branch: _Branch, ray: Ray, floor: int) -> int:
        """The least t from `floor` that the branch's bounds allow, or else the ray's end."""
        self.search.budget.work += 15 * (1 + len(branch.bounds))
        box = ray.box(floor)
        for bound in branch.bounds:
            if bound.slack(box) < 0:
                floor = max(floor, ray.first_allowed(bound))
        return floor

    def _dive(
        self, branch: _Branch, ray: Ray, floor: int, cutoff: Callable[[], int]
    ) -> Iterator[tuple[int, _Branch]]:
        """Split, and follow the nearer side up to the cutoff. Gives each new leaf's floor, and the leaf."""
        tuning = self.search.tuning
        visit = self._visit(branch, ray, floor, cutoff)
        while visit.splits and visit.floor <= (limit := cutoff()):
            # A split that gains nothing would only double the work below it, so a few are tried.
            tried: list[tuple[_Visit, Split]] = []
            for split in visit.splits:
                near = self._visit(_Branch(split.near, visit.branch), ray, visit.floor, cutoff)
                gain = (near.floor - visit.floor) / (limit + 1 - visit.floor)
                tried.append((near, split))
                if 100 * gain > tuning.enough_gain_percent or visit.floor > cutoff():
                    break
            near, split = max(tried, key=lambda each: each[0].floor)
            visit.branch.children = near.branch, _Branch(split.far, visit.branch)
            yield visit.floor, visit.branch.children[1]
            visit = near
        yield visit.floor, visit.branch

    def _unpacked(self, packed: Packed) -> Flags:
        return np.unpackbits(packed, count=len(self._relaxation.shares)).view(np.bool_)

    def _visit(self, branch: _Branch, ray: Ray, floor: int, cutoff: Callable[[], int]) -> _Visit:
        """Solve a branch's relaxation, and round its solution."""
        search, relaxation = self.search, self._relaxation
        allowed, box = self._unpacked(branch.packed), ray.box(cutoff())
        before = None if branch.narrowed is None else self._unpacked(branch.narrowed)
        if not self._propagator.narrow(allowed, before):
            branch.bounds.append(Bound((0,) * len(box), 1))  # which excludes every box
            return _Visit(branch, ray.end, ())
        branch.packed = branch.narrowed = np.packbits(allowed)
        branch.scope = relaxation.scope(allowed, branch.scope)
        bound = relaxation.solve(branch.scope, allowed, box, ray.direction)
        branch.bounds.append(bound)
        if bound.slack(box) < 0:
            return _Visit(branch, self._floor(branch, ray, floor), ())
        fractional, undecided = self._branching.ranked(), relaxation.values.several(allowed)
        for solution in Rounding(relaxation, fractional, search.budget).solutions():
            if search.pareto and not all(ray.direction[: len(self.widest)]):
                # An objective that this ray leaves open may carry needless costs, which widen the spans.
                self._propagator.trim(solution)
            assignment = relaxation.domains.assignment(solution)
            point = tuple(total.value(assignment) for total in self._capped)
            if all(value <= cap for value, cap in zip(point, self._caps, strict=True)):
                search.record(assignment)
            if not undecided:  # its only solution, so its values are exact bounds
                point = (*(total.value(assignment) for total in search.objectives), *point)
                branch.bounds += [
                    Bound(tuple(int(i == j) for j in range(len(point))), value)
                    for i, value in enumerate(point)
                ]
        splits = self._branching.splits(allowed, fractional[: search.tuning.tried_splits + 1])
        return _Visit(branch, self._floor(branch, ray, floor), splits)
