"""A stock of solutions that lie evenly along straight lines between known ones.

Of the variables in which two solutions differ, each flips at a random time, and brings along those that it
needs. One that only costs waits until it is needed. Stopping at any time gives a solution, and those run
close to the straight line between the two points. Where a gap allows some room, the best of them mostly saves
a local search.

Points are floats here, as shares of each sum's range. They only guide a choice: whoever takes a solution
counts its values.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from operator import sub, truediv
from random import Random

import numpy as np
from numpy.typing import NDArray

from moco.scalarisation.matrix import ClauseMatrix
from moco.search.dominance import Point
from moco.search.state import Search
from moco.sums import Sum

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_STEPS = np.geomspace(0.01, 1, 20)
_NEVER = 2.0
_ROUNDING = 1e-12
_LEAST_SPAN = 1e-300


class _Chord:
    """`points[n]` is the point of the solution that has the first `ends[n]` of `flips`."""

    def __init__(self, first: bytes, flips: NDArray[np.int32], ends: Indices, points: Floats) -> None:
        self.points = points
        self._first = first
        self._flips = flips
        self._ends = ends

    def solution(self, index: int) -> bytes:
        assignment = np.frombuffer(self._first, np.uint8).copy()
        assignment[self._flips[: self._ends[index]]] ^= 1
        return assignment.tobytes()


class Chords:
    def __init__(self, search: Search, matrix: ClauseMatrix, totals: Sequence[Sum], variables: int) -> None:
        self._search = search
        self._matrix = matrix
        self._totals = totals
        self._offsets = [total.offset for total in totals]
        self._ranges = [total.maximum - total.offset + 1 for total in totals]
        columns = [
            [change / size for change in total.changes(range(variables + 1))]
            for total, size in zip(totals, self._ranges, strict=True)
        ]
        self._changes = np.array(columns).T
        self._random = Random(0)
        self._chords: dict[tuple[bytes, bytes], _Chord] = {}
        self._length = search.tuning.chord_points + 1
        self._slots: list[tuple[bytes, bytes]] = []  # the ends of the newest chords, in a ring
        self._made = 0
        self._stock: Floats = np.empty((len(totals), self._length * (search.tuning.kept_chords + 1)))
        """The points of each slot's chord, as columns."""

    def deepest(
        self, box: Point, sides: Mapping[int, int], spans: Sequence[int]
    ) -> tuple[bytes | None, float]:
        """The solution in a box that lies furthest below the nearest of some limits, and by what share."""
        stock = self._stock[:, : self._length * len(self._slots)]
        self._search.budget.check(500 + stock.size // 100)
        inside = np.flatnonzero((stock <= self._point(box)[:, None] + _ROUNDING).all(axis=0))
        if not len(inside):
            return None, 0
        corner = self._point([sides.get(index, limit) for index, limit in enumerate(box)])
        depths = (corner[:, None] - stock[:, inside]) / self._lengths(spans)[:, None]
        least = depths[list(sides)].min(axis=0, initial=1)
        slot, index = divmod(int(inside[least.argmax()]), self._length)
        return self._chords[self._slots[slot]].solution(index), float(least.max())

    def approach(self, mix: Sequence[tuple[Point, bytes, Fraction]], spans: Sequence[int]) -> Iterator[None]:
        """Add chords that come ever nearer to a mix of solutions, each given with its point and its share.

        It pauses once each solution has had its part, and then after each chord that corrects the result.
        """
        mix, lengths = sorted(mix, key=lambda each: -each[2]), self._lengths(spans)
        points = np.array([self._point(point) for point, _, _ in mix])
        shares = np.array([float(share) for _, _, share in mix]) + _ROUNDING
        aims = (points * shares[:, None]).cumsum(axis=0) / shares.cumsum()[:, None]
        here, assignment = points[0], mix[0][1]

        def move(toward: int, aim: Floats) -> bool:
            nonlocal here, assignment
            other, before = mix[toward][1], assignment
            chord = self._chords.get((other, assignment)) or self._chord(assignment, other)
            index = int(((chord.points - aim) / lengths).max(axis=1).argmin())
            here, assignment = chord.points[index], chord.solution(index)
            return assignment != before

        for toward in range(1, len(mix)):
            move(toward, aims[toward])
        yield
        for _ in range(self._search.tuning.chord_corrections):
            lines = here + _STEPS[:, None, None] * (points - here)
            if not move(int(((lines - aims[-1]) / lengths).max(axis=2).min(axis=0).argmin()), aims[-1]):
                return
            yield

    def _chord(self, first: bytes, second: bytes) -> _Chord:
        if (first, second) not in self._chords:
            before = np.frombuffer(first, np.int8)
            flips = np.flatnonzero(before != np.frombuffer(second, np.int8))
            changes = self._changes[flips] * (1 - 2 * before[flips, None])
            times = self._times(flips, changes, *np.searchsorted(flips, self._matrix.links(first, second)))
            order = times.argsort(kind="stable")
            ends = np.flatnonzero(np.diff(times[order], prepend=-1, append=_NEVER + 1))
            ends = ends[:: len(ends) // self._length + 1].copy()
            start = self._point([total.value(first) for total in self._totals])
            points = np.vstack((start, changes[order])).cumsum(axis=0)[ends]
            self._keep((first, second), _Chord(first, flips[order].astype(np.int32), ends, points))
        return self._chords[first, second]

    def _keep(self, ends: tuple[bytes, bytes], chord: _Chord) -> None:
        """Put a chord in stock, in place of the oldest once that is full."""
        slot, self._made = self._made % (self._search.tuning.kept_chords + 1), self._made + 1
        for oldest in self._slots[slot : slot + 1]:
            del self._chords[oldest]
        self._slots[slot : slot + 1], self._chords[ends] = [ends], chord
        columns = self._stock[:, slot * self._length : (slot + 1) * self._length]
        columns[:] = np.inf
        columns[:, : len(chord.points)] = chord.points.T

    def _times(self, flips: Indices, changes: Floats, users: Indices, needed: Indices) -> Floats:
        """When each variable flips, which is never before one that it needs. Links are places in `flips`."""
        draws = np.frombuffer(self._random.randbytes(4 * len(flips)), np.uint32) / 2**32
        times = np.where((changes < 0).any(axis=1) | ~changes.any(axis=1), draws, _NEVER)
        while len(late := np.flatnonzero(times[needed] > times[users])):
            self._search.budget.check(100 + len(users) // 16)
            np.minimum.at(times, needed[late], times[users[late]])
        ready = np.zeros(len(flips))
        np.maximum.at(ready, users, times[needed])
        self._search.budget.check(2000 + 2 * len(flips))
        return np.where((changes <= 0).all(axis=1), ready, times)  # what costs nothing need not wait

    def _point(self, values: Sequence[int]) -> Floats:
        return np.array(list(map(truediv, map(sub, values, self._offsets), self._ranges)))

    def _lengths(self, spans: Sequence[int]) -> Floats:
        return np.maximum(list(map(truediv, spans, self._ranges)), _LEAST_SPAN)
