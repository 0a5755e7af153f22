"""A solver that holds only the clauses that its solutions have been seen to break.

Good solutions differ from one another in a small part of a large problem. So each solver variable says that a
problem variable is flipped from a base solution. At first there is one for each flip that lowers a sum, and
no clause. A flip that has no variable could only add to the sums, so every minimum here is a true lower
bound, and a minimiser that breaks none of the missing clauses is a true solution.
"""

from collections.abc import Iterator, Sequence
from itertools import compress

from moco.sat.oracle import Oracle
from moco.scalarisation.formula import Formula
from moco.scalarisation.matrix import ClauseMatrix
from moco.search.state import Search
from moco.sums import Sum


class Relaxation(Formula):
    def __init__(self, search: Search, matrix: ClauseMatrix, totals: Sequence[Sum], base: bytes) -> None:
        origin = tuple(total.value(base) for total in totals)
        super().__init__(search, Oracle(0, search.budget, search.tuning), origin)
        self.oracle.forgo_forks()
        self._matrix = matrix
        self._base = base
        self._totals = totals
        self._flips: dict[int, int] = {}  # from a problem variable to the solver's
        self._positions: list[int] = []  # of the same, in a model
        self._quotas: dict[int, int] = {}
        self._loaded = self._probed_at = 0
        for total in totals:
            for penalty in total.weights:
                if base[abs(penalty)] == (penalty > 0):
                    self.literal(penalty)

    def literal(self, literal: int) -> int:
        variable = abs(literal)
        flip = self._flips.get(variable)
        if flip is None:
            flip = self._flips[variable] = self.oracle.fresh()
            self._positions.append(flip - 1)
            self.oracle.add((flip, -flip))  # so that every model has it
            sign = -1 if self._base[variable] else 1
            if any(cost := tuple([sign * total.change(variable) for total in self._totals])):
                self.charge(flip, cost)
        return -flip if self._base[variable] == (literal > 0) else flip

    def prepare(self) -> None:
        self.oracle.prefer(range(-self.oracle.last, 0))  # a needless flip would only break more clauses
        if 100 * (self._loaded - self._probed_at) > self.oracle.tuning.reprobe_percent * self._probed_at:
            self._probed_at = self._loaded
            self._store.forget()

    def solution(self) -> bytes | None:
        model, assignment = self.oracle.model(), bytearray(self._base)
        for variable in compress(self._flips, map((0).__lt__, map(model.__getitem__, self._positions))):
            assignment[variable] ^= 1
        broken = [self._matrix.clauses[number] for number in self._matrix.false(assignment)]
        self.oracle.budget.check(len(self._flips) + 10 * len(broken))
        for clause in self._some(broken):
            self._loaded += 1
            self.oracle.add(list(map(self.literal, clause)))
        return None if broken else bytes(assignment)

    def _some(self, broken: Sequence[Sequence[int]]) -> Iterator[Sequence[int]]:
        """A flip that breaks thousands of clauses is mostly put off by a few. Its quota doubles each time."""
        base, by_culprit = self._base, dict[int, list[Sequence[int]]]()
        for clause in broken:
            for literal in clause:
                if base[abs(literal)] == (literal > 0):
                    by_culprit.setdefault(literal, []).append(clause)
                    break
        for culprit, clauses in by_culprit.items():
            quota = self._quotas.get(culprit, max(1, self.oracle.tuning.first_clauses))
            if len(clauses) > quota:
                self._quotas[culprit] = 2 * quota
            yield from clauses[:: -(-len(clauses) // quota)]
