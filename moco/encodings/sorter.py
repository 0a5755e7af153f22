"""Batcher's odd-even merge sorting network, written only as far as the outputs asked for need it."""

from array import array
from collections.abc import Mapping

from moco.sat.oracle import Oracle


class Sorter:
    """Counts positive `weights` in unary, with `n log² n` clauses for a total weight of `n`.

    Wires are numbered. A comparator's larger output is an even wire, and its smaller one is the next. They
    live in flat arrays, because a million small objects stall the garbage collector past the budget.
    """

    def __init__(self, oracle: Oracle, weights: Mapping[int, int], exact: bool = False) -> None:
        self._oracle = oracle
        self._exact = exact
        inputs = [literal for literal, weight in weights.items() for _ in range(weight)]
        self._sources = array("i", [0]) * (len(inputs) + len(inputs) % 2)  # a comparator's two input wires
        self._outputs = self._sort(list(range(len(inputs))))
        self._literals = array("i", inputs) + array("i", [0]) * (len(self._sources) - len(inputs))

    def at_least(self, value: int) -> int:
        """For a value from 1 to the total weight."""
        return self._literal(self._outputs[value - 1])

    def _sort(self, wires: list[int]) -> list[int]:
        if len(wires) < 2:
            return wires
        half = len(wires) // 2
        return self._merge(self._sort(wires[:half]), self._sort(wires[half:]))

    def _merge(self, left: list[int], right: list[int]) -> list[int]:
        if not left or not right:
            return left or right
        if len(left) == len(right) == 1:
            return self._compare(left[0], right[0])
        if len(left) > 16:
            self._oracle.budget.check()
        even, odd = self._merge(left[::2], right[::2]), self._merge(left[1::2], right[1::2])
        merged = even[:1]
        for first, second in zip(even[1:], odd, strict=False):
            merged += self._compare(first, second)
        return merged + even[len(odd) + 1 :] + odd[len(even) - 1 :]

    def _compare(self, first: int, second: int) -> list[int]:
        larger = len(self._sources)
        self._sources.extend((first, second))
        return [larger, larger + 1]

    def _literal(self, wire: int) -> int:
        if output := self._literals[wire]:
            return output
        first, second = self._literal(self._sources[wire & ~1]), self._literal(self._sources[wire | 1])
        output = self._literals[wire] = self._oracle.fresh()
        add = self._oracle.add
        if wire & 1:
            add((-first, -second, output))
            if self._exact:
                add((first, -output))
                add((second, -output))
        else:
            add((-first, output))
            add((-second, output))
            if self._exact:
                add((first, second, -output))
        return output
