"""A problem's clauses, restated over variables with many values.

Say one at most of x1, x2 and x3 is true. They become one *domain*, whose value is 1, 2 or 3, or 0 if all
are false. Any other variable is a domain with the values 0 and 1. A set of values is a bit mask, and each
clause becomes a *nogood*: sets of values, one for each of some domains, that cannot all be taken together.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from moco.problem import Problem
from moco.sat.budget import Budget, batches
from moco.sums import Sum

Nogood = dict[int, int]
"""For each of some domains, a set of its values. No solution takes a value from every one of the sets."""


def members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Domains:
    """Value `v` of domain `d` makes the variable `variables[d][v - 1]` true."""

    def __init__(self, problem: Problem, totals: Sequence[Sum], budget: Budget) -> None:
        self.variables: list[Sequence[int]] = []
        self.place: dict[int, tuple[int, int]] = {}
        """For each variable, its domain and its value."""
        self.at_most_one: list[Sequence[int]] = []
        """The groups that did not become domains, since they overlap others or have negative literals."""
        self._size = problem.variables + 1
        for group in sorted(problem.at_most_one, key=len, reverse=True):
            budget.check()
            if (
                group
                and min(group) > 0
                and len(set(group)) == len(group)
                and self.place.keys().isdisjoint(group)
            ):
                self._add_domain(group)
            else:
                self.at_most_one.append(group)
        for variable in range(1, self._size):
            if variable not in self.place:
                budget.check()
                self._add_domain((variable,))
        self.allowed = [(2 << len(variables)) - 1 for variables in self.variables]
        """For each domain, the values that no unit clause rules out."""
        self.contradictory = not all(problem.clauses)
        self.pairs: list[dict[int, list[tuple[int, int]]]] = [{} for _ in self.variables]
        """`pairs[a][b]` has the nogoods of just these two domains, each as a set of `a` and a set of `b`."""
        self.wide: list[list[Nogood]] = [[] for _ in self.variables]
        """For each domain, its nogoods of three or more."""
        self._read(problem.clauses, budget)
        self._eliminated: list[tuple[int, list[tuple[int, int]], int]] = []
        weighed = (total.weights for total in totals)
        self._eliminate({abs(literal) for each in (*weighed, *self.at_most_one) for literal in each}, budget)

    def assignment(self, values: Mapping[int, int]) -> bytes:
        """The assignment in which domains have these values, and those not listed have 0."""
        assignment = bytearray(self._size)
        for domain, value in values.items():
            if value:
                assignment[self.variables[domain][value - 1]] = 1
        for variable, causes, caused in self._eliminated:
            needed = any(mask >> values.get(domain, 0) & 1 for domain, mask in causes)
            assignment[variable] = caused if needed else 1 - caused
        return bytes(assignment)

    def _add_domain(self, variables: Sequence[int]) -> None:
        for value, variable in enumerate(variables, 1):
            self.place[variable] = len(self.variables), value
        self.variables.append(variables)

    def _read(self, clauses: Sequence[Sequence[int]], budget: Budget) -> None:
        """Clauses that differ only in their first literal are merged, since many values imply the same."""
        falsifying: dict[int, tuple[int, int]] = {}
        for variable, (domain, value) in self.place.items():
            budget.check()
            falsifying[variable] = domain, self.allowed[domain] ^ 1 << value
            falsifying[-variable] = domain, 1 << value
        heads: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for batch in batches(filter(None, clauses)):
            budget.check(4 * len(batch))
            for clause in batch:
                heads[tuple(clause[1:])].append(clause[0])
        for tail, literals in heads.items():
            budget.check(len(tail) + len(literals) + 20)
            rest: Nogood = {}
            for domain, mask in map(falsifying.__getitem__, tail):
                rest[domain] = rest.get(domain, -1) & mask
            firsts: Nogood = {}
            for domain, mask in map(falsifying.__getitem__, literals):
                firsts[domain] = firsts.get(domain, 0) | mask
            for domain, mask in firsts.items():
                self._forbid({**rest, domain: mask & rest.get(domain, -1)})

    def _forbid(self, nogood: Nogood) -> None:
        if not all(nogood.values()):
            return
        if len(nogood) == 1:
            [(domain, mask)] = nogood.items()
            self.allowed[domain] &= ~mask
            self.contradictory |= not self.allowed[domain]
        elif len(nogood) == 2:
            (first, these), (second, those) = nogood.items()
            self.pairs[first].setdefault(second, []).append((these, those))
            self.pairs[second].setdefault(first, []).append((those, these))
        else:
            for domain in nogood:
                self.wide[domain].append(nogood)

    def _eliminate(self, kept: Iterable[int], budget: Budget) -> None:
        """Resolve away each variable that only stands between others, such as y in x -> y -> (a or b).

        The relaxation is tighter when it sees the values of the two domains side by side.
        """
        stay = {self.place[variable][0] for variable in kept}
        for domain, variables in enumerate(self.variables):
            if len(variables) > 1 or domain in stay or self.wide[domain] or self.allowed[domain] != 0b11:
                continue
            budget.check(20 * len(self.pairs[domain]))
            sides: tuple[Nogood, Nogood] = {}, {}  # what the variable forbids when false, and when true
            for other, nogoods in self.pairs[domain].items():
                for own, mask in nogoods:
                    for value in members(own):
                        sides[value][other] = sides[value].get(other, 0) | mask
            if min(map(len, sides)) > 1:
                continue
            for other in self.pairs[domain]:
                del self.pairs[other][domain]
                stay.add(other)
            self.pairs[domain], self.allowed[domain] = {}, 0b01
            for first, these in sides[0].items():
                for second, those in sides[1].items():
                    self._forbid({first: these & those} if first == second else {first: these, second: those})
            caused = int(len(sides[0]) <= len(sides[1]))
            self._eliminated.append((variables[0], list(sides[1 - caused].items()), caused))
