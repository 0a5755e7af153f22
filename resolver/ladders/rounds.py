"""Rounds of the optimiser's own search, each on the relaxation as far as it has been read."""

import time
from collections.abc import Callable, Sequence

from moco import Solution, Status
from moco.interface import Budget, Method, Search, Sum, run
from resolver.goal import Goal
from resolver.ladders.findings import Findings
from resolver.ladders.relaxation import Choice, Relaxation

Offer = Callable[[Choice, Callable[[int], int]], None]

ROUND_SECONDS = 0.3
"""And half the time spent so far: what a round may take once it is plain that more must be read."""


def search_in_rounds(
    goal: Goal,
    relaxation: Relaxation,
    findings: Findings,
    offer: Offer,
    method: Method,
    budget: Budget,
    cores: int | None,
) -> None:
    """Until a round ends with real plans alone. What it has proven of the relaxation then holds for them."""
    started = time.monotonic()
    while True:
        this = _Round(relaxation, findings, offer, budget, ROUND_SECONDS + (time.monotonic() - started) / 2)
        outcome = run(method, Search(this.problem, goal.levels, goal.pareto, this, this.follow, cores))
        if outcome.status is Status.UNSATISFIABLE:
            return findings.refute()
        proven = [solution.values for solution in outcome.solutions if solution.proven]
        if goal.pareto and proven and this.is_settled(outcome.solutions):
            findings.prove(proven, whole=outcome.status is Status.OPTIMAL and not this.doomed)
        if not this.doomed:
            return None
        choices = (this.choices[solution.values] for solution in outcome.solutions)
        relaxation.refine(dict.fromkeys(release for choice in choices for release in choice.unread))


class _Round(Budget):
    """A round, and its budget. While a best solution rests on unread releases, that ends after `seconds`."""

    def __init__(
        self, relaxation: Relaxation, findings: Findings, offer: Offer, whole: Budget, seconds: float
    ) -> None:
        super().__init__(seconds)
        self.problem = relaxation.problem()
        self.choices: dict[tuple[int, ...], Choice] = {}
        self.doomed = False
        self._relaxation = relaxation
        self._findings = findings
        self._offer = offer
        self._whole = whole
        self._priorities = [Sum.of(total) for total in self.problem.priorities]

    def remaining(self) -> float:
        return 0.0 if self.doomed and not super().remaining() else self._whole.remaining()

    def follow(self, search: Search) -> None:
        for solution in search.solutions:
            if solution.values not in self.choices:
                value = solution.assignment.__getitem__
                choice = self.choices[solution.values] = self._relaxation.choice(value)
                if not choice.unread:
                    self._offer(choice, value)
        self.doomed = any(self.choices[solution.values].unread for solution in search.solutions)
        if search.lower_bound and self.is_settled(search.solutions):
            self._findings.raise_bound(search.lower_bound)

    def is_settled(self, solutions: Sequence[Solution]) -> bool:
        """Whether a real plan has these solutions' priorities. They are the least once there is evidence."""
        if not self._priorities or not solutions:
            return not self._priorities
        return self._findings.attains([total.value(solutions[0].assignment) for total in self._priorities])
