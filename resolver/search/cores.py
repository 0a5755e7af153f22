"""OLL on one solver that grows with the encoding, so that its cores outlive each reading."""

from collections.abc import Callable, Sequence

from criteria.measures.lock import LockMeasure
from criteria.measures.releases import LastResorts
from criteria.order import Cost
from cudf_parser import Package
from moco.interface import OUT_OF_CONFLICTS, Budget, Oll, Oracle, Search, Sum
from resolver.encoding.costs import CostTerms
from resolver.encoding.encoder import Encoding, ModelPackages, Place
from resolver.encoding.names import Ladder
from resolver.search.probing import Prober, is_deep
from resolver.search.reading import Reader
from resolver.search.stage import Stage

HARD_CONFLICTS = 20_000
"""After so many conflicts the problem is hard and not merely large, and rounds do better."""
PROBING_CONFLICTS = 500
"""Probing gives up after so many conflicts, since the proof must find the same cores again."""
STEP_CONFLICTS = 300
"""If one step needs more conflicts, OLL drops its earlier cores, and starts again with twice the limit."""
WORK_BEFORE_ANY_PLAN = 3_000_000
"""A search that has no plan after this much work, about half a second, stops to find any plan."""
READINGS_BEFORE_ANY_PLAN = 100
"""A search that has no plan after so many round trips to a provider does the same."""


def keeps_to_lock(cost: Cost) -> bool:
    """Whether a valid lock, as it stands, pays nothing of a cost."""
    return all(weight > 0 and isinstance(each, LockMeasure | LastResorts) for weight, each in cost)


class _GrowingOracle(Oracle):
    """Holds an encoding's clauses, and shares its count of variables."""

    def __init__(self, encoding: Encoding, budget: Budget) -> None:
        self._encoding = encoding
        self._given = self._groups = 0
        super().__init__(0, budget)
        self.forget_clauses()

    def fresh(self) -> int:
        self._last = self._encoding.fresh()
        return self._last

    def catch_up(self) -> None:
        encoding = self._encoding
        self.add_all(encoding.clauses[self._given :])
        for group in encoding.at_most_one[self._groups :]:
            self.add_at_most_one(group)
        self._given, self._groups, self._last = (
            len(encoding.clauses),
            len(encoding.at_most_one),
            encoding.variables,
        )


class _Terms:
    """Gives each term of some growing sums once."""

    def __init__(self, sums: Sequence[CostTerms]) -> None:
        self._given = dict.fromkeys(sums, 0)

    def take(self) -> list[tuple[int, int]]:
        new = [term for total, given in self._given.items() for term in total.terms[given:]]
        self._given = {total: len(total.terms) for total in self._given}
        return new


