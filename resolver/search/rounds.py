"""Rounds of the optimiser's own search, each on the encoding as far as it has been read."""

from moco.interface import Budget, Defect, Expired, Method, Search, run
from resolver.encoding.encoder import ModelPackages
from resolver.encoding.names import NameVariables
from resolver.search.reading import Reader
from resolver.search.stage import Stage

ROUND_WORK = 2_000_000
"""And half the work of all earlier rounds: what a round may take once it is plain that more must be read."""
SPARING_WORK = 500_000
"""With large weights, each round solves a linear program afresh. So rounds that have taken more read much of
each name that comes up, and for a front all of it."""


def search_in_rounds(stage: Stage, reader: Reader, method: Method, cores: int | None) -> None:
    """Until a round ends with real plans alone. What it has proven of the encoding then holds for them."""
    real, work, gap = stage.search, 0, stage.search.wanted_gap
    while not real.finished:
        real.stop_at_gap()
        real.budget.check()
        this = _Round(stage, ROUND_WORK + work // 2)
        problem = stage.encoding.problem(stage.first, stage.last)
        relaxed = Search(
            problem, real.levels, real.pareto, this, this.follow, cores, gap=min(gap, real.wanted_gap)
        )
        run(method, relaxed)
        real.adopt(relaxed)
        work += this.work
        choices = (this.choices[solution.values] for solution in relaxed.solutions)
        unread = list(dict.fromkeys(place for choice in choices for place in choice.unread))
        if not unread:
            if relaxed.finished and not real.finished:
                raise Defect("a search has ended with real plans, but their recount does not bear it out")
            gap /= 2  # in case the real plans' gap is wider, as their spans may be
        elif stage.encoding.has_ladders or work < SPARING_WORK:
            reader.refine(unread, sparing=False)
        else:
            reader.refine(unread, sparing=False, spread=_every_place if real.pareto else reader.many_after)


def _every_place(name: NameVariables, _: int) -> range:
    return range(1, len(name.versions) + 1)


class _Round(Budget):
    """A round's budget. While a best solution rests on unread releases, it ends after `limit` work."""

    def __init__(self, stage: Stage, limit: int) -> None:
        super().__init__()
        self.choices: dict[tuple[int, ...], ModelPackages] = {}
        self._stage = stage
        self._limit = limit
        self._must_read = False

    def remaining(self) -> float:
        return self._stage.search.budget.remaining()

    def check(self, work: int = 0) -> None:
        super().check(work)
        if self._must_read and (self.work > self._limit or self._stage.search.finished):
            raise Expired

    def follow(self, relaxed: Search) -> None:
        new = [solution for solution in relaxed.solutions if solution.values not in self.choices]
        for solution in new:
            self.choices[solution.values] = self._stage.encoding.choice(solution.assignment.__getitem__)
        self._must_read = any(self.choices[solution.values].unread for solution in relaxed.solutions)
        for solution in new:
            if not (choice := self.choices[solution.values]).unread:
                self._stage.offer(choice.read)
        if not relaxed.pareto:
            self._stage.search.adopt(relaxed)
