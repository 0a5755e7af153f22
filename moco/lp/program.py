"""The linear program inside HiGHS: minimise t, with each sum at most its limit plus t times its step.

Its columns are t, and the shares of domains' values. A domain has none until a row or a bound mentions it,
and takes its value 0 until then. So the program holds only the part of the problem that good solutions touch.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, cast

import highspy
import numpy as np

from moco.lp.values import Flags, Floats, Indices, Values
from moco.sat.budget import Budget
from moco.scalarisation.tree import Stalled

_INFINITY = highspy.kHighsInf
_STATUS = highspy.HighsModelStatus
_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "presolve": "off",  # each solve starts from the last basis
    "simplex_dual_edge_weight_strategy": 2,  # steepest edge, since Devex can stall for thousands of pivots
    "simplex_iteration_limit": 500,  # between two looks at the budget
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # undoing it costs more pivots than it saves
    "dual_feasibility_tolerance": 1e-9,
}
_COLUMNS_PER_WORK = 10
"""One simplex iteration counts as a unit of work for so many columns."""


class Row(NamedTuple):
    """The shares of some values of `domains`, each times its coefficient, add up to `limit` at most."""

    values: Indices
    coefficients: Floats
    limit: int
    domains: Sequence[int]


class Multipliers(NamedTuple):
    """Factors from 0 up, for the sums and for some rows. They come from the duals, or from a Farkas ray."""

    sums: Floats
    rows: list[tuple[Row, float]]


@contextmanager
def scheduler() -> Iterator[None]:
    """HiGHS fixes its number of threads at a thread's first solve, so ours is set to one and undone after.

    A host's larger pool is used as it is. In a forked child its threads are gone, and a reset would crash.
    """
    highs = cast(Any, highspy).Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    has_no_pool = highs.run() != highspy.HighsStatus.kError
    try:
        yield
    finally:
        if has_no_pool:
            highs.resetGlobalScheduler(True)


class Program:
    """`costs` has a line for each sum, with what each value adds to it. Only `widest` values get columns."""

    def __init__(self, values: Values, costs: Floats, widest: Flags, budget: Budget) -> None:
        self._values, self._costs, self._widest, self._budget = values, costs, widest, budget
        self._highs: Any = cast(Any, highspy).Highs()  # its type stubs lack methods
        for option, setting in _OPTIONS.items():
            self._highs.setOptionValue(option, setting)
        nothing = np.zeros(0, np.int32), np.zeros(0)
        self._highs.addCol(1.0, -_INFINITY, _INFINITY, 0, *nothing)
        for _ in costs:
            self._highs.addRow(-_INFINITY, _INFINITY, 0, *nothing)
        self._rows: list[Row | None] = [None] * len(costs)  # `None` for those of the sums and the domains
        self._steps: Sequence[float] = ()
        self._entered = np.zeros(len(values.firsts), np.bool_)
        self._column_of = np.zeros(len(values.owners), np.int32)
        self._value_of = np.zeros(0, np.int32)  # for the columns after t
        self._lower = self._upper = np.zeros(0)
        self._enter(values.owners[(costs < 0).any(axis=0)].tolist())

    def aim(self, limits: Sequence[float], steps: Sequence[float]) -> None:
        for index, limit in enumerate(limits):
            self._highs.changeRowBounds(index, -_INFINITY, limit)
        if steps != self._steps:
            for index, step in enumerate(steps):
                self._highs.changeCoeff(index, 0, -step)
        self._steps = steps

    def add(self, rows: Sequence[Row]) -> None:
        self._enter(domain for row in rows for domain in row.domains)
        self._load(rows, -_INFINITY)
        self._rows += rows

    def solve(self, allowed: Flags) -> tuple[float, Floats, Multipliers]:
        """The least t with only the `allowed` values, or else infinity, and each value's share."""
        highs, values = self._highs, self._values
        self._restrict(allowed)
        status = _STATUS.kIterationLimit
        while status == _STATUS.kIterationLimit:
            highs.run()
            status, iterations = highs.getModelStatus(), highs.getInfo().simplex_iteration_count
            self._budget.check(5000 + len(self._value_of) * (30 + iterations) // _COLUMNS_PER_WORK)
        shares = np.zeros(len(values.owners))
        if status == _STATUS.kInfeasible:
            return np.inf, shares, self._multipliers(np.array(highs.getDualRay()[2]))
        if status != _STATUS.kOptimal:
            raise Stalled
        solution = highs.getSolution()
        columns = np.array(solution.col_value)
        shares[self._value_of] = columns[1:]
        shares[values.firsts] += 1 - np.add.reduceat(shares, values.firsts)
        return float(columns[0]), shares, self._multipliers(np.array(solution.row_dual))

    def _multipliers(self, duals: Floats) -> Multipliers:
        factors = np.where(np.isfinite(duals) & (duals < 0), -duals, 0)
        used = zip(np.flatnonzero(factors).tolist(), factors[factors > 0].tolist(), strict=True)
        rows = [(row, factor) for index, factor in used if (row := self._rows[index])]
        return Multipliers(factors[: len(self._costs)], rows)

    def _restrict(self, allowed: Flags) -> None:
        values = self._values
        self._enter(np.flatnonzero(~allowed[values.firsts] & ~self._entered).tolist())
        owners = values.owners[self._value_of]
        upper = allowed[self._value_of].astype(float)
        lower = (values.boolean[owners] & ~allowed[values.firsts[owners]]).astype(float)
        changed = np.flatnonzero((upper != self._upper) | (lower != self._lower)).astype(np.int32)
        self._highs.changeColsBounds(len(changed), changed + 1, lower[changed], upper[changed])
        self._lower, self._upper = lower, upper

    def _enter(self, domains: Iterable[int]) -> None:
        """A Boolean domain is one column, for its value 1. Any other has a row: its shares add up to 1."""
        new = [domain for domain in dict.fromkeys(domains) if not self._entered[domain]]
        if not new:
            return
        self._entered[new] = True
        starts, boolean = self._values.starts, self._values.boolean
        parts = [np.arange(starts[each] + boolean[each], starts[each + 1], dtype=np.int32) for each in new]
        parts = [part[self._widest[part]] for part in parts]
        values = np.concatenate(parts)
        self._column_of[values] = np.arange(len(values)) + len(self._value_of) + 1
        self._value_of = np.concatenate((self._value_of, values))
        zeros, ones = np.zeros(len(values)), np.ones(len(values))
        self._lower, self._upper = np.concatenate((self._lower, zeros)), np.concatenate((self._upper, ones))
        costs = self._costs[:, values].T
        columns, sums = np.nonzero(costs)
        firsts = np.searchsorted(columns, np.arange(len(values))).astype(np.int32)
        self._highs.addCols(
            len(values), zeros, zeros, ones, len(sums), firsts, sums.astype(np.int32), costs[columns, sums]
        )
        rows = [
            Row(part, np.ones(len(part)), 1, ())
            for each, part in zip(new, parts, strict=True)
            if not boolean[each]
        ]
        self._load(rows, 1.0)
        self._rows += [None] * len(rows)

    def _load(self, rows: Sequence[Row], lower: float) -> None:
        if not rows:
            return
        starts = np.cumsum([0, *(len(row.values) for row in rows)], dtype=np.int32)
        self._budget.check(100 * len(rows) + int(starts[-1]))
        columns = self._column_of[np.concatenate([row.values for row in rows])]
        kept = np.flatnonzero(columns)  # a value without a column has no share
        self._highs.addRows(
            len(rows),
            np.full(len(rows), lower),
            np.array([row.limit for row in rows], float),
            len(kept),
            np.searchsorted(kept, starts[:-1]).astype(np.int32),
            columns[kept],
            np.concatenate([row.coefficients for row in rows])[kept],
        )