class CoreSearch:
    """It gives up after so many `conflicts`.

    If `guessing`, it adds a `Prober`'s guesses to its clauses, and so finds plans but proves no bound.
    """

    def __init__(
        self,
        encoding: Encoding,
        reader: Reader,
        budget: Budget,
        conflicts: int | None = None,
        guessing: bool = False,
    ) -> None:
        self.encoding = encoding
        self._conflicts = HARD_CONFLICTS if conflicts is None else conflicts
        self._sparing = encoding.scene.universe.fetches and not encoding.scene.universe.is_local
        self._prober = Prober(encoding, self._is_possible) if guessing else None
        self._may_probe = self._sparing and not guessing
        self._reader = reader
        self._oracle = _GrowingOracle(encoding, budget)
        self._held: list[_Terms] = []
        self._sought_any_plan = guessing
        self._readings = 0
        self._guessed: list[Package] | None = None  # the best plan that probing has found

    def settle(self, stage: Stage) -> None:
        """Minimise the stage's sums in turn, unless that is hard."""
        search = stage.search
        self._begin(stage)
        if len(self._held) < stage.first:  # the priorities were too hard to be held here
            return
        optima: list[int] = []
        for total in self.encoding.sums[stage.first : stage.last]:
            least = self._minimise(stage, [total], lambda lower: search.raise_bound([*optima, lower]))
            if least is None:
                return
            optima.append(least)
            search.settle(optima)

    def find_near_plan(self, stage: Stage) -> None:
        """Read up to a plan in which the total of all the sums is low, as a start for rounds."""
        self._begin(stage)
        self._minimise(stage, self.encoding.sums[len(self._held) :], None)

    def _begin(self, stage: Stage) -> None:
        stage.search.note("cores")
        if self._guessed is not None:
            stage.offer(self._guessed)
        elif stage.goal.lock and not stage.search.incumbent:
            # If the lock is valid, the plan nearest to it reads nothing but its pins.
            sums = zip(self.encoding.sums, stage.goal.sums, strict=True)
            self._minimise(stage, [total for total, cost in sums if keeps_to_lock(cost)], None)

    def _minimise(
        self, stage: Stage, sums: Sequence[CostTerms], on_bound: Callable[[int], None] | None
    ) -> int | None:
        """The least total of some sums, which is then held. Without `on_bound`, it stops at any real plan."""
        oracle, search, patience = self._oracle, stage.search, STEP_CONFLICTS
        minimiser, terms, level = Oll(search, oracle, Sum(())), _Terms(sums), len(self._held) - stage.first
        had_plan = search.incumbent is not None
        while oracle.conflicts <= self._conflicts:
            late = oracle.budget.work > WORK_BEFORE_ANY_PLAN or self._readings > READINGS_BEFORE_ANY_PLAN
            if late and not (search.incumbent or self._sought_any_plan):
                self._sought_any_plan = True
                self.find_any_plan(stage)
            self._catch_up()
            for weight, literal in terms.take():
                minimiser.charge(weight, literal)
            found = oracle.limited(patience, minimiser.step)
            if found is OUT_OF_CONFLICTS:
                # The totalizers of an earlier, looser problem are the usual cause, as they burden each core.
                minimiser, terms, patience = Oll(search, oracle, Sum(())), _Terms(sums), 2 * patience + 1
                continue
            if not found:
                if not self._prober:
                    search.refute()
                return None
            lower = minimiser.lower + sum(total.offset for total in sums)
            if on_bound:
                on_bound(lower)
            choice = self._choice()
            if choice.unread and (wanted := self._reader.no_older(sums[0])):
                choice = self._model_with([-penalty for penalty in minimiser.weights], wanted) or choice
            if not choice.unread:
                stage.offer(choice.read)
            elif not (on_bound and search.incumbent and search.best.values[level] <= lower):
                self._read_more(stage, choice.unread)
                if on_bound or had_plan or not search.incumbent:  # or else probing has found a first plan
                    continue
            if not on_bound:
                return None
            if minimiser.exact:
                oracle.add_all([(literal,) for literal in minimiser.optimum()])
                self._held.append(terms)
                return lower
        return None

    def find_any_plan(self, stage: Stage) -> None:
        """As a backtracking resolver would: newest first, and older only where that fails."""
        while choice := self._model_with([], self._reader.no_older(None)):
            if not choice.unread:
                return stage.offer(choice.read)
            self._reader.refine(choice.unread, self._sparing)
        return stage.search.refute()

    def _read_more(self, stage: Stage, unread: Sequence[Place]) -> None:
        self._readings += self._sparing
        if self._may_probe and any(is_deep(name, place, self._is_possible) for name, place in unread):
            self._may_probe = False
            self._probe(stage)
        else:
            self._reader.refine(unread, self._sparing, self._prober.spread if self._prober else None)

    def _probe(self, stage: Stage) -> None:
        """Search under guesses, on a solver of its own, and hand the plans to the stage."""
        encoding, goal, budget = self.encoding, stage.goal._replace(caps=()), self._oracle.budget

        def hand_over(search: Search) -> None:
            if search.incumbent:
                self._guessed = list(guessed.best_packages())
                stage.offer(self._guessed)

        guessed = Stage(
            goal, encoding, (), [[index] for index in range(len(goal.sums))], False, budget, hand_over
        )
        guesser = CoreSearch(encoding, self._reader, budget, PROBING_CONFLICTS, guessing=True)
        for total in encoding.sums[: guessed.last]:
            # A plan leaves out what only a wrong guess needs, so it could beat any bound.
            if guesser._minimise(guessed, [total], lambda _: None) is None:
                break
        for package in self._guessed or ():
            if guesser._prober and (name := encoding.names[package.name]) in guesser._prober.probed:
                self._reader.targets[name] = name.place(package)

    def _is_possible(self, ladder: Ladder, place: int) -> bool:
        """False if propagation alone shows that a name cannot be installed at a place."""
        inside = [-literal for literal in ladder.outside(place, place)]
        self._oracle.catch_up()  # with any new rungs
        return self._oracle.propagate(inside) is not None

    def _model_with(self, fixed: list[int], wanted: list[int]) -> ModelPackages | None:
        """A model under `fixed` in which many of `wanted` hold, or `None` if there is no model."""
        self._catch_up()
        remaining = dict.fromkeys(wanted)
        while not self._oracle.solve([*fixed, *remaining]):
            failed = [literal for literal in self._oracle.core() if literal in remaining]
            if not failed:
                return None
            del remaining[failed[0]]
        return self._choice()

    def _catch_up(self) -> None:
        """Give the solver what has been read, and have it try first what is installed, or else newest."""
        oracle = self._oracle
        guesses = self._prober.guesses() if self._prober else []
        oracle.catch_up()
        oracle.add_all(guesses)
        oracle.add_all([(-literal,) for terms in self._held for _, literal in terms.take()])
        oracle.prefer([*range(-oracle.last, 0), *self._reader.preferred()])

    def _choice(self) -> ModelPackages:
        return self.encoding.choice([0, *self._oracle.model()].__getitem__)
