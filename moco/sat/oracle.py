"""An incremental SAT solver that obeys a budget.

It calls python-sat's extension module directly. The `pysat.solvers` wrapper takes longer to import than most
problems take to solve, and it replaces the SIGINT handler during calls from the main thread.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations, islice

import pysolvers

from moco.problem import Problem
from moco.sat.budget import Budget

_INLINE_PROPAGATIONS = 400_000  # some tens of milliseconds; a call that needs more moves to a watched thread
_CLAUSES_PER_CHECK = 10_000
_PAIRWISE_LIMIT = 6


class _Spent(Exception):
    """An allowance of conflicts has run out."""


def _literals(assignment: bytes) -> list[int]:
    return [variable if true else -variable for variable, true in enumerate(assignment[1:], 1)]


class Oracle:
    """Clauses over `variables` problem variables, and any number of fresh ones."""

    def __init__(self, variables: int, budget: Budget) -> None:
        self._solver = pysolvers.minisat22_new()
        self.variables = variables
        self.budget = budget
        self._last = variables
        self._allowed_until: int | None = None
        self._clauses: list[Sequence[int]] | None = []
        self.true = self.fresh()
        """A literal that is always true."""
        self.add([self.true])

    @classmethod
    def of(cls, problem: Problem, budget: Budget) -> "Oracle":
        """A solver that holds a problem's constraints, but for its caps."""
        oracle = cls(problem.variables, budget)
        oracle.add_all(problem.clauses)
        for group in problem.at_most_one:
            oracle.add_at_most_one(group)
        oracle.prefer(problem.preferred)
        return oracle

    def __del__(self) -> None:
        pysolvers.minisat22_del(self._solver)

    def fork(self, units: Iterable[int] = ()) -> "Oracle":
        """A solver of its own with these clauses and `units`, which simplify them as they are copied."""
        assert self._clauses is not None
        twin = Oracle(self.variables, self.budget)
        twin._last = self._last
        twin.add_all([(literal,) for literal in units])
        twin.add_all([clause for clause in self._clauses if len(clause) == 1])
        twin.add_all([clause for clause in self._clauses if len(clause) != 1])
        return twin

    def forgo_forks(self) -> None:
        """Stop keeping the copies of clauses that `fork` needs. Millions of them take long to free."""
        self._clauses = None

    @property
    def last(self) -> int:
        """The newest variable."""
        return self._last

    def fresh(self) -> int:
        self._last += 1
        if not self._last % 128:
            self.budget.check()
        return self._last

    def add(self, clause: Sequence[int]) -> None:
        if self._clauses is not None:
            self._clauses.append(clause)
        pysolvers.minisat22_add_cl(self._solver, clause)

    def add_all(self, clauses: Iterable[Sequence[int]]) -> None:
        add, solver, remaining = pysolvers.minisat22_add_cl, self._solver, iter(clauses)
        while batch := list(islice(remaining, _CLAUSES_PER_CHECK)):
            self.budget.check()
            if self._clauses is not None:
                self._clauses += batch
            for clause in batch:
                add(solver, clause)

    def add_at_most_one(self, literals: Sequence[int]) -> None:
        """Pairwise for a few literals, else a ladder of linear size."""
        if len(literals) <= _PAIRWISE_LIMIT:
            for first, second in combinations(literals, 2):
                self.add((-first, -second))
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
        """Prefer an assignment's values, and false for every fresh variable."""
        self.prefer([*_literals(assignment), *range(-self._last, -self.variables)])

    def admits(self, assignment: bytes) -> bool:
        return self.solve(_literals(assignment))

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        """Whether the clauses can be satisfied with every assumption true."""
        left = None if self._allowed_until is None else self._allowed_until - self.conflicts
        answer = self.attempt(assumptions, left) if left is None or left > 0 else None
        if answer is None:
            raise _Spent
        return answer

    @contextmanager
    def allowance(self, conflicts: int | None) -> Iterator[None]:
        """Abandon the block, from within `solve`, once it has met so many conflicts."""
        outer = self._allowed_until
        if conflicts is not None:
            limit = self.conflicts + conflicts
            self._allowed_until = limit if outer is None else min(limit, outer)
        try:
            yield
        except _Spent:
            pass
        finally:
            self._allowed_until = outer

    def attempt(
        self, assumptions: Sequence[int], conflicts: int | None, propagations: int | None = None
    ) -> bool | None:
        """Like `solve`, but `None` if it stays undecided for so many conflicts or propagations."""
        self.budget.check()
        solver = self._solver

        def run() -> bool | None:
            # The flags leave the signal handlers alone and release the GIL.
            verdict: bool | None = pysolvers.minisat22_solve_lim(solver, assumptions, 0, 1)
            return verdict

        limit = None if conflicts is None else self.conflicts + conflicts
        pysolvers.minisat22_cbudget(solver, -1 if conflicts is None else max(conflicts, 1))
        pysolvers.minisat22_pbudget(solver, propagations or _INLINE_PROPAGATIONS)
        answer = run()
        if answer is not None or propagations or (limit is not None and self.conflicts >= limit):
            return answer
        pysolvers.minisat22_cbudget(solver, -1)  # lifts both limits
        if limit is not None:
            pysolvers.minisat22_cbudget(solver, limit - self.conflicts)
        pysolvers.minisat22_clearint(solver)
        return self.budget.watch(run, lambda: pysolvers.minisat22_interrupt(solver))

    @property
    def conflicts(self) -> int:
        """Conflicts met in all calls so far: a clock that runs alike on every machine."""
        count: int = pysolvers.minisat22_acc_stats(self._solver)["conflicts"]
        return count

    def core(self) -> list[int]:
        """After an unsatisfiable call: assumptions that cannot all hold, the last one tried first."""
        return pysolvers.minisat22_core(self._solver) or []

    def model(self) -> list[int]:
        """After a satisfiable call: `model[v - 1]` is `v` or `-v`, for each variable in a clause."""
        literals: list[int] = pysolvers.minisat22_model(self._solver)
        return literals

    def assignment(self) -> bytes:
        """After a satisfiable call: a byte per problem variable, as in `Solution.assignment`."""
        return bytes([0] + [literal > 0 for literal in self.model()[: self.variables]])

    def propagate(self, assumptions: Sequence[int]) -> list[int] | None:
        """What unit propagation adds to the facts it already had, or `None` if it meets a conflict."""
        consistent, implied = pysolvers.minisat22_propagate(self._solver, assumptions, 0, 0)
        return (implied or []) if consistent else None

    def trim(self, core: list[int], assumptions: Sequence[int] = ()) -> list[int]:
        """Shrink a core cheaply, by solving with it alone while that helps. `assumptions` stay in force."""
        while len(core) > 1 and self.attempt([*assumptions, *core], 1000) is False:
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
