"""The objective space as the counter-based methods see it, and the way they take turns in it."""

from collections.abc import Callable, Sequence

from moco.encodings.counter import Counter, Encoding
from moco.maxsat.boosting import boosted
from moco.pareto.seeds import seed_archive
from moco.problem import Solution
from moco.sat.oracle import OUT_OF_CONFLICTS
from moco.search.state import Search

Point = tuple[int, ...]


class Space:
    """One solver with a counter per objective, from which all that the archive covers is cut away.

    With `exact`, the counters can also hold an objective above a value. If `plain`, the first solution is
    left for the method to find.
    """

    def __init__(
        self,
        search: Search,
        boost: bool,
        seed: bool,
        exact: bool = False,
        counter: Encoding = "auto",
        plain: bool = False,
    ) -> None:
        if seed:
            seed_archive(search)
        self.search = search
        self.oracle = search.new_oracle() if plain else search.start()[0]
        self.oracle.forget_clauses()
        self.counters = [
            Counter(
                self.oracle, boosted(search, self.oracle, total, exact) if boost else total, exact, counter
            )
            for total in search.objectives
        ]
        self._answers = 0

    def within(self, point: Sequence[int]) -> list[int]:
        """For each objective, the literal that holds it at or below the point."""
        return [counter.at_most(value) for counter, value in zip(self.counters, point, strict=True)]

    def find(self, assumptions: Sequence[int] = ()) -> Point | None:
        """A point that the archive did not cover before this call.

        An older point is blocked only once the solver strays behind it, since a far one needs long counters.
        """
        archive = self.search.archive
        while self._solve(assumptions):
            assignment = self.oracle.assignment()
            point = tuple(total.value(assignment) for total in self.search.objectives)
            known: Solution | None = archive.covering(point)
            if known is None:
                self.search.record(assignment)
            self.oracle.add(self.within([value - 1 for value in (known.values if known else point)]))
            if known is None:
                return point
        if not self.oracle.core():  # no assumption is to blame, and only what the archive covers is blocked
            self.search.exhaust()
        return None

    def exhausted(self, point: Point) -> None:
        """State that `find` has nothing left within `point`: it is optimal if it is in the archive."""
        known = self.search.archive.covering(point)
        if known and known.values == point:
            self.search.prove(point)

    def take_turns(self, workers: Sequence[Callable[[], None]], conflicts: int) -> None:
        """Run the workers in turn, for so many conflicts each (0 is no limit), until one of them returns."""
        while True:
            answers = self._answers
            for work in workers:
                if (self.oracle.limited(conflicts, work) if conflicts else work()) is not OUT_OF_CONFLICTS:
                    return
            if answers == self._answers:  # a call that needs more than a turn must still end one day
                conflicts *= 2

    def _solve(self, assumptions: Sequence[int]) -> bool:
        satisfiable = self.oracle.solve(assumptions)
        self._answers += 1
        return satisfiable
