"""The difference between two solutions, as blocks of variables that flip together."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from operator import add, mul
from random import Random

from moco.sat.budget import Budget
from moco.scalarisation.matrix import ClauseMatrix
from moco.search.dominance import Point
from moco.sums import Sum, as_bits


class Block:
    """Flipping `variables` adds `change` to the sums, and breaks no clause once `needs` are flipped."""

    __slots__ = ("change", "needs", "users", "variables")

    def __init__(self, variables: list[int], change: Point) -> None:
        self.variables = variables
        self.change = change
        self.needs: dict[Block, None] = {}  # dictionaries, since a set's order would depend on addresses
        self.users: dict[Block, None] = {}

    def unlink(self) -> None:
        """The links between blocks are circles, which would wait for the garbage collector."""
        self.needs.clear()
        self.users.clear()

    def absorb(self, other: "Block") -> None:
        self.variables += other.variables
        self.change = tuple(map(add, self.change, other.change))
        for needed in other.needs:
            del needed.users[other]
            if needed is not self:
                needed.users[self] = self.needs[needed] = None
        for user in other.users:
            del user.needs[other]
            if user is not self:
                user.needs[self] = self.users[user] = None
        other.variables = []


def find_blocks(
    matrix: ClauseMatrix, totals: Sequence[Sum], first: bytes, second: bytes, budget: Budget
) -> tuple[list[Block], dict[int, int]]:
    """The blocks that lead from `first` to `second`, each after those it needs, and variables' degrees."""
    size = len(first)
    differing = list(compress(range(size), (as_bits(first) ^ as_bits(second)).to_bytes(size, "little")))
    Random(0).shuffle(differing)  # so that each stretch of the order is a fair sample of the whole
    signs = [-1 if first[variable] else 1 for variable in differing]
    columns = (map(mul, signs, total.changes(differing)) for total in totals)
    changes = dict(zip(differing, zip(*columns, strict=True), strict=True))
    edges: dict[int, list[int]] = {}
    degrees = dict.fromkeys(differing, 0)
    for variable, needed in zip(*matrix.links(first, second).tolist(), strict=True):
        edges.setdefault(variable, []).append(needed)
        degrees[variable] += 1
        degrees[needed] += 1
    budget.check(80 * len(differing) + 4 * sum(degrees.values()))
    blocks, block_of = [], dict[int, Block]()
    for variables in strong_components(differing, edges):
        parts = map(changes.__getitem__, variables)
        block = Block(
            variables, next(parts) if len(variables) == 1 else tuple(map(sum, zip(*parts, strict=True)))
        )
        blocks.append(block)
        for variable in variables:
            block_of[variable] = block
        for variable in variables:
            for needed in edges.get(variable, ()):
                if (other := block_of[needed]) is not block:
                    block.needs[other] = other.users[block] = None
    # A gain is best taken as soon as it can be, and a loss is worth taking only for what needs it.
    for block in blocks:
        if len(block.needs) == 1 and max(block.change) <= 0:
            next(iter(block.needs)).absorb(block)
    for block in reversed(blocks):
        if block.variables and len(block.users) == 1 and min(block.change) >= 0:
            next(iter(block.users)).absorb(block)
    return [block for block in blocks if block.variables], degrees


def strong_components(nodes: Sequence[int], edges: Mapping[int, Sequence[int]]) -> Iterator[list[int]]:
    """Each comes after all that it has an edge to. This is the path-based algorithm, without recursion."""
    depths: dict[int, int] = {}  # in the stack, or -1 for a node whose component is done
    stack: list[int] = []
    roots: list[int] = []
    path = [(-1, iter(nodes))]
    while path:
        node, successors = path[-1]
        for successor in successors:
            depth = depths.get(successor)
            if depth is None:
                depths[successor] = len(stack)
                roots.append(len(stack))
                stack.append(successor)
                path.append((successor, iter(edges.get(successor, ()))))
                break
            while depth >= 0 and depth < roots[-1]:
                roots.pop()
        else:
            path.pop()
            if path and roots[-1] == depths[node]:
                start = roots.pop()
                component, stack[start:] = stack[start:], []
                for member in component:
                    depths[member] = -1
                yield component
