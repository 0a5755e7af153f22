"""An incremental SAT solver that obeys a budget.

It calls python-sat's extension module directly. The `pysat.solvers` wrapper takes longer to import than most
problems take to solve, and it replaces the SIGINT handler during calls from the main thread.
"""

import struct
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from functools import partial
from itertools import combinations
from operator import mul
from typing import Final, TypeVar

import pysolvers

from moco.problem import Problem
from moco.sat.budget import Budget, batches
from moco.sat.memory import require
from moco.tuning import DEFAULT, Tuning

T = TypeVar("T")

_NEVER = 1 << 62
_BYTES_PER_VARIABLE = 150
"""MiniSat allocates about this much for each variable."""
_VARIABLES_PER_CHECK = 128
"""An encoding looks at the budget each time that it has made so many variables."""
_SIGNS = bytes([255] + [1] * 255)
_POSITIVE = bytes([1] * 128 + [0] * 128)
_CALL_WORK, _CONFLICT_WORK, _CLAUSE_WORK, _VARIABLE_WORK = 200, 100, 10, 30
"""What each of these costs, counted in propagations."""


class Interrupted(Enum):
    """What `Oracle.limited` gives in place of a result."""

    OUT_OF_CONFLICTS = "out of conflicts"


OUT_OF_CONFLICTS: Final = Interrupted.OUT_OF_CONFLICTS


class _Spent(Exception):
    """Carries `OUT_OF_CONFLICTS` from `solve` to `limited`, and is seen nowhere else."""


def _literals(assignment: bytes) -> list[int]:
    return list(map(mul, range(1, len(assignment)), memoryview(assignment[1:].translate(_SIGNS)).cast("b")))


