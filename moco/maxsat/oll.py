"""Core-guided minimisation of one sum.

Morgado, Dodaro and Marques-Silva, "Core-Guided MaxSAT with Soft Cardinality Constraints", 2014.

Every penalty is assumed false. A core says that one of its penalties must be paid: its least weight moves
into the lower bound, and a totalizer's outputs stand for paying more than once. The sum always equals the
lower bound plus what remains, so it can be handed on in that form (core boosting).

The problem may grow between calls. A new clause only removes solutions and a new penalty only raises the sum,
so every core stays a core.
"""

from collections.abc import Callable, Sequence
from typing import Literal

from moco.encodings.totalizer import Totalizer
from moco.maxsat.store import Core, CoreStore
from moco.problem import Solution
from moco.sat.oracle import Oracle
from moco.search.state import Search
from moco.sums import Sum

Shrinking = Literal["none", "heuristic", "trim", "exact"]

_PROBES_PER_CHECK = 512
"""So many probes pass between two looks at the budget, since a look costs as much as a probe."""


def shrink_core(
    oracle: Oracle, core: list[int], assumptions: Sequence[int], shrinking: Shrinking
) -> list[int]:
    """A subset that is still a core. It is empty if the assumptions turn out to fail alone."""
    if shrinking != "none" and len(core) > 2:
        core = oracle.trim(core, assumptions)
    if shrinking == "exact" and len(core) > 1:
        core = oracle.shrink(core, assumptions, oracle.tuning.side_conflicts)
    elif shrinking == "trim" and oracle.tuning.long_core < len(core) < oracle.tuning.hopeless_core:
        # Long cores make totalizers that later cores drag along. A quick refusal shows most spare members.
        propagations = oracle.tuning.shrink_propagations * (15 + len(core))
        core = oracle.shrink(core, assumptions, oracle.tuning.side_conflicts, propagations)
    return core


