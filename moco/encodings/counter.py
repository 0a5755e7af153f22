"""Bounds on a sum, as literals."""

from typing import TYPE_CHECKING, Literal

from moco.encodings.adder import Adder
from moco.encodings.sorter import Sorter
from moco.encodings.totalizer import Totalizer
from moco.sat.oracle import Oracle
from moco.sums import Sum

if TYPE_CHECKING:
    from moco.encodings.selection import SelectionNetwork

Encoding = Literal["auto", "totalizer", "sorter", "selection"]


class Counter:
    """Gives a literal for any bound on `total`, and writes clauses only when one is asked for.

    Making `at_most(k)` true holds the sum to `k`. If `exact`, making it false also holds the sum above `k`.
    Under `auto`, each bound gets the encoding that propagates best among those of bearable size. A totalizer
    or sorter that is asked for by name gives way to an adder only if the values are too many to list.
    """

    def __init__(self, oracle: Oracle, total: Sum, exact: bool = False, encoding: Encoding = "auto") -> None:
        self.total = total
        self.encoding = encoding
        self._oracle = oracle
        self._tuning = oracle.tuning
        self._exact = exact
        self._weights = {literal: weight // total.step for literal, weight in total.weights.items()}
        self._range = sum(self._weights.values())
        self._literals: dict[int, int] = {}
        self._one_way: list[int] = []  # outputs of a totalizer or sorter that no clause forces false
        self._totalizer_fits = 0  # it is known to be small enough for bounds up to this
        self._built_totalizer: Totalizer | None = None
        self._built_network: Sorter | Adder | SelectionNetwork | None = None

    @property
    def lists_values(self) -> bool:
        """Whether `next_above` skips the values that the sum cannot take."""
        return self._range <= self._tuning.totalizer_range

    def at_most(self, value: int) -> int:
        steps = (value - self.total.offset) // self.total.step + 1
        if not 0 < steps <= self._range:
            return -self._oracle.true if steps <= 0 else self._oracle.true
        if steps not in self._literals:
            before, encoding = self._oracle.last, self._encoding(steps)
            self._literals[steps] = -encoding.at_least(steps)
            if not self._exact and isinstance(encoding, Totalizer | Sorter):
                self._one_way += range(before + 1, self._oracle.last + 1)
        return self._literals[steps]

    def retire(self) -> None:
        """Satisfy its clauses, so that the solver drops them. No clause of others may use its literals."""
        self._oracle.add_all((output,) for output in self._one_way)

    def next_above(self, value: int) -> int:
        """A value above `value`, with no attainable sum between the two."""
        steps = max(0, (value - self.total.offset) // self.total.step + 1)
        if 0 < steps <= self._range <= self._tuning.totalizer_range:
            steps = self._totalizer.ceiling(steps)
        return self.total.offset + steps * self.total.step

    def _encoding(self, steps: int) -> "Totalizer | Sorter | Adder | SelectionNetwork":
        if self.encoding != "auto":
            return self._totalizer if self.encoding == "totalizer" and self.lists_values else self._network()
        if steps <= self._totalizer_fits:
            return self._totalizer
        if self.lists_values and self._totalizer.size(steps) <= self._tuning.totalizer_clauses:
            if 2 * steps <= self._range:
                self._totalizer_fits = steps
            return self._totalizer
        return self._network()

    # Not `cached_property`: before Python 3.12 it holds a lock, and a rival's turn may begin in these calls.
    @property
    def _totalizer(self) -> Totalizer:
        self._built_totalizer = self._built_totalizer or Totalizer(self._oracle, self._weights, self._exact)
        return self._built_totalizer

    def _network(self) -> "Sorter | Adder | SelectionNetwork":
        if self._built_network is None:
            oracle, weights = self._oracle, self._weights
            if self.encoding == "selection":
                from moco.encodings.selection import SelectionNetwork

                self._built_network = SelectionNetwork(oracle, weights, self._exact)
            elif self._range <= self._tuning.sorter_inputs if self.encoding == "auto" else self.lists_values:
                self._built_network = Sorter(oracle, weights, self._exact)
            else:
                self._built_network = Adder(oracle, weights)
        return self._built_network
