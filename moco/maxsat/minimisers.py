"""The single-objective minimisers by name, for the lexicographic methods and BiOptSat to choose from."""

from collections.abc import Callable, Sequence
from typing import Protocol

from moco.encodings.counter import Counter
from moco.maxsat.bounding import SatUnsat, UnsatSat
from moco.maxsat.msu3 import MsHybrid, Msu3
from moco.maxsat.oll import Oll, Shrinking
from moco.maxsat.plain_oll import PlainOll
from moco.problem import Solution
from moco.sat.oracle import Oracle
from moco.search.state import Search
from moco.sums import Sum


class Minimiser(Protocol):
    """Minimises one sum, and may do so again as long as the constraints and assumptions only tighten."""

    lower: int

    def minimise(
        self,
        assumptions: Sequence[int] = (),
        *,
        known: Solution | None = None,
        on_bound: Callable[[int], None] | None = None,
    ) -> Solution | None:
        """A best solution under the assumptions, or `None` if there is none. `known` is one to beat."""

    def optimum(self) -> list[int]:
        """Literals that hold the sum at `lower`, and lose no solution of that value."""


def new_minimiser(
    name: str,
    search: Search,
    oracle: Oracle,
    total: Sum,
    counter: Counter | None = None,
    shrinking: Shrinking = "trim",
    exhaust: bool = False,
    plain: bool = False,
) -> Minimiser:
    """`counter`, if given, counts `total` or a reformulation of it. `plain` OLL is the papers'."""
    if name == "oll":
        return (PlainOll if plain else Oll)(search, oracle, total, shrinking, exhaust)
    counter = counter or Counter(oracle, total)
    if name in ("msu3", "mshybrid"):
        return (Msu3 if name == "msu3" else MsHybrid)(search, oracle, total, counter, shrinking)
    return (SatUnsat if name == "sat-unsat" else UnsatSat)(search, oracle, total, counter)


def lex_minimiser(name: str, search: Search, oracle: Oracle, total: Sum, plain: bool) -> Minimiser:
    """For a lexicographic method. If `plain`, it takes each core as the solver gives it."""
    return new_minimiser(name, search, oracle, total, shrinking="none" if plain else "trim", plain=plain)
