"""Holds solutions against a problem's constraints. It shares nothing with the searches that made them.

A front can have thousands of solutions, so all are checked at once: a literal becomes an integer with one bit
for each solution in which it is true.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import compress
from operator import and_, or_

from moco.problem import Defect, Objective, Problem, Solution


def check_solutions(problem: Problem, solutions: Sequence[Solution]) -> None:
    """Raise `Defect` unless each solution, with all its variables, meets every clause, group and cap."""
    if not solutions:
        return
    truth = _Truth([solution.assignment for solution in solutions], problem.variables)

    def require(met: int, what: str) -> None:
        if failing := truth.everyone & ~met:
            raise Defect(
                f"the solution with the values {solutions[truth.member(failing)].values} breaks {what}"
            )

    for clause in filter(truth.always.isdisjoint, problem.clauses):
        if (met := reduce(or_, map(truth.__getitem__, clause), 0)) != truth.everyone:
            require(met, f"the clause {list(clause)}")
    for number, group in enumerate(problem.at_most_one):
        once = twice = 0
        for column in map(truth.__getitem__, group):
            once, twice = once | column, twice | (once & column)
        require(~twice, f"at_most_one[{number}]")
    for number, (total, limit) in enumerate(problem.caps):
        require(~_exceeding(truth, total, limit), f"caps[{number}]")


class _Truth(dict[int, int]):
    """For each literal, the solutions in which it is true. A literal is worked out on first use."""

    def __init__(self, assignments: Sequence[bytes], variables: int) -> None:
        self._width = width = variables + 1
        if min(map(len, assignments)) < width:
            raise Defect("a solution leaves out some of the problem's variables")
        rows = [int.from_bytes(assignment[:width], "little") for assignment in assignments]
        packed = (
            sum(row << bit for bit, row in enumerate(rows[at : at + 8])) for at in range(0, len(rows), 8)
        )
        self._packed = b"".join([each.to_bytes(width, "little") for each in packed])
        self.everyone = (1 << len(rows)) - 1
        ones = int.from_bytes(b"\1" * width, "little")
        in_all, in_none = reduce(and_, rows), ones & ~reduce(or_, rows)
        self.always = set(compress(range(width), in_all.to_bytes(width, "little")))
        """The literals that are true in every solution. Most clauses have one."""
        self.always.update(compress(range(0, -width, -1), in_none.to_bytes(width, "little")))

    def __missing__(self, literal: int) -> int:
        if literal in self.always or -literal in self.always:
            return self.everyone if literal in self.always else 0
        column = int.from_bytes(self._packed[abs(literal) :: self._width], "little")
        self[literal] = column = column if literal > 0 else self.everyone & ~column
        return column

    @staticmethod
    def member(solutions: int) -> int:
        return solutions.bit_length() - 1


def _exceeding(truth: _Truth, total: Objective, limit: int) -> int:
    """The solutions in which a sum is above a limit, by adding in binary with an integer for each digit."""
    terms = [(weight, literal) if weight > 0 else (-weight, -literal) for weight, literal in total.terms]
    allowed = limit - total.offset - sum(weight for weight, _ in total.terms if weight < 0)
    if allowed < 0:
        return truth.everyone
    # With this start, the sum carries into the digit `top` just when the terms add up to more than allowed.
    top = allowed.bit_length()
    start = (1 << top) - 1 - allowed
    digits = [truth.everyone * (start >> place & 1) for place in range(top)]
    over = 0
    for weight, literal in terms:
        for first in _ones(weight) if truth[literal] else ():
            carry, place = truth[literal], first
            while carry and place < top:
                digits[place], carry = digits[place] ^ carry, digits[place] & carry
                place += 1
            over |= carry
    return over


def _ones(number: int) -> Iterable[int]:
    return (place for place in range(number.bit_length()) if number >> place & 1)
