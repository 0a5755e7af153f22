"""The time that a search keeps back for its output. It is measured, by making and printing a few plans."""

import time
from collections.abc import Callable, Sequence

from moco import Solution
from resolver.plans.maker import PlanMaker
from resolver.result import Plan

GROWTH = 12
"""The output is first timed at so many plans, and again whenever the front has grown so many times."""
SAMPLE = 128
"""So many plans are enough to time."""
MARGIN = 1.25
"""The time that is kept back is the estimate times this."""


class Reserve:
    """The seconds for a front's output, as a fixed part and a part for each plan."""

    def __init__(self, maker: PlanMaker, output: Callable[[Sequence[Plan]], object] | None) -> None:
        self._maker = maker
        self._output = output
        self._due = GROWTH
        self._fixed = self._each = 0.0

    def seconds(self, solutions: Sequence[Solution], listed: int) -> float:
        """For `listed` plans, of which `solutions` are typical."""
        if listed >= self._due:
            self._due = GROWTH * listed
            sample = solutions[:: len(solutions) // SAMPLE + 1]
            one, many = self._time(sample[:1]), self._time(sample)
            self._fixed = min(one, many)
            self._each = (many - self._fixed) / max(len(sample) - 1, 1)
        return MARGIN * (self._fixed + self._each * listed)

    def _time(self, solutions: Sequence[Solution]) -> float:
        started = time.monotonic()
        plans = self._maker.make(solutions)
        if self._output:
            self._output(plans)
        return time.monotonic() - started
