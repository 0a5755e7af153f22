"""Rounds of the optimiser's own search, each on the encoding as far as it has been read."""

from moco import Solution
from moco.interface import Budget, Defect, Expired, Method, Search, Sum, run
from resolver.encoding.encoder import Encoding, ModelPackages
from resolver.encoding.names import NameVariables
from resolver.search.reading import Reader
from resolver.search.stage import Stage

SPARING_WORK = 500_000
"""With large weights, each round solves a linear program afresh. Once rounds have taken this much work, they
read many versions of each name that comes up, and for a front all of them."""


def search_in_rounds(stage: Stage, reader: Reader, method: Method, cores: int | None) -> None:
    """Until a round ends with real plans alone. What it has proven of the encoding then holds for them."""
    real, work, gap = stage.search, 0, stage.search.wanted_gap
    while not real.finished:
        real.stop_at_gap()
        real.budget.check()
        this = _Round(stage, reader.encoding)
        problem = reader.encoding.problem(stage.first, stage.last)
        relaxed = Search(
            problem, real.levels, real.pareto, this, this.follow, cores, gap=min(gap, real.wanted_gap)
        )
        run(method, relaxed)
        real.adopt(relaxed)
        work += this.work
        choices = map(this.choice, relaxed.solutions)
        unread = list(dict.fromkeys(place for choice in choices for place in choice.unread))
        if not unread:
            if relaxed.finished and not real.finished:
                raise Defect("a search has ended with real plans, but their recount does not bear it out")
            gap /= 2  # in case the real plans' gap is wider, as their spans may be
        elif reader.encoding.has_ladders or work < SPARING_WORK:
            reader.refine(unread, sparing=False)
        else:
            reader.refine(unread, sparing=False, spread=_every_place if real.pareto else reader.many_after)


def _every_place(name: NameVariables, _: int) -> range:
    return range(1, len(name.versions) + 1)


class _Round(Budget):
    """A round's budget, which ends with the stage's. It hands the stage each real plan as it is found."""

    def __init__(self, stage: Stage, encoding: Encoding) -> None:
        super().__init__()
        self._choices: dict[tuple[int, ...], ModelPackages] = {}
        self._stage = stage
        self._encoding = encoding
        self._is_held = False

    def remaining(self) -> float:
        return self._stage.search.budget.remaining()

    def check(self, work: int = 0) -> None:
        super().check(work)
        if self._stage.search.finished:
            raise Expired

    def choice(self, solution: Solution) -> ModelPackages:
        if solution.values not in self._choices:
            self._choices[solution.values] = self._encoding.choice(solution.assignment.__getitem__)
        return self._choices[solution.values]

    def follow(self, relaxed: Search) -> None:
        if relaxed.incumbent and not (relaxed.problem.priorities or self._is_held):
            self._check_held(relaxed.incumbent.assignment)
        for solution in relaxed.solutions:
            if solution.values not in self._choices and not (choice := self.choice(solution)).unread:
                self._stage.offer(choice.read)
        if not relaxed.pareto:
            self._stage.search.adopt(relaxed)

    def _check_held(self, assignment: bytes) -> None:
        """A round's bounds are true of the real plans only if it holds the priorities where they do."""
        held = self._stage.held
        totals = (Sum.of(total.objective()) for total in self._encoding.sums[: len(held)])
        if (values := tuple(total.value(assignment) for total in totals)) != held:
            raise Defect(f"a round holds the priorities at {values}, but their optima are {held}")
        self._is_held = True
