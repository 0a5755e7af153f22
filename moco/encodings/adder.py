"""A binary adder network: it propagates poorly, but stays small whatever the weights."""

from collections import defaultdict, deque
from collections.abc import Mapping
from itertools import combinations, product
from math import prod

from moco.sat.oracle import Oracle


class Adder:
    """Adds positive `weights` in binary. Its outputs imply in both directions."""

    def __init__(self, oracle: Oracle, weights: Mapping[int, int]) -> None:
        self._oracle = oracle
        columns: defaultdict[int, deque[int]] = defaultdict(deque)
        for literal, weight in weights.items():
            oracle.budget.check(weight.bit_length())
            for place in range(weight.bit_length()):
                if weight >> place & 1:
                    columns[place].append(literal)
        self._bits: list[int] = []
        while columns:
            column = columns.pop(len(self._bits), deque())
            while len(column) > 1:
                inputs = [column.popleft() if column else -oracle.true for _ in range(3)]
                column.append(self._parity(inputs))
                columns[len(self._bits) + 1].append(self._majority(inputs))
            self._bits.append(column[0] if column else -oracle.true)

    def at_least(self, value: int) -> int:
        """For a value from 1 to the total weight."""
        true = self._oracle.true
        reached = true  # the sum's low bits are at least the value's
        for place, bit in enumerate(self._bits):
            reached = self._majority([bit, reached, -true if value >> place & 1 else true])
        return reached

    def _parity(self, inputs: list[int]) -> int:
        output = self._oracle.fresh()
        for signs in product((1, -1), repeat=3):
            case = [-sign * literal for sign, literal in zip(signs, inputs, strict=True)]
            self._oracle.add([*case, prod(signs) * output])
        return output

    def _majority(self, inputs: list[int]) -> int:
        output = self._oracle.fresh()
        for first, second in combinations(inputs, 2):
            self._oracle.add((-first, -second, output))
            self._oracle.add((first, second, -output))
        return output
