"""Exact leximax by scalarisation: weighted sums raise the bound, and the incumbent comes down to meet it.

The rank is settled one position at a time. A case says which objectives hold the positions settled so far, as
a limit on each. With a limit on the objectives still open, it makes a box, which is all that
`moco.scalarisation` needs to know. Cases that the bounds exclude are dropped, so few are ever alive.
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from operator import mul
from typing import NamedTuple

from moco.scalarisation.tree import Node, Stalled, Tree
from moco.scalarisation.weighting import least
from moco.search.dominance import Point
from moco.search.state import Infeasible, Search
from moco.sums import Sum


class _Case(NamedTuple):
    limits: Point
    open: frozenset[int]
    totals: tuple[Sum, ...]

    def box(self, limit: int) -> Point:
        """An open side ends at the last value that its objective can take, which tightens every bound."""
        return tuple(
            limit - (limit - total.offset) % total.step if index in self.open else value
            for index, (value, total) in enumerate(zip(self.limits, self.totals, strict=True))
        )


def positions(search: Search, warm: bool = True) -> None:
    """Gives up, with what it has found, if weighted sums prove hard or too many objectives tie.

    A rival runs it without `warm` starts, which can make it slow.
    """
    for bound in rank_bounds(search, warm):
        search.raise_bound(bound)


def rank_bounds(search: Search, warm: bool = True) -> Iterator[list[int]]:
    """The steps of `positions`, each of which gives a lower bound on the rank."""
    with suppress(Stalled):
        yield from _settle_all(Tree(search, search.tuning.scalarisation_conflicts, warm))


def _settle_all(tree: Tree) -> Iterator[list[int]]:
    search = tree.search
    settled: list[int] = []
    corners = [tree.widest]
    for level in search.levels:
        if tree.root.children is None:
            tree.minimise(tree.root, tuple(map(mul, tree.plain_sum(level), tree.units)))
        cases = [_Case(corner, frozenset(level), tuple(tree.totals)) for corner in corners]
        for _ in level:
            if len(cases) > search.tuning.leximax_cases:
                return
            limit, cases = yield from _Position(tree, cases, settled).settle()
            settled.append(limit)
            cases = list(
                dict.fromkeys(
                    _Case(c.box(limit), c.open - {i}, c.totals) for c in cases for i in sorted(c.open)
                )
            )
        corners = [case.limits for case in cases]


class _Position:
    """Finds the least limit on the open objectives that some case allows."""

    def __init__(self, tree: Tree, cases: Sequence[_Case], settled: Sequence[int]) -> None:
        self._tree = tree
        self._settled = settled
        self._floors = {case: max(tree.totals[index].offset for index in case.open) for case in cases}
        self._ceiling = max(tree.totals[index].maximum for case in cases for index in case.open) + 1

    def settle(self) -> Generator[list[int], None, tuple[int, list[_Case]]]:
        """Yields bounds on the rank, and returns the limit and the cases that may allow it."""
        tree, floors = self._tree, self._floors
        hardened = None
        while True:
            upper = self._upper()
            for case in floors:
                tree.search.budget.check()
                floors[case] = self._floor(case, upper)
            alive = [case for case in floors if floors[case] <= upper]
            case = min(alive, key=floors.__getitem__)
            lower = floors[case]
            if lower == self._ceiling:
                raise Infeasible
            yield [*self._settled, lower]
            if hardened != (upper, len(alive), len(tree.root.bounds)):
                hardened = (upper, len(alive), len(tree.root.bounds))
                tree.harden([case.box(upper) for case in alive])
            if lower == upper:
                return upper, alive
            if node := tree.open_node(case.box(lower)):
                self._close_in(node, case.box(lower), lower)

    def _upper(self) -> int:
        search = self._tree.search
        return search.rank(search.incumbent.values)[len(self._settled)] if search.incumbent else self._ceiling

    def _floor(self, case: _Case, upper: int) -> int:
        """The least limit that the bounds allow the case, or one above `upper` if none up to that."""
        tree, stated = self._tree, self._tree.search.lower_bound[len(self._settled) :]
        floor = max([self._floors[case], *stated[:1]])  # a rival may have raised the bound further
        if floor <= upper and not tree.open_node(case.box(floor)):
            floor = least(floor + 1, upper + 1, lambda limit: tree.open_node(case.box(limit)) is not None)
        return floor if tree.search.incumbent else min(floor, upper)

    def _close_in(self, node: Node, box: Point, lower: int) -> None:
        """Exclude the box at a case's floor, or find a solution in it, by the cheapest means that works."""
        tree = self._tree
        if tree.separate(node, box) or tree.relink(node, box, tree.around(node, box)):
            return
        if self._upper() > lower:
            tree.branch(node, tree.around(node, box))
