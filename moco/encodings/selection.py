"""A selection network that merges four sorted sequences at a time, with one network per binary digit.

Karpiński and Piotrów, "Encoding cardinality constraints using multiway merge selection networks", 2019.

Selecting the first `k` outputs of `n` inputs costs `n log² k` clauses. A bound past `k` starts a network for
a larger power of two, and only the gates under an output that is asked for are written.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import combinations, pairwise, product
from typing import NamedTuple

from moco.sat.oracle import Oracle


class _Column(NamedTuple):
    """Wires sorted with the true ones first. `wire(k)` says that at least `k` are true, for `k` from 1."""

    wire: Callable[[int], int]
    positions: range

    def every(self, step: int, first: int) -> "_Column":
        return _Column(self.wire, self.positions[first - 1 :: step])


class SelectionNetwork:
    """Counts positive `weights`. A large sum forces an output true; if `exact`, a small one, false.

    With any weight above 1 it is always exact, since a digit is the parity of a count.
    """

    def __init__(self, oracle: Oracle, weights: Mapping[int, int], exact: bool = False) -> None:
        self._oracle = oracle
        places = max(weights.values()).bit_length()
        self._exact = exact or places > 1
        *low, self._top_inputs = (
            [literal for literal, weight in weights.items() if weight >> place & 1] for place in range(places)
        )
        self._digits: list[int] = []
        self._top = self._carries = self._select([], 0)
        for inputs in low:
            size = len(inputs) + len(self._carries.positions)
            counted = self._merge([self._select(inputs, size), self._carries], size)
            self._digits.append(self._parity(counted))
            self._carries = counted.every(2, first=2)
        self._selected = 0

    def at_least(self, value: int) -> int:
        """For a value from 1 to the total weight."""
        true = self._oracle.true
        reached = true  # the sum's low digits are at least the value's
        for place, digit in enumerate(self._digits):
            reached = self._gate([[digit, reached]] if value >> place & 1 else [[digit], [reached]])
        top = value >> len(self._digits)
        if top >= self._selected:
            self._selected = k = 1 << (top + 1).bit_length()
            self._top = self._merge([self._select(self._top_inputs, k), self._carries], k)
        if reached == true:
            return self._wire(self._top, top)
        return self._gate([[self._wire(self._top, top + 1)], [self._wire(self._top, top), reached]])

    def _select(self, inputs: Sequence[int], k: int) -> _Column:
        """The first `k` wires of the sorted inputs."""
        if len(inputs) <= 4:
            return self._column(partial(self._direct, inputs), min(k, len(inputs)))
        self._oracle.budget.check(10 * len(inputs))
        cuts = [len(inputs) * quarter // 4 for quarter in range(5)]
        return self._merge([self._select(inputs[start:end], k) for start, end in pairwise(cuts)], k)

    def _merge(self, columns: Sequence[_Column], k: int) -> _Column:
        """The first `k` wires of up to four columns: merge the odd wires and the even ones, and combine."""
        columns = [_Column(wire, positions[:k]) for wire, positions in columns if positions]
        if len(columns) < 2:
            return columns[0] if columns else self._select([], 0)
        size = min(k, sum(len(column.positions) for column in columns))
        if all(len(column.positions) == 1 for column in columns):
            return self._column(lambda n: self._direct([self._wire(each, 1) for each in columns], n), size)
        halves: list[_Column] = []

        def wire(count: int) -> int:
            if not halves:
                halves.append(self._merge([column.every(2, first=1) for column in columns], k // 2 + 2))
                halves.append(self._merge([column.every(2, first=2) for column in columns], k // 2))
            return self._combine(halves[0], halves[1], count)

        return self._column(wire, size)

    def _combine(self, odd: _Column, even: _Column, count: int) -> int:
        """`odd` has from 0 to 4 more true wires than `even`, so few ways to share `count` need a clause."""
        x, y, half = partial(self._wire, odd), partial(self._wire, even), (count + 1) // 2
        if count % 2:
            ways = [[x(half), y(half - 1)], [x(half + 1), y(half - 2)]]
            return self._gate(ways, lambda: [[x(half)], [x(half + 1), y(half - 1)], [y(half - 2)]])
        ways = [[y(half)], [x(half + 1), y(half - 1)], [x(half + 2)]]
        return self._gate(ways, lambda: [[x(half + 1), y(half)], [x(half + 2), y(half - 1)]])

    def _direct(self, inputs: Sequence[int], count: int) -> int:
        ways = list(combinations(inputs, count))
        return self._gate(ways, lambda: list(combinations(inputs, len(inputs) - count + 1)))

    def _parity(self, column: _Column) -> int:
        odd_counts = range(1, len(column.positions) + 1, 2)
        exactly = [self._gate([[self._wire(column, k), -self._wire(column, k + 1)]]) for k in odd_counts]
        return self._gate([[each] for each in exactly])

    @staticmethod
    def _column(wire: Callable[[int], int], size: int) -> _Column:
        written: dict[int, int] = {}
        return _Column(lambda k: written.get(k) or written.setdefault(k, wire(k)), range(1, size + 1))

    def _wire(self, column: _Column, count: int) -> int:
        if 0 < count <= len(column.positions):
            return column.wire(column.positions[count - 1])
        return self._oracle.true if count <= 0 else -self._oracle.true

    def _gate(
        self, ways: Sequence[Sequence[int]], needs: Callable[[], Sequence[Sequence[int]]] | None = None
    ) -> int:
        """A literal for "all of some way hold". `needs` gives the same as clauses, for the converse."""
        oracle, true = self._oracle, self._oracle.true
        open_ways = [[each for each in way if each != true] for way in ways if -true not in way]
        if not open_ways or not all(open_ways):
            return true if open_ways else -true
        if len(open_ways) == len(open_ways[0]) == 1:
            return open_ways[0][0]
        output = oracle.fresh()
        for way in open_ways:
            oracle.add([output, *(-each for each in way)])
        if not self._exact:
            return output
        converse = needs() if needs else product(*open_ways)
        for clause in converse:
            if true not in clause:
                oracle.add([-output, *clause])
        return output
