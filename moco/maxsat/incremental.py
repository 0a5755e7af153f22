"""OLL on a problem that keeps growing: new variables, new clauses and new penalties between calls.

Morgado, Dodaro and Marques-Silva, "Core-Guided MaxSAT with Soft Cardinality Constraints", 2014.

A new clause only removes solutions and a new penalty only raises the sum, so every core stays a core. The
invariant, at every point where a call can stop: the sum is at least `lower` plus the open penalties.
"""

from moco.encodings.totalizer import Totalizer
from moco.sat.oracle import Oracle


class IncrementalOll:
    """Minimises a sum on `oracle`, to which the caller may add clauses at any time.

    It goes in steps, since a problem that is about to grow is not worth solving exactly.
    """

    def __init__(self, oracle: Oracle) -> None:
        self.lower = 0
        self._oracle = oracle
        self._patience = oracle.tuning.step_conflicts
        self._due = 0  # the weight of the penalties that are true in every solution
        self._charged: dict[int, int] = {}  # the other penalties, with their whole weights
        self._open: dict[int, int] = {}
        self._outputs: dict[int, tuple[Totalizer, int, int]] = {}  # totalizer, count, weight
        self._pending: list[tuple[list[int], int]] = []  # cores and weights that await their totalizers
        self._unprobed: list[int] = []
        self._held = False

    def charge(self, weight: int, literal: int) -> None:
        """Add a positive weight to the sum while `literal` is true."""
        if self._held:
            self._oracle.add((-literal,))
        else:
            self._charged[literal] = self._charged.get(literal, 0) + weight
            self._open[literal] = self._open.get(literal, 0) + weight
            self._unprobed.append(literal)

    def step(self) -> bool | None:
        """Take cores until the oracle has a model with no open penalty. False if it has no model at all.

        `None` if that took too many conflicts. Cores of an earlier, looser problem are the usual cause, as
        their totalizers burden every later core, so they are forgotten. The next step has more patience.
        """
        self._probe()
        self._relax()
        limit = self._oracle.conflicts + self._patience
        threshold = max(self._open.values(), default=0) + 1
        while True:
            lighter = (weight for weight in self._open.values() if weight < threshold)
            threshold = max(max(lighter, default=0) // (self._oracle.tuning.stratum_ratio + 1), 1)
            found = self._harvest(threshold, limit)
            if found is None:
                self._patience = 2 * self._patience + 1
                self.lower, self._open = self._due, dict(self._charged)
                self._outputs, self._pending = {}, []
            if not found or min(self._open.values(), default=threshold) >= threshold:
                return found

    @property
    def exact(self) -> bool:
        """After a step that found a model: whether the sum is at `lower` wherever `assumptions` hold."""
        return not self._pending

    def assumptions(self) -> list[int]:
        """Literals that keep every open penalty false."""
        return [-penalty for penalty in self._open]

    def hold(self) -> None:
        """While `exact`: keep the sum at `lower` for good, whatever is charged later."""
        self._oracle.add_all([(literal,) for literal in self.assumptions()])
        self._open.clear()
        self._held = True

    def _probe(self) -> None:
        """Pay for the new penalties that propagation alone shows to be due, with no SAT call each."""
        while self._unprobed:
            penalty = self._unprobed.pop()
            if penalty in self._open and self._oracle.propagate((-penalty,)) is None:
                self._pay([penalty])

    def _harvest(self, threshold: int, limit: int) -> bool | None:
        """Take cores until the open penalties from `threshold` up can all be false."""
        oracle, weights, width = self._oracle, self._open, self._oracle.tuning.step_window + 1
        while True:
            soft = [-penalty for penalty, weight in weights.items() if weight >= threshold]
            found = self._attempt(soft, limit)
            if found is not False or not self._take_core():
                return found
            # Most cores are local and propagation finds them, so windows spare passing every assumption.
            for start in range(0, len(soft), width):
                window = soft[start : start + width]
                while oracle.propagate(window) is None:
                    window = [literal for literal in window if weights.get(-literal, 0) >= threshold]
                    if oracle.propagate(window) is not None or self._attempt(window, limit) is not False:
                        break
                    if not self._take_core():
                        return False

    def _attempt(self, assumptions: list[int], limit: int) -> bool | None:
        left = limit - self._oracle.conflicts
        return self._oracle.attempt(assumptions, left) if left > 0 else None

    def _take_core(self) -> bool:
        """Shrink the oracle's core and pay for it. False if it is empty."""
        oracle = self._oracle
        core = oracle.core()
        if len(core) > 1 and oracle.propagate(core) is None:
            for spare in list(core) if len(core) < oracle.tuning.hopeless_core else ():
                rest = [literal for literal in core if literal != spare]
                if oracle.propagate(rest) is None:
                    core = rest
        elif len(core) > 2:
            core = oracle.shrink(oracle.trim(core), (), oracle.tuning.step_shrink_conflicts)
        if core:
            self._pay([-literal for literal in core])
        return bool(core)

    def _pay(self, core: list[int]) -> None:
        weights = self._open
        least = min(map(weights.__getitem__, core))
        self.lower += least
        for penalty in core:
            weights[penalty] -= least
            if not weights[penalty]:
                del weights[penalty]
        if len(core) == 1:
            self._oracle.add(core)
            self._due += self._charged.pop(core[0], 0)
        if len(core) > 1 or core[0] in self._outputs:
            self._pending.append((core, least))

    def _relax(self) -> None:
        """Open a penalty for paying each core once more than has been counted."""
        for core, weight in self._pending:
            for penalty in core:
                if penalty in self._outputs:
                    self._open_next(*self._outputs.pop(penalty))
            if len(core) > 1:
                self._open_next(Totalizer(self._oracle, dict.fromkeys(core, 1)), 1, weight)
        self._pending.clear()

    def _open_next(self, totalizer: Totalizer, paid: int, weight: int) -> None:
        output = totalizer.at_least(paid + 1)
        if output != -self._oracle.true:
            self._open[output] = weight
            self._outputs[output] = (totalizer, paid + 1, weight)
