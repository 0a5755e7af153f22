"""Clauses as arrays, so that those which tie two solutions together are found in about a millisecond."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from moco.sat.budget import Budget

_COLUMNS = 4
"""So many literals of each clause are tested first, since nearly every clause holds by one of them."""


class ClauseMatrix:
    """None of the clauses is empty."""

    def __init__(self, clauses: Sequence[Sequence[int]], budget: Budget) -> None:
        self._budget = budget
        lengths = self._lengths = np.fromiter(map(len, clauses), np.intp, len(clauses))
        self._literals = np.fromiter(chain.from_iterable(clauses), np.intp, int(lengths.sum()))
        self._starts = np.cumsum(lengths) - lengths
        self._columns = [self._literals[self._starts + np.minimum(lengths - 1, n)] for n in range(_COLUMNS)]
        budget.check(len(self._literals))

    def links(self, first: bytes, second: bytes) -> NDArray[np.intp]:
        """Two rows of variables: between two solutions, flipping the upper needs the lower flipped.

        Only a clause that the two satisfy by different literals can break. It holds as long as one literal
        that it gains comes with each that it loses.
        """
        before, after = _truth(first), _truth(second)
        owners, literals = self._spread(self._without(before & after))
        gained = np.zeros(len(literals), np.intp)
        gained[owners[after[literals]]] = literals[after[literals]]
        lost = before[literals]
        pairs = np.unique(np.abs(literals[lost]) * len(first) + np.abs(gained[owners[lost]]))
        self._budget.check(len(literals))
        return np.array(np.divmod(pairs, len(first)))

    def _without(self, truth: NDArray[np.bool_]) -> NDArray[np.intp]:
        """The clauses with no literal that is true here."""
        self._budget.check(len(self._starts) // 16)
        first, second, *others = self._columns
        numbers = np.flatnonzero(~(truth.take(first) | truth.take(second)))
        for column in others:
            numbers = numbers[~truth[column[numbers]]]
        owners, literals = self._spread(numbers)
        return np.delete(numbers, owners[truth[literals]])

    def _spread(self, numbers: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """These clauses' literals, and for each the position in `numbers` of its clause."""
        lengths = self._lengths[numbers]
        owners = np.repeat(np.arange(len(numbers)), lengths)
        shifts = self._starts[numbers] - (np.cumsum(lengths) - lengths)
        return owners, self._literals[np.arange(len(owners)) + shifts[owners]]


def _truth(assignment: bytes) -> NDArray[np.bool_]:
    """By literal: a negative one counts from the end."""
    values = np.frombuffer(assignment, np.bool_)
    return np.concatenate((values, ~values[:0:-1]))
