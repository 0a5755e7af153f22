"""A generalised totalizer whose clauses are written only for the bounds that are asked for."""

from collections.abc import Mapping, Sequence
from functools import reduce

from moco.sat.budget import Budget
from moco.sat.oracle import Oracle


class _Node:
    """A partial sum. Bit `v` of `values` is set if it can be `v`; `outputs[v]` says it is at least `v`."""

    __slots__ = ("children", "outputs", "values")

    def __init__(self, values: int, outputs: dict[int, int], children: "tuple[_Node, _Node] | None") -> None:
        self.values = values
        self.outputs = outputs
        self.children = children

    @property
    def maximum(self) -> int:
        return self.values.bit_length() - 1

    def ceiling(self, value: int) -> int:
        """The least attainable value from `value` up, which must not pass the maximum."""
        above = self.values >> value
        return value + (above & -above).bit_length() - 1


def _tree(terms: Sequence[tuple[int, int]], budget: Budget) -> _Node:
    if len(terms) == 1:
        literal, weight = terms[0]
        return _Node(1 | 1 << weight, {weight: literal}, None)
    half = len(terms) // 2
    if half > 8:
        budget.check(100 * half)
    return _join(_tree(terms[:half], budget), _tree(terms[half:], budget))


def _join(left: _Node, right: _Node) -> _Node:
    values = 0
    for value, bit in enumerate(reversed(f"{left.values:b}")):
        if bit == "1":
            values |= right.values << value
    return _Node(values, {}, (left, right))


class Totalizer:
    """Counts positive `weights`. A large sum forces an output true; if `exact`, a small one, false."""

    def __init__(self, oracle: Oracle, weights: Mapping[int, int], exact: bool = False) -> None:
        self._oracle = oracle
        self._exact = exact
        self._trees: list[_Node] = []
        self.extend(weights)

    def extend(self, weights: Mapping[int, int]) -> None:
        """Count these too in the outputs asked for from now on. Most clauses written so far stay in use."""
        tree = _tree(sorted(weights.items(), key=lambda term: term[1]), self._oracle.budget)
        while self._trees and self._trees[-1].maximum <= 2 * tree.maximum:  # keeps the depth logarithmic
            tree = _join(self._trees.pop(), tree)
        self._trees.append(tree)
        self._root = reduce(_join, reversed(self._trees))
        self.maximum = self._root.maximum

    def ceiling(self, value: int) -> int:
        """The least attainable sum from `value` up, which must lie between 0 and the maximum."""
        return self._root.ceiling(value)

    def at_least(self, value: int) -> int:
        return self._output(self._root, value)

    def size(self, value: int) -> int:
        """An estimate of the clauses that a first call of `at_least(value)` writes."""
        slack = self._root.maximum - value
        clauses, nodes = 0, [self._root]
        while nodes:
            node = nodes.pop()
            if node.children:
                nodes.extend(node.children)
                span = min(value, slack + 1)
                left, right = ((child.values & (2 << span) - 1).bit_count() for child in node.children)
                clauses += left if node is self._root else left * right
        return clauses

    def _output(self, node: _Node, value: int) -> int:
        literal = node.outputs.get(value)
        if literal is not None:
            return literal
        oracle = self._oracle
        if value <= 0 or value > node.maximum:
            return oracle.true if value <= 0 else -oracle.true
        attainable = node.ceiling(value)
        literal = self._define(node, value) if attainable == value else self._output(node, attainable)
        node.outputs[value] = literal
        return literal

    def _define(self, node: _Node, value: int) -> int:
        assert node.children
        left, right = node.children
        oracle, output = self._oracle, self._output
        literal = oracle.fresh()
        share = left.ceiling(max(0, value - right.maximum))
        last = left.maximum
        if self._exact:
            oracle.add((output(left, share), -literal))
        while True:
            oracle.add((-output(left, share), -output(right, value - share), literal))
            if self._exact:
                oracle.add((output(left, share + 1), output(right, value - share), -literal))
            if share >= value or share == last:
                if value > 128:  # an output of so many clauses is too long a step for `fresh` to time
                    oracle.budget.check()
                return literal
            share = left.ceiling(share + 1)
