"""A problem as a reader collects it, and the limits that every format shares."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from moco.problem import MocoError, Objective, Problem

MAX_VARIABLE = 5_000_000
MAX_OBJECTIVES = 100
MAX_DIGITS = 40

_INTEGER = re.compile(rf"[+-]?[0-9]{{1,{MAX_DIGITS}}}")

Terms = list[tuple[int, int]]


class ClauseRun(NamedTuple):
    """Whole lines of a text that are one plain clause each, and have been read in bulk."""

    start: int
    end: int
    clauses: list[list[int]]
    highest_variable: int


class Draft:
    """Auxiliary variables are numbered past `MAX_VARIABLE` until the file's own are all known."""

    def __init__(self, source: str) -> None:
        self.line = 1
        """The line that errors name."""
        self.at_most_one: list[list[int]] = []
        self.caps: list[tuple[Terms, int]] = []
        self.maximised: list[int] = []
        self.taken_in_bulk = 0
        """The number of clauses that came from runs."""
        self._source = source
        self._between_statements = False
        self._clauses: list[list[int]] = []
        self._added: list[list[int]] = []  # those that may hold an auxiliary variable
        self._objectives: list[Terms] = []
        self._variables = 0
        self._conjunctions: dict[frozenset[int], int] = {}

    def lines(self, text: str, runs: Iterable[ClauseRun]) -> Iterator[tuple[int, str]]:
        """The numbered lines that a reader must read. A run is taken as it is, unless a statement is open."""
        number, position = 1, 0
        for run in runs:
            before = text[position : run.start].split("\n")[:-1]
            yield from enumerate(before, number)
            number, position = number + len(before), run.start
            if self._between_statements:
                self._clauses += run.clauses
                self._variables = max(self._variables, run.highest_variable)
                self.taken_in_bulk += len(run.clauses)
                number, position = number + len(run.clauses), run.end
                self.line = number - 1
        yield from enumerate(text[position:].split("\n"), number)

    def begin_statement(self, words: Iterator[str]) -> str:
        """The first word of the next statement, from words that come from `lines`. It is empty at the end."""
        self._between_statements = True
        word = next(words, "")
        self._between_statements = False
        return word

    def add(self, clause: list[int]) -> None:
        self._clauses.append(clause)
        self._added.append(clause)

    def error(self, message: str) -> MocoError:
        return MocoError(f"{self._source}:{self.line}: {message}")

    def unexpected(self, expected: str, word: str) -> MocoError:
        if not word:
            return self.error(f"the file ends early: expected {expected}")
        return self.error(f"expected {expected}, found {word[:20]!a}{'...' if word[20:] else ''}")

    def integer(self, word: str, meaning: str) -> int:
        if _INTEGER.fullmatch(word):
            return int(word)
        too_long = word[1:].isdigit() and len(word) > MAX_DIGITS
        raise self.unexpected(f"{meaning} of at most {MAX_DIGITS} digits" if too_long else meaning, word)

    def literal(self, literal: int) -> int:
        """Take note of one of the file's own literals."""
        if not 0 < abs(literal) <= MAX_VARIABLE:
            raise self.error(f"variable {abs(literal)} is not between 1 and {MAX_VARIABLE}")
        self._variables = max(self._variables, abs(literal))
        return literal

    def objective(self, number: int) -> Terms:
        """The terms of an objective, counted from 1."""
        if not 0 < number <= MAX_OBJECTIVES:
            raise self.error(f"objective {number} is not between 1 and {MAX_OBJECTIVES}")
        self._objectives += [[] for _ in range(number - len(self._objectives))]
        return self._objectives[number - 1]

    def conjunction(self, literals: Sequence[int]) -> int:
        """A literal that is true exactly when all of these are, so that any solution has its true cost."""
        members = frozenset(literals)
        if len(members) == 1:
            return literals[0]
        if members not in self._conjunctions:
            both = self._conjunctions[members] = MAX_VARIABLE + len(self._conjunctions) + 1
            self.add([both, *(-literal for literal in literals)])
            for literal in literals:
                self.add([-both, literal])
        return self._conjunctions[members]

    def finish(self, objective_syntax: str) -> Problem:
        if not self._objectives:
            raise self.error(f"the file has no objective: expected {objective_syntax}")
        auxiliary = len(self._conjunctions)
        for clause in self._added if auxiliary else ():
            clause[:] = self._renumbered(clause)
        return Problem(
            self._variables + auxiliary,
            self._clauses,
            list(map(self._sum, self._objectives)),
            list(map(self._renumbered, self.at_most_one)),
            [(self._sum(terms), limit) for terms, limit in self.caps],
            auxiliary=auxiliary,
            maximised=tuple(self.maximised),
        )

    def _renumbered(self, literals: Iterable[int]) -> list[int]:
        gap = MAX_VARIABLE - self._variables
        return [
            each - gap if each > MAX_VARIABLE else each + gap if each < -MAX_VARIABLE else each
            for each in literals
        ]

    def _sum(self, terms: Terms) -> Objective:
        literals = self._renumbered(literal for _, literal in terms)
        return Objective([(weight, literal) for (weight, _), literal in zip(terms, literals, strict=True)])