class Oll:
    """Minimises `total` on `oracle`. Its cores stay valid as long as the constraints only tighten.

    Wherever it is stopped, the sum is `lower`, plus `weights`, plus what the pending cores cost beyond one
    member each. So `lower` and `weights` are always sound, and whatever needs the whole sum relaxes first.
    """

    def __init__(
        self,
        search: Search,
        oracle: Oracle,
        total: Sum,
        shrinking: Shrinking = "trim",
        exhaust: bool = False,
        exact: bool = False,
        store: CoreStore | None = None,
    ) -> None:
        """Minimisers on one oracle may share a `store`."""
        self.total = total
        self.lower = total.offset
        self.weights = dict(total.weights)
        """The penalties that remain, but for totalizer outputs that lower ones imply to be false."""
        self._search = search
        self._oracle = oracle
        self._shrinking = shrinking
        self._exhaust = exhaust
        self._store = store or CoreStore(oracle, exact)
        self._probed = frozenset[int]()
        self._shares = store is not None
        self._unopened: dict[Totalizer, tuple[int, int]] = {}  # each output above the count has the weight
        self._last_outputs: dict[int, Totalizer] = {}  # those at the counts
        self._pending: list[tuple[Core, int]] = []  # cores and weights that await their totalizers

    def minimise(
        self,
        assumptions: Sequence[int] = (),
        *,
        known: Solution | None = None,
        harden: bool = False,
        on_bound: Callable[[int], None] | None = None,
    ) -> Solution | None:
        """A best solution under the assumptions, or `None` if there is none.

        `known` is a solution to beat. With `harden`, clauses may cut off solutions that are not optimal.
        """
        self._relax(assumptions)
        best, upper = known, self.total.value(known.assignment) if known else self.total.maximum + 1
        threshold = self._stratum(max(self.weights.values(), default=0) + 1)
        while self.lower < upper:
            if not self._harvest(assumptions, threshold):
                return None
            solution = self._search.record(self._oracle.assignment())
            self._oracle.budget.check(3 * len(self.weights))
            value = self.total.value(solution.assignment)
            if value <= upper:
                best, upper = solution, value
            if on_bound:
                on_bound(self.lower)
            if not self._pending:
                threshold = self._stratum(threshold)
            self._relax(assumptions)
            if harden:
                self.harden(upper - self.lower)
        return best

    def reach(
        self, assumptions: Sequence[int], upper: int, stratify: bool, enough: Callable[[], bool] | None = None
    ) -> bool:
        """Like `minimise`, but it reads no model. True if the minimum is below `upper`: the oracle has one.

        Otherwise `lower` ends at `upper` or above, as it also may where the assumptions have no solution.
        `enough` is asked whenever the oracle has a model on the way, and can end it sooner, with False.
        """
        self._relax(assumptions)
        threshold = self._stratum(max(self.weights.values(), default=0) + 1) if stratify else 1
        while self.lower < upper:
            if not self._harvest(assumptions, threshold):
                self.lower = max(self.lower, upper)
            elif not self._pending and min(self.weights.values(), default=threshold) >= threshold:
                return self.lower < upper
            elif enough and enough():
                upper = self.lower
            elif not self._pending:
                threshold = self._stratum(threshold)
            self._relax(assumptions)
        return False

    def charge(self, weight: int, literal: int) -> None:
        """Add a positive weight to the sum while `literal` is true. Then use `step`, and not `minimise`."""
        self.weights[literal] = self.weights.get(literal, 0) + weight

    def step(self) -> bool:
        """Take one batch of cores, until the oracle has a model with no penalty left. False if it has none.

        A problem that is about to grow is not worth solving exactly, so the model may cost more than `lower`.
        """
        self._relax(())
        threshold = self._stratum(max(self.weights.values(), default=0) + 1)
        while self._harvest((), threshold):
            if min(self.weights.values(), default=threshold) >= threshold:
                return True
            threshold = self._stratum(threshold)
        return False

    @property
    def exact(self) -> bool:
        """After a step that found a model: whether it costs just `lower`."""
        return not self._pending

    def add(self, other: "Oll", factor: int) -> None:
        """Add a multiple of another's sum, with all that its cores have shown. They must share a store."""
        other._relax(())
        self.lower += factor * other.lower
        weights = self.weights
        if weights or factor > 1:
            for penalty, weight in other.weights.items():
                weights[penalty] = weights.get(penalty, 0) + factor * weight
        else:
            weights.update(other.weights)
        for totalizer, (count, weight) in other._unopened.items():
            self._defer(totalizer, count, factor * weight)
        self._probed = self._probed or other._probed
        self._oracle.budget.check(2 * len(other.weights) + 10 * len(other._unopened))

    def optimum(self) -> list[int]:
        """After `minimise`: literals that hold the sum at its minimum, and lose no optimal solution."""
        self._relax(())
        return [-penalty for penalty in self.weights]

    def reformulated(self) -> Sum:
        """The same sum, counted from the lower bound up, even if `minimise` was stopped."""
        self._relax(())
        terms = [(weight, penalty) for penalty, weight in self.weights.items()]
        for totalizer, (count, weight) in self._unopened.items():
            while (output := totalizer.at_least(count := count + 1)) != -self._oracle.true:
                terms.append((weight, output))
        return Sum(terms, self.lower)

    def harden(self, gap: int) -> bool:
        """Forbid the penalties that no solution within `gap` of the lower bound pays. False if none."""
        heavy = [penalty for penalty, weight in self.weights.items() if weight > gap]
        self._oracle.add_all([(-penalty,) for penalty in heavy])
        for penalty in heavy:
            del self.weights[penalty]
            if totalizer := self._last_outputs.pop(penalty, None):
                del self._unopened[totalizer]
        return bool(heavy)

    def _stratum(self, above: int) -> int:
        """The least weight of the next, lighter batch of penalties."""
        return max((weight for weight in self.weights.values() if weight < above), default=0) // 2 + 1

    def _harvest(self, assumptions: Sequence[int], threshold: int) -> bool:
        """Take cores until the penalties left can all be false. False if the assumptions alone fail."""
        oracle, fixed, weights = self._oracle, list(assumptions), self.weights
        soft = [-penalty for penalty, weight in weights.items() if weight >= threshold]
        if oracle.solve(fixed + soft):
            return True
        self._recall(fixed, threshold)
        soft = [-penalty for penalty, weight in weights.items() if weight >= threshold]
        # Most cores lie among the members of earlier ones, which spares passing every assumption.
        suspects = self._store.suspects
        window = [literal for literal in soft if literal in suspects]
        while oracle.propagate(fixed + window) is None and not oracle.solve(fixed + window):
            if not self._take_core(window, fixed, threshold):
                return False
        soft = [literal for literal in soft if weights.get(-literal, 0) >= threshold]
        soft.sort(key=suspects.__contains__, reverse=True)
        while not oracle.solve(fixed + soft):
            if not self._take_core(soft, fixed, threshold):
                return False
        return True

    def _take_core(self, window: list[int], fixed: list[int], threshold: int) -> bool:
        """Pay for the oracle's core, and drop from `window` what that uses up. False if the core is empty."""
        given, blamed = set(fixed), self._oracle.core()
        core = [literal for literal in blamed if literal not in given]
        if core:
            # Resuming after the assumption that failed spares propagating those before it once more.
            resume = window.index(core[0]) + 1
            window[:] = window[resume:] + window[:resume]
            self._store.suspects.update(core)
            size, core = len(core), shrink_core(self._oracle, core, fixed, self._shrinking)
        if not core:
            return False
        penalties = tuple(-literal for literal in core)
        self._pay(penalties)
        if self._shares:
            self._store.add(penalties, given.intersection(blamed) if len(core) == size else given)
        for literal in core:
            if self.weights.get(-literal, 0) < threshold:
                window.remove(literal)
        return True

    def _recall(self, fixed: list[int], threshold: int) -> None:
        """Pay for the cores that need no SAT call: those that propagation shows, and those found before."""
        oracle, weights = self._oracle, self.weights
        for penalty in (fixed and oracle.propagate(fixed)) or ():
            if penalty in weights:
                self._pay((penalty,))
        batch = {penalty for penalty, weight in weights.items() if weight >= threshold}
        untried = sorted(batch - self._probed)
        self._probed = self._probed.union(untried)
        pairs = []
        harmless: set[int] = set()  # implied by a probe that showed nothing, so theirs would show no more
        for position, penalty in enumerate(untried):
            if not position % _PROBES_PER_CHECK:
                oracle.budget.check(10 * min(_PROBES_PER_CHECK, len(untried)))
            if -penalty in harmless:
                continue
            implied = self._store.implied(penalty)
            if implied is None:
                self._pay((penalty,))
            elif not batch.isdisjoint(implied):
                pairs.append((penalty, [literal for literal in implied if literal in batch]))
            else:
                harmless.update(implied)
        # A penalty with few partners goes first, or others would use them up.
        for penalty, partners in sorted(pairs, key=lambda pair: len(pair[1])):
            for partner in partners:
                if weights.get(penalty, 0) < threshold:
                    break
                if weights.get(partner, 0) >= threshold:
                    self._pay((penalty, partner) if penalty < partner else (partner, penalty))
        for core in self._store.under(fixed):
            if batch.issuperset(core) and all(weights.get(penalty, 0) >= threshold for penalty in core):
                self._pay(core)

    def _pay(self, core: Core) -> None:
        least = min(map(self.weights.__getitem__, core))
        self.lower += least
        for penalty in core:
            self.weights[penalty] -= least
            if not self.weights[penalty]:
                del self.weights[penalty]
        if len(core) > 1 or core[0] in self._last_outputs:
            self._pending.append((core, least))

    def _relax(self, assumptions: Sequence[int]) -> None:
        for core, weight in self._pending:
            for penalty in core:
                if totalizer := self._last_outputs.pop(penalty, None):
                    self._open(totalizer, *self._unopened.pop(totalizer))
            if len(core) > 1:
                totalizer, count = self._store.totalizer(core), 1
                while self._exhaust and count < len(core):
                    within = [*assumptions, -totalizer.at_least(count + 1)]
                    if self._oracle.attempt(within, self._oracle.tuning.side_conflicts) is not False:
                        break
                    count += 1
                    self.lower += weight
                self._open(totalizer, count, weight)
        self._pending.clear()

    def _open(self, totalizer: Totalizer, paid: int, weight: int) -> None:
        """Charge `weight` for each of the totalizer's inputs beyond `paid`."""
        output = totalizer.at_least(paid + 1)
        if output != -self._oracle.true:
            self.weights[output] = self.weights.get(output, 0) + weight
            if totalizer.maximum > 2:
                self._store.suspects.add(-output)
            if totalizer.maximum > paid + 1:
                self._defer(totalizer, paid + 1, weight)

    def _defer(self, totalizer: Totalizer, count: int, weight: int) -> None:
        """Charge for the outputs above `count`, which can wait while that one is an open penalty."""
        if totalizer in self._unopened:
            del self._last_outputs[totalizer.at_least(self._unopened[totalizer][0])]
            (low, lighter), (count, weight) = sorted([self._unopened[totalizer], (count, weight)])
            for output in map(totalizer.at_least, range(low + 1, count + 1)):
                self.weights[output] = self.weights.get(output, 0) + lighter
            weight += lighter
        self._unopened[totalizer] = count, weight
        self._last_outputs[totalizer.at_least(count)] = totalizer
