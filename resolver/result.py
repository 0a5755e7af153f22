"""What a resolve returns."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from math import lcm
from typing import Any, Literal, NamedTuple

from criteria import Criteria
from cudf_parser import Package, Request, Universe
from cudf_parser.errors import printable
from moco import Status


@dataclass(frozen=True)
class Plan:
    """A checked way to meet the request.

    `install` and `remove` are the difference in name-version pairs, by name and version, so an upgrade is
    in both. `values` are the plain counts of the result's measures. `proven` says no plan is better.
    """

    values: tuple[int, ...]
    proven: bool
    install: tuple[Package, ...]
    remove: tuple[Package, ...]
    universe: Universe = field(repr=False, compare=False)

    @property
    def installation(self) -> frozenset[Package]:
        """Everything that is installed after the plan."""
        return frozenset(self.universe.installed).difference(self.remove).union(self.install)

    @property
    def install_order(self) -> tuple[tuple[Package, ...], ...]:
        """`install` in groups, each after all that it depends on. Packages share a group only in a cycle."""
        from resolver.plans.ordering import dependency_order

        return dependency_order(self.universe, self.install, self.installation)

    @property
    def remove_order(self) -> tuple[tuple[Package, ...], ...]:
        """`remove` in such groups, each before all that it depends on."""
        from resolver.plans.ordering import dependency_order

        return dependency_order(self.universe, self.remove, frozenset(self.universe.installed))[::-1]


class Move(NamedTuple):
    """A lock's entry that the plan departs from. `chosen` is the plan's label; `None` if the name goes."""

    name: str
    locked: Hashable
    chosen: Hashable | None
    reason: str

    def __str__(self) -> str:
        change = (
            f"{self.locked} goes" if self.chosen is None else f"moves from {self.locked} to {self.chosen}"
        )
        return printable(f"{self.name} {change}: {self.reason}.")


@dataclass(frozen=True)
class Progress:
    """Where a running search stands: its best point (each point, under Pareto), and its bound."""

    points: tuple[tuple[int, ...], ...]
    """Values of the criteria's costs. These are the measures' values, unless weighted or maximised."""
    lower_bound: tuple[int, ...]
    changes: int = field(default=0, compare=False, repr=False)
    """About how many packages the plans of these points install and remove in all."""


class Strategy(NamedTuple):
    """How a request was read and searched in the end, and why. It bears on the speed alone."""

    route: Literal[
        "whole cone",
        "cores",
        "rounds",
        "any plan, then whole cone",
        "sketch, then whole cone",
        "sketch, then rounds",
    ]
    reason: str
    ran: tuple[str, ...] = ()
    """The methods that took part, in the order in which they started."""


class Listeners(NamedTuple):
    on_plan: Callable[[Plan], None] | None = None
    on_progress: Callable[[Progress], None] | None = None
    output: Callable[[Sequence[Plan]], object] | None = None


class Answer(NamedTuple):
    """What a search ends with."""

    status: Status
    plans: tuple[Plan, ...] = ()
    lower_bound: tuple[int, ...] = ()
    gap: float | None = None
    out_of_memory: bool = False
    strategy: Strategy | None = None


@dataclass(frozen=True)
class Result:
    """The best plan, or under Pareto one plan per point, sorted by cost.

    No plan's `criteria.rank(values)` falls below `lower_bound`, compared left to right. The bound may be
    shorter than a rank: `(449,)` under leximax says that the largest measure is at least 449.
    """

    status: Status
    plans: tuple[Plan, ...]
    lower_bound: tuple[int, ...]
    seconds: float
    criteria: Criteria
    request: Request
    keep_installed: bool = False
    """Whether the least loss was settled first. Proofs and bounds are then among the plans that have it."""
    prefer: Mapping[str, Hashable] = field(default_factory=dict, hash=False)
    """The lock. Proofs and bounds are among the plans that depart from it least."""
    moved: tuple[Move, ...] = ()
    """The lock's entries that `best` departs from, by name."""
    gap: float | None = None
    """How far from the best the plans can be, as a share: 0 if optimal, and `None` if nothing is proven."""
    held: str = ""
    """Completes "Proven best among plans that ...", if something was settled before the criteria."""
    options: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """The other arguments of `resolve` that shaped the search, for a question about it to repeat."""
    out_of_memory: bool = field(default=False, repr=False)
    """Whether the search ended early because memory ran short. Without a plan, that is a `MemoryError`."""
    strategy: Strategy | None = field(default=None, repr=False, compare=False)
    """What ran. It is `None` if the time ran out before any search."""

    @property
    def order(self) -> str:
        """`lex`, `leximax`, `balanced` or `pareto`."""
        return self.criteria.order

    @property
    def measures(self) -> tuple[str, ...]:
        return tuple(measure.name for measure in self.criteria.measures)

    @property
    def best(self) -> Plan:
        """The best plan; under Pareto, the leximax one by raw counts. With none, raises `LookupError`.

        On a front of bytes against packages, that is just the smallest plan: take `balanced` there.
        """
        return min(self._some_plans(), key=lambda plan: self.criteria.rank(plan.values))

    @property
    def balanced(self) -> Plan:
        """As `best`, but with each cost scaled by its range on the front."""
        return self.plans[most_balanced([self.criteria.weigh(plan.values) for plan in self._some_plans()])]

    def _some_plans(self) -> tuple[Plan, ...]:
        if not self.plans:
            raise LookupError(f"a result with status {self.status} has no plan")
        return self.plans


def most_balanced(costs: Sequence[Sequence[int]]) -> int:
    """The index of the leximax point once each axis runs from 0 to 1. Raw costs break a tie."""
    spans = [(min(axis), max(axis) - min(axis) or 1) for axis in zip(*costs, strict=True)]
    scale = lcm(*(width for _, width in spans))  # keeps the shares whole, and so exact

    def rank(index: int) -> tuple[list[int], list[int]]:
        shares = [
            (cost - low) * scale // width for cost, (low, width) in zip(costs[index], spans, strict=True)
        ]
        return sorted(shares, reverse=True), sorted(costs[index], reverse=True)

    return min(range(len(costs)), key=rank)
