"""The cores of one solver, kept for all the sums that OLL minimises on it.

A core is a fact about the clauses, whatever the weights. So the next sum pays for the known ones with no SAT
call, and counts them with the same totalizers, which keeps the solver from growing with each sum.
"""

from collections.abc import Iterable, Sequence

from moco.encodings.totalizer import Totalizer
from moco.sat.oracle import Oracle

Core = tuple[int, ...]
"""Penalties of which one at least must be paid."""


class CoreStore:
    """`exact` is as for a `Counter`."""

    def __init__(self, oracle: Oracle, exact: bool = False) -> None:
        self._oracle = oracle
        self._exact = exact
        self._implied: dict[int, Sequence[int] | None] = {}
        self.suspects: set[int] = set()
        """Assumptions that have been in a core. Most later cores lie among these few."""
        self._totalizers: dict[Core, Totalizer] = {}
        self._cores: dict[frozenset[int], dict[Core, None]] = {}  # by the assumptions that they need

    def implied(self, penalty: int) -> Sequence[int] | None:
        """What propagation shows once the penalty is false, or `None` if it cannot be."""
        if penalty not in self._implied:
            self._implied[penalty] = implied = self._oracle.propagate((-penalty,))
            if implied is None:
                self._oracle.add((penalty,))
        return self._implied[penalty]

    def add(self, core: Core, assumptions: Iterable[int]) -> None:
        self._cores.setdefault(frozenset(assumptions), {})[core] = None

    def under(self, assumptions: Iterable[int]) -> list[Core]:
        """The cores that hold under these assumptions, the shortest first."""
        given = set(assumptions)
        return sorted(
            (core for needs, cores in self._cores.items() if needs <= given for core in cores), key=len
        )

    def totalizer(self, core: Core) -> Totalizer:
        if core not in self._totalizers:
            self._totalizers[core] = Totalizer(self._oracle, dict.fromkeys(core, 1), self._exact)
        return self._totalizers[core]
