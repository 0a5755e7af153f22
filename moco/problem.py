"""Problems and their answers. Literals are non-zero integers, as in DIMACS."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import compress


class MocoError(ValueError):
    """A malformed problem, file or algorithm name. For a file, the text starts with `source:line:`."""


class Defect(RuntimeError):
    """A search has contradicted its own evidence. The fault is ours, and no proof may be reported."""


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    UNSATISFIABLE = "unsatisfiable"
    TIMEOUT = "timeout"


@dataclass(frozen=True)
class Objective:
    """A sum to minimise: `offset`, plus `weight` for each `(weight, literal)` whose literal is true."""

    terms: Sequence[tuple[int, int]]
    offset: int = 0


@dataclass(frozen=True)
class Problem:
    """Constraints over the variables 1 to `variables`, and the objectives.

    Each of `at_most_one` is a group of literals of which one at most is true. Each of `caps` holds a sum at
    or below a limit. `preferred` lists variables to try true first; the others are tried false first.
    """

    variables: int
    clauses: Sequence[Sequence[int]]
    objectives: Sequence[Objective]
    at_most_one: Sequence[Sequence[int]] = ()
    caps: Sequence[tuple[Objective, int]] = ()
    preferred: Sequence[int] = ()
    auxiliary: int = 0
    """How many of the last variables serve only the encoding. An outcome's solutions leave them out."""
    priorities: Sequence[Objective] = ()
    """Sums to minimise in turn, and hold at their minima, before the order applies. No values list them."""
    maximised: Sequence[int] = ()
    """The indices of the objectives to maximise. Orders and bounds go by their negatives."""


@dataclass(frozen=True)
class Solution:
    """An assignment with its objective values. `proven` says that no better one exists."""

    values: tuple[int, ...]
    assignment: bytes = field(repr=False)
    """One byte per variable, 1 for true. Byte 0 is padding."""
    proven: bool = False

    @property
    def model(self) -> tuple[int, ...]:
        """The true variables."""
        return tuple(compress(range(len(self.assignment)), self.assignment))


@dataclass(frozen=True)
class Outcome:
    """The best solution, or under Pareto the front sorted by values.

    `lower_bound` is a prefix that no solution's rank falls below, compared left to right. A rank is each
    level's values sorted downward, level after level. It is empty under Pareto and `balanced`.

    `gap` is how far from the best the solutions are proven to be at most: 0 if they are optimal, and `None`
    if nothing is proven. For one solution it is (value - bound) / value, at the first position of the rank
    that is not proven. A front has the gap g if, for every solution, some listed one is worse in each
    objective by at most g times that objective's span: its largest listed value less its smallest, or 1.
    """

    status: Status
    solutions: tuple[Solution, ...] = ()
    lower_bound: tuple[int, ...] = ()
    gap: float | None = None
    out_of_memory: bool = field(default=False, repr=False)
    """Whether the search ended early because memory ran short. With no solution, `solve` raises."""
    ran: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """The methods that took part, such as "cores" or "weighted sums", in the order in which they started."""
