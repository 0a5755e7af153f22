"""moco's weighted sums, with a record of how each bound came about. The searches themselves keep none."""

from collections.abc import Sequence

from moco.encodings.totalizer import Totalizer
from moco.maxsat.oll import Oll
from moco.maxsat.store import Core, CoreStore
from moco.sat.oracle import Oracle
from moco.scalarisation.formula import Formula, Scalarisation
from moco.search.dominance import Point
from moco.search.state import Search
from moco.sums import Sum


class RecordedSum(Oll):
    """It began as the objectives times `factors`, gained multiples of `parts`, and paid for `cores`."""

    def __init__(self, search: Search, oracle: Oracle, total: Sum, store: CoreStore, factors: Point) -> None:
        super().__init__(search, oracle, total, store=store)
        self.factors = factors
        self.parts: list[tuple[int, RecordedSum]] = []
        self.cores: list[tuple[int, Core]] = []
        self.has_hardened = False
        self.is_refuted = False
        """Whether its assumptions turned out to have no solution."""

    def add(self, other: Oll, factor: int) -> None:
        assert isinstance(other, RecordedSum)
        self.parts.append((factor, other))
        super().add(other, factor)

    def harden(self, gap: int) -> bool:
        self.has_hardened = super().harden(gap)
        return self.has_hardened

    def _pay(self, core: Core) -> None:
        before = self.lower
        super()._pay(core)
        self.cores.append((self.lower - before, core))

    def _harvest(self, assumptions: Sequence[int], threshold: int) -> bool:
        self.is_refuted = self.is_refuted or not super()._harvest(assumptions, threshold)
        return not self.is_refuted


class RecordingStore(CoreStore):
    def __init__(self, oracle: Oracle) -> None:
        super().__init__(oracle)
        self.outputs: dict[int, tuple[Core, int]] = {}
        """For each output of a totalizer, the core that it counts, and how many it says are true."""

    def totalizer(self, core: Core) -> Totalizer:
        if core not in self._totalizers:
            self._totalizers[core] = _RecordingTotalizer(self._oracle, core, self.outputs)
        return self._totalizers[core]


class _RecordingTotalizer(Totalizer):
    def __init__(self, oracle: Oracle, core: Core, outputs: dict[int, tuple[Core, int]]) -> None:
        super().__init__(oracle, dict.fromkeys(core, 1))
        self._core, self._outputs = core, outputs

    def at_least(self, value: int) -> int:
        output = super().at_least(value)
        self._outputs[output] = self._core, value
        return output


class RecordingFormula(Formula):
    def __init__(self, search: Search, oracle: Oracle, totals: Sequence[Sum]) -> None:
        super().__init__(search, oracle, totals)
        self._store = self.store = RecordingStore(oracle)

    def scalarise(self, factors: Point) -> Scalarisation:
        total = super().scalarise(factors).minimiser.total
        return Scalarisation(factors, RecordedSum(self._search, self.oracle, total, self.store, factors))
