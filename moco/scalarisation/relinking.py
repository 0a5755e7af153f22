"""Path relinking: the solutions between two others, found with no SAT call.

Where two solutions differ, the variables fall into blocks that must flip together, and some blocks need
others flipped first. Any set of blocks that includes all it needs gives a solution, and the blocks' effects
on the sums simply add. So a local search can move through these solutions a block at a time.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import islice
from operator import add, mul, neg

import numpy as np
from numpy.typing import NDArray

from moco.scalarisation.blocks import find_blocks
from moco.scalarisation.matrix import ClauseMatrix
from moco.search.dominance import Point
from moco.search.state import Search
from moco.sums import Sum

_MACHINE_WORD = 1 << 60


class Path:
    """The solutions between `first` and `second`. A state has a bit for each block that is flipped."""

    def __init__(
        self,
        search: Search,
        matrix: ClauseMatrix,
        totals: Sequence[Sum],
        units: Point,
        first: bytes,
        second: bytes,
    ) -> None:
        self._budget, self._tuning = search.budget, search.tuning
        start = tuple(total.value(first) for total in totals)
        self._state, self._assignment = 0, bytearray(first)
        self._blocks, self._degrees = find_blocks(matrix, totals, first, second, search.budget)
        number = {block: index for index, block in enumerate(self._blocks)}
        self._needs = [1 << index for index in number.values()]
        """For each block, itself and all that it needs, directly or not."""
        self._needed_by = list(self._needs)
        kinds: dict[Point, int] = {}
        for block, index in number.items():
            for needed in block.needs:
                self._needs[index] |= self._needs[number[needed]]
            if any(block.change):
                kinds[block.change] = kinds.get(block.change, 0) | 1 << index
        for block, index in reversed(number.items()):
            for user in block.users:
                self._needed_by[index] |= self._needed_by[number[user]]
        for block in number:
            block.unlink()
        self._costly = sum(kinds.values())
        # A move is a change, the blocks of the kind that makes it, and whether they flip or go back.
        self._moves = [(change, kind, True) for change, kind in kinds.items()]
        self._moves += [(tuple(map(neg, change)), kind, False) for change, kind in kinds.items()]
        changes = (block.change for block in self._blocks)
        # No box lies further outside a sum's range than 1.
        largest = max(total.maximum - total.offset + abs(total.offset) + 1 for total in totals)
        self._type = np.int64 if 4 * largest < _MACHINE_WORD else object
        self._units = np.array(units, float if self._type is np.int64 else object)
        self._prefixes = np.array([start, *changes], self._type).cumsum(axis=0)
        self._changes = np.array([change for change, _, _ in self._moves], self._type).reshape(-1, len(start))
        self._gains = [(move, change) for move, (change, _, _) in enumerate(self._moves) if min(change) < 0]

    def search(
        self,
        box: Point,
        wanted: Callable[[Point], bool],
        keep: Callable[[bytes], object],
        moves_left: float = math.inf,
    ) -> tuple[Point, bytes]:
        """Head for the box, and give the solution that comes closest within so many tries of a move.

        Each `wanted` one near the way is kept.
        """
        self._budget.check(200 + len(self._prefixes) // 2)
        corner = np.array(box, self._type)
        distances = self._distances(self._prefixes - corner)
        count = int(distances.argmin())
        point: Point = tuple(self._prefixes[count].tolist())
        state = (1 << count) - 1
        least, closest, patience = distances[count], (point, state), self._tuning.relinking_patience
        reached = {point: state}
        # Each point has one entry, for the nearest of its moves that has not been tried.
        heap: list[tuple[float, int, Point, Iterator[tuple[float, int]]]] = []

        def offer(point: Point, moves: Iterator[tuple[float, int]]) -> None:
            for away, move in islice(moves, 1):
                heappush(heap, (away, move, point, moves))

        def expand(point: Point) -> None:
            self._budget.check(150 + 2 * len(self._moves))
            distances = self._distances(self._changes + (np.array(point, self._type) - corner))
            order = distances.argsort(kind="stable")
            offer(point, zip(distances[order].tolist(), order.tolist(), strict=True))

        if least:
            expand(point)
        while heap and least and patience > 0 and moves_left > 0:
            moves_left -= 1
            away, move, origin, moves = heappop(heap)
            offer(origin, moves)
            point = tuple(map(add, origin, self._moves[move][0]))
            if point in reached or (state := self._moved(reached[origin], move)) < 0:
                continue
            reached[point] = state
            patience -= 1
            if away < least:
                least, closest, patience = away, (point, state), self._tuning.relinking_patience + 1
            expand(point)
        self._flood(reached, wanted, keep)
        return closest[0], self._solution(closest[1])

    def _distances(self, excesses: NDArray[np.int64]) -> NDArray[np.float64]:
        """`weighting.distance` for each row, which is a point less a box."""
        outside = np.maximum(excesses, 0) * self._units
        distances: NDArray[np.float64] = (outside * outside).sum(axis=1)
        return distances

    def _flood(
        self, reached: dict[Point, int], wanted: Callable[[Point], bool], keep: Callable[[bytes], object]
    ) -> None:
        """Pareto local search: keep each wanted point, and look at its neighbours, the least sum first."""
        heap = sorted((sum(point), point, state, -1) for point, state in reached.items())
        while heap:
            _, point, state, move = heappop(heap)
            if not wanted(point) or (move >= 0 and (state := self._moved(state, move)) < 0):
                continue
            keep(self._solution(state))
            self._budget.check(10 * len(self._gains))
            for move, change in self._gains:
                there = tuple(map(add, point, change))
                if wanted(there):
                    heappush(heap, (sum(there), there, state, move))

    def pivot(self, scale: Sequence[int]) -> tuple[float, int]:
        """The variable that most divides the path whichever way it is fixed, after a score for that."""
        groups: dict[int, int] = {}  # blocks by the rough size of their change
        for change, kind, _ in self._moves:
            length = sum(map(mul, map(abs, change), scale)).bit_length()
            groups[length] = groups.get(length, 0) | kind

        def weight(blocks: int) -> int:
            return sum((blocks & mask).bit_count() << length for length, mask in groups.items())

        score, index = max(
            ((weight(needs) + 1) * (weight(self._needed_by[index]) + 1), index)
            for index, needs in enumerate(self._needs)
        )
        return score, max(self._blocks[index].variables, key=self._degrees.__getitem__)

    def _moved(self, state: int, move: int) -> int:
        """The state with one block of a kind flipped or put back, and no other that costs. Or else -1."""
        _, kind, forward = self._moves[move]
        movable, along = (~state, self._needs) if forward else (state, self._needed_by)
        costly, candidates = movable & self._costly, movable & kind
        # Blocks come after those they need, so the first are likeliest to flip, and the last to go back.
        for _ in range(self._tuning.relinking_tries + 1):
            if not candidates:
                break
            self._budget.work += 6
            index = (candidates & -candidates if forward else candidates).bit_length() - 1
            if (along[index] & costly).bit_count() == 1:
                return state ^ (along[index] & movable)
            candidates ^= 1 << index
        return -1

    def _solution(self, state: int) -> bytes:
        """Made from the last one, which is mostly near."""
        changed, self._state = state ^ self._state, state
        while changed:
            index = changed.bit_length() - 1
            changed ^= 1 << index
            self._budget.work += 6
            for variable in self._blocks[index].variables:
                self._assignment[variable] ^= 1
        return bytes(self._assignment)