class Oracle:
    """Clauses over `variables` problem variables, and any number of fresh ones."""

    _solver: object = None

    def __init__(self, variables: int, budget: Budget, tuning: Tuning = DEFAULT) -> None:
        require(variables * _BYTES_PER_VARIABLE)
        self._solver = pysolvers.minisat22_new()
        self.variables = variables
        self.budget = budget
        self.tuning = tuning
        self.conflicts = 0
        """Met in all calls so far."""
        self._propagations = 0
        self._last = variables
        self._allowed_until = _NEVER
        self._clauses: list[Sequence[int]] | None = []
        self.true = self.fresh()
        """A literal that is always true."""
        self.add([self.true])

    @classmethod
    def of(cls, problem: Problem, budget: Budget, tuning: Tuning = DEFAULT) -> "Oracle":
        """A solver that holds a problem's constraints, but for its caps."""
        oracle = cls(problem.variables, budget, tuning)
        oracle.add_all(problem.clauses)
        for group in problem.at_most_one:
            oracle.add_at_most_one(group)
        oracle.prefer(problem.preferred)
        return oracle

    def __del__(self) -> None:
        if self._solver is not None:
            pysolvers.minisat22_del(self._solver)

    @property
    def clauses(self) -> Sequence[Sequence[int]]:
        """All that have been added, unless `forget_clauses` was called."""
        assert self._clauses is not None
        return self._clauses

    def forget_clauses(self) -> None:
        """Stop keeping a copy of each clause. Millions of them take long to free."""
        self._clauses = None

    @property
    def last(self) -> int:
        """The newest variable."""
        return self._last

    def fresh(self) -> int:
        self._last += 1
        if not self._last % _VARIABLES_PER_CHECK:
            self.budget.check(_VARIABLES_PER_CHECK * _VARIABLE_WORK)
        return self._last

    def add(self, clause: Sequence[int]) -> None:
        if self._clauses is not None:
            self._clauses.append(clause)
        self.budget.work += _CLAUSE_WORK
        pysolvers.minisat22_add_cl(self._solver, clause)

    def add_all(self, clauses: Iterable[Sequence[int]]) -> None:
        add, solver = pysolvers.minisat22_add_cl, self._solver
        for batch in batches(clauses):
            self.budget.check(_CLAUSE_WORK * len(batch))
            if self._clauses is not None:
                self._clauses += batch
            for clause in batch:
                add(solver, clause)

    def add_at_most_one(self, literals: Sequence[int]) -> None:
        """Pairwise for a few literals, else a ladder of linear size."""
        if len(literals) <= max(1, self.tuning.pairwise_literals):
            self.add_all([(-first, -second) for first, second in combinations(literals, 2)])
            return
        earlier = literals[0]
        for literal in literals[1:]:
            rung = self.fresh()
            for clause in ((-earlier, -literal), (-earlier, rung), (-literal, rung)):
                self.add(clause)
            earlier = rung

    def prefer(self, literals: Iterable[int]) -> None:
        """Try these literals first in the next call. The solver then remembers the values it last used."""
        pysolvers.minisat22_setphases(self._solver, list(literals))

    def imitate(self, assignment: bytes) -> None:
        """Prefer an assignment's values, and false for every later variable."""
        self.prefer([*_literals(assignment), *range(-self._last, 1 - len(assignment))])

    def admits(self, assignment: bytes) -> bool:
        return self.solve(_literals(assignment))

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        """Whether the clauses can be satisfied with every assumption true."""
        conflicts, answer = self._allowed_until - self.conflicts, None
        if conflicts > 0:
            answer = self.attempt(assumptions, None if conflicts > _NEVER // 2 else conflicts)
        if answer is None:
            raise _Spent
        return answer

    def limited(self, conflicts: int | None, task: Callable[[], T]) -> T | Interrupted:
        """The result of `task`, or `OUT_OF_CONFLICTS` if it was stopped for so many conflicts.

        It is stopped only inside `solve`, so its data must be consistent at each call of that.
        """
        outer = self._allowed_until
        self._allowed_until = min(outer, _NEVER if conflicts is None else self.conflicts + conflicts)
        try:
            return task()
        except _Spent:
            return OUT_OF_CONFLICTS
        finally:
            self._allowed_until = outer

    def attempt(
        self, assumptions: Sequence[int], conflicts: int | None, propagations: int | None = None
    ) -> bool | None:
        """Like `solve`, but `None` if it stays undecided for so many conflicts or propagations."""
        budget, solver = self.budget, self._solver
        limit = None if conflicts is None else self.conflicts + max(conflicts, 1)

        def run(propagations: int | None) -> bool | None:
            pysolvers.minisat22_cbudget(solver, -1)  # lifts both limits
            if limit is not None:
                pysolvers.minisat22_cbudget(solver, limit - self.conflicts)
            if propagations is not None:
                pysolvers.minisat22_pbudget(solver, max(propagations, 1))
            # The flags leave the signal handlers alone and release the GIL.
            verdict: bool | None = pysolvers.minisat22_solve_lim(solver, assumptions, 0, 1)
            counts = pysolvers.minisat22_acc_stats(solver)
            budget.conflicts += counts["conflicts"] - self.conflicts
            budget.work += (counts["conflicts"] - self.conflicts) * _CONFLICT_WORK
            budget.work += counts["propagations"] - self._propagations
            self.conflicts, self._propagations = counts["conflicts"], counts["propagations"]
            return verdict

        budget.check(_CALL_WORK + len(assumptions))
        size = self.tuning.inline_propagations
        answer = run(size if propagations is None else propagations)
        while answer is None and propagations is None and (limit is None or self.conflicts < limit):
            # With a rival waiting, solve in slices. Each slice restarts the solver, so they double in size.
            budget.check()
            size = 2 * size + 1
            pysolvers.minisat22_clearint(solver)
            answer = budget.watch(
                partial(run, size if budget.alarm else None), lambda: pysolvers.minisat22_interrupt(solver)
            )
        return answer

    def core(self) -> list[int]:
        """After an unsatisfiable call: assumptions that cannot all hold, the last one tried first."""
        return pysolvers.minisat22_core(self._solver) or []

    def model(self) -> list[int]:
        """After a satisfiable call: `model[v - 1]` is `v` or `-v`, for each variable in a clause."""
        literals: list[int] = pysolvers.minisat22_model(self._solver)
        self.budget.work += len(literals)
        return literals

    def assignment(self) -> bytes:
        """After a satisfiable call: a byte per problem variable, as in `Solution.assignment`."""
        literals = self.model()[: self.variables]
        signs = struct.pack(f"<{len(literals)}i", *literals)[3::4]  # the high byte of each
        return b"\0" + signs.translate(_POSITIVE)

    def propagate(self, assumptions: Sequence[int]) -> list[int] | None:
        """What unit propagation adds to the facts it already had, or `None` if it meets a conflict."""
        consistent, implied = pysolvers.minisat22_propagate(self._solver, assumptions, 0, 0)
        self.budget.work += _CLAUSE_WORK + len(assumptions)
        return (implied or []) if consistent else None

    def trim(self, core: list[int], assumptions: Sequence[int] = ()) -> list[int]:
        """Shrink a core cheaply, by solving with it alone while that helps. `assumptions` stay in force."""
        while len(core) > 1 and self.attempt([*assumptions, *core], self.tuning.trim_conflicts) is False:
            members = set(core)
            smaller = [literal for literal in self.core() if literal in members]
            if len(smaller) == len(core):
                break
            core = smaller
        return core

    def shrink(
        self,
        core: list[int],
        assumptions: Sequence[int] = (),
        conflicts: int | None = None,
        propagations: int | None = None,
    ) -> list[int]:
        """Drop each member that a core can do without. It ends minimal unless a limit cuts in."""
        needed: list[int] = []
        untried = list(core)
        while untried:
            candidate = untried.pop()
            if self.attempt([*assumptions, *needed, *untried], conflicts, propagations) is False:
                members = set(self.core())
                untried = [literal for literal in untried if literal in members]
            else:
                needed.append(candidate)
        return needed
