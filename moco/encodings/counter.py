"""Bounds on a sum, as literals."""

from functools import cached_property

from moco.encodings.adder import Adder
from moco.encodings.sorter import Sorter
from moco.encodings.totalizer import Totalizer
from moco.sat.oracle import Oracle
from moco.sums import Sum

_TOTALIZER_RANGE = 60_000  # the largest total weight whose attainable values are worth listing
_TOTALIZER_CLAUSES = 200_000
_SORTER_INPUTS = 12_000


class Counter:
    """Gives a literal for any bound on `total`, and writes clauses only when one is asked for.

    Each bound gets the encoding that propagates best among those of bearable size. Making `at_most(k)` true
    holds the sum to `k`. If `exact`, making it false also holds the sum above `k`.
    """

    def __init__(self, oracle: Oracle, total: Sum, exact: bool = False) -> None:
        self.total = total
        self._oracle = oracle
        self._exact = exact
        self._weights = {literal: weight // total.step for literal, weight in total.weights.items()}
        self._range = sum(self._weights.values())
        self._literals: dict[int, int] = {}
        self._one_way: list[int] = []  # outputs that no clause forces false
        self._totalizer_fits = 0  # it is known to be small enough for bounds up to this

    @property
    def lists_values(self) -> bool:
        """Whether `next_above` skips the values that the sum cannot take."""
        return self._range <= _TOTALIZER_RANGE

    def at_most(self, value: int) -> int:
        steps = (value - self.total.offset) // self.total.step + 1
        if not 0 < steps <= self._range:
            return -self._oracle.true if steps <= 0 else self._oracle.true
        if steps not in self._literals:
            before, encoding = self._oracle.last, self._encoding(steps)
            self._literals[steps] = -encoding.at_least(steps)
            if not self._exact and not isinstance(encoding, Adder):
                self._one_way += range(before + 1, self._oracle.last + 1)
        return self._literals[steps]

    def retire(self) -> None:
        """Satisfy its clauses, so that the solver drops them. No clause of others may use its literals."""
        self._oracle.add_all((output,) for output in self._one_way)

    def next_above(self, value: int) -> int:
        """A value above `value`, with no attainable sum between the two."""
        steps = max(0, (value - self.total.offset) // self.total.step + 1)
        if 0 < steps <= self._range <= _TOTALIZER_RANGE:
            steps = self._totalizer.ceiling(steps)
        return self.total.offset + steps * self.total.step

    def _encoding(self, steps: int) -> Totalizer | Sorter | Adder:
        if steps <= self._totalizer_fits:
            return self._totalizer
        if self._range <= _TOTALIZER_RANGE and self._totalizer.size(steps) <= _TOTALIZER_CLAUSES:
            if 2 * steps <= self._range:
                self._totalizer_fits = steps
            return self._totalizer
        return self._sorter if self._range <= _SORTER_INPUTS else self._adder

    @cached_property
    def _totalizer(self) -> Totalizer:
        return Totalizer(self._oracle, self._weights, self._exact)

    @cached_property
    def _sorter(self) -> Sorter:
        return Sorter(self._oracle, self._weights, self._exact)

    @cached_property
    def _adder(self) -> Adder:
        return Adder(self._oracle, self._weights)
