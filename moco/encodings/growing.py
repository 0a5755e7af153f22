"""A counter that counts only the literals it has seen true."""

from collections.abc import Sequence

from moco.encodings.counter import Counter
from moco.encodings.totalizer import Totalizer
from moco.sat.oracle import Oracle
from moco.sums import Sum


class GrowingCounter:
    """Its bounds let through some sums that are too large, and `grow` then mends that.

    Of thousands of penalties, few are ever worth paying. Once it is clear that many are, it counts them all.
    """

    def __init__(self, oracle: Oracle, total: Sum) -> None:
        self.total = total
        self._oracle = oracle
        self._uncounted = dict(total.weights)
        self._partial: Totalizer | None = None
        self._whole: Counter | None = None
        self._rounds = 0
        self._range = 0

    def at_most(self, value: int) -> int:
        if self._whole:
            return self._whole.at_most(value)
        excess = value - self.total.offset + 1
        if self._partial:
            return -self._partial.at_least(excess)
        return self._oracle.true if excess > 0 else -self._oracle.true

    def grow(self, model: Sequence[int], value: int) -> bool:
        """Count what is true in an `Oracle.model`, for bounds near `value`. False if nothing is new."""
        last = len(model)
        seen = {
            literal: weight
            for literal, weight in self._uncounted.items()
            if abs(literal) <= last and model[abs(literal) - 1] == literal
        }
        if not seen:
            return False
        for literal in seen:
            del self._uncounted[literal]
        self._rounds += 1
        self._range += sum(seen.values())
        tuning = self._oracle.tuning
        counted = len(self.total.weights) - len(self._uncounted)
        if (
            self._rounds > tuning.growing_rounds
            or self._range > tuning.growing_range
            or counted * (value - self.total.offset) > tuning.growing_clauses
        ):
            self._count_all()
        elif self._partial:
            self._partial.extend(seen)
        else:
            self._partial = Totalizer(self._oracle, seen)
        return True

    def _count_all(self) -> None:
        oracle = self._oracle
        possible = [
            (w, literal)
            for literal, w in self.total.weights.items()
            if oracle.propagate((literal,)) is not None
        ]
        self._whole = Counter(oracle, Sum(possible, self.total.offset))
        self._uncounted.clear()
