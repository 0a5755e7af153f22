"""Solve the relaxation, read the releases that its best solution rests on, and solve again.

A lexicographic order stays on one solver, whose cores outlive each reading. Other orders, caps and hard cases
go in rounds: each hands what has been read to the optimiser's own search.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

from criteria import Criteria, Scene
from moco import Status
from moco.interface import Budget, Defect, Expired, IncrementalOll, Method, Oracle
from resolver.goal import Goal
from resolver.ladders.bill import Bill
from resolver.ladders.findings import Findings
from resolver.ladders.prices import can_price
from resolver.ladders.relaxation import Choice, Relaxation, SideBySideError
from resolver.ladders.rounds import search_in_rounds
from resolver.result import Answer, Listeners

HARD_CONFLICTS = 20_000
"""Past so many the problem is hard and not merely large, and the optimiser's own methods do better."""
_TIDYING_CONFLICTS = 200
_SHARE_BEFORE_ANY_PLAN = 1 / 3  # of the budget, after which a plan matters more than the proof


def search_ladders(
    goal: Goal, method: Method, budget: Budget, listeners: Listeners, cores: int | None
) -> Answer | None:
    """`None` if a measure or a name turns out to be one that ladders cannot express."""
    if not can_price(goal):
        return None
    findings = Findings(goal, budget, listeners)
    try:
        search = _LadderSearch(goal, budget, findings)
        if not search.by_cores():
            search_in_rounds(goal, search.relaxation, findings, search.offer, method, budget, cores)
    except SideBySideError:
        return None
    except Expired:
        pass
    return findings.answer()


def find_any_plan(scene: Scene, budget: Budget) -> Status:
    """Whether the request is `FEASIBLE` or `UNSATISFIABLE`, by as few readings as will show it."""
    goal = Goal(scene, Criteria("lex", ()))
    findings = Findings(goal, budget, Listeners())
    with suppress(Expired):
        _LadderSearch(goal, budget, findings).find_any_plan()
    status = findings.answer().status
    return Status.FEASIBLE if findings else status


class _Level:
    """Some bills, added up in one minimiser."""

    def __init__(self, oracle: Oracle, bills: Sequence[Bill]) -> None:
        self.minimiser = IncrementalOll(oracle)
        self.bills = bills
        self._charged = [0] * len(bills)

    @property
    def lower(self) -> int:
        return self.minimiser.lower + sum(bill.offset for bill in self.bills)

    def update(self) -> None:
        for index, bill in enumerate(self.bills):
            for weight, literal in bill.terms[self._charged[index] :]:
                self.minimiser.charge(weight, literal)
            self._charged[index] = len(bill.terms)


class _LadderSearch:
    def __init__(self, goal: Goal, budget: Budget, findings: Findings) -> None:
        self._goal = goal
        self._budget = budget
        self._findings = findings
        self._hurry_below = budget.remaining() * (1 - _SHARE_BEFORE_ANY_PLAN)
        self._oracle = Oracle(0, budget)
        self._oracle.forgo_forks()
        self.relaxation = Relaxation(goal, self._oracle, budget)
        self._thrifty = goal.scene.universe.fetches
        self._levels: list[_Level] = []
        self._added = 0

    def by_cores(self) -> bool:
        """True if that has settled it. If not, much of what the rounds need has at least been read."""
        goal, bills = self._goal, self.relaxation.bills
        first = len(goal.priorities)
        if goal.caps:
            return self._descend(bills, lambda lower: None, exact=False) is False
        optima: list[int] = []

        def state(lower: int) -> None:
            if len(optima) >= first:
                self._findings.raise_bound([*optima[first:], lower])

        for bill in bills if goal.criteria.order == "lex" else bills[:first]:
            found = self._descend([bill], state, exact=True)
            if not found:
                return found is False
            optima.append(self._levels[-1].lower)
            self._levels[-1].minimiser.hold()
            if len(optima) == first and not self._findings.attains(optima):
                raise Defect(f"no plan has the priorities {optima}, which were said to be reached")
        return (
            len(optima) == len(bills)
            or self._descend(bills[first:], lambda lower: None, exact=False) is False
        )

    def _descend(self, bills: Sequence[Bill], state: Callable[[int], None], exact: bool) -> bool | None:
        """Step and read until a model is a plan, and if `exact` a best one. `None` if that is too hard."""
        level = _Level(self._oracle, bills)
        self._levels.append(level)
        while self._oracle.conflicts <= HARD_CONFLICTS:
            if not self._findings and not self._goal.caps and self._budget.remaining() < self._hurry_below:
                self._hurry_below = 0
                self.find_any_plan()
            self._update()
            found = level.minimiser.step()
            if found is None:
                continue
            if not found:
                self._findings.refute()
                return False
            state(level.lower)
            choice = self._model_choice()
            if choice.unread and (wishes := self.relaxation.no_older(bills[0])):
                choice = self._leaning(level.minimiser.assumptions(), wishes) or choice
            if choice.unread:
                self.relaxation.refine(choice.unread, self._thrifty)
            elif level.minimiser.exact or not exact:
                self.offer(choice, [0, *self._oracle.model()].__getitem__)
                return True
            elif not self._findings:
                self.offer(choice, [0, *self._oracle.model()].__getitem__)
        return None

    def find_any_plan(self) -> None:
        """As a backtracking resolver would: newest first, and older only where that fails."""
        while choice := self._leaning([], self.relaxation.no_older(None)):
            if not choice.unread:
                return self.offer(choice, [0, *self._oracle.model()].__getitem__)
            self.relaxation.refine(choice.unread, self._thrifty)
        return self._findings.refute()

    def _leaning(self, fixed: list[int], wishes: list[int]) -> Choice | None:
        """A model under `fixed` in which many of the wishes hold, or `None` if there is no model."""
        self._update()
        remaining = dict.fromkeys(wishes)
        while not self._oracle.solve([*fixed, *remaining]):
            failed = [literal for literal in self._oracle.core() if literal in remaining]
            if not failed:
                return None
            del remaining[failed[0]]
        return self._model_choice()

    def _update(self) -> None:
        """Give the solver what has been read since, and have it try the start, and else the newest, first."""
        oracle, clauses = self._oracle, self.relaxation.clauses
        oracle.add_all(clauses[self._added :])
        self._added = len(clauses)
        for level in self._levels:
            level.update()
        oracle.prefer([*range(-oracle.last, 0), *self.relaxation.preferred(displaced=False)])

    def _model_choice(self) -> Choice:
        return self.relaxation.choice([0, *self._oracle.model()].__getitem__)

    def offer(self, choice: Choice, value: Callable[[int], int]) -> None:
        """Hand in a plan, less the changes that it makes for no gain."""
        if not self._goal.frugal:
            penalties = (literal for bill in self.relaxation.bills for _, literal in bill.terms)
            spared = [-literal for literal in penalties if (value(abs(literal)) > 0) != (literal > 0)]
            assumptions = [*self.relaxation.undoing(choice.read), *spared]
            self._update()
            self._oracle.prefer(self.relaxation.preferred())
            if self._oracle.attempt(assumptions, _TIDYING_CONFLICTS):
                choice = self._model_choice()
        self._findings.offer(choice.read)
