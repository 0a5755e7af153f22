"""Packages in dependency order.

Tarjan, "Depth-First Search and Linear Graph Algorithms", 1972. It finds each strongly connected component
after all that it reaches, which is the order wanted. The stack is explicit, since chains can be long.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from cudf_parser import Package, Universe
from cudf_parser.universe import BY_PAIR

Groups = tuple[tuple[Package, ...], ...]


def dependency_order(universe: Universe, packages: Sequence[Package], among: frozenset[Package]) -> Groups:
    """Each of `packages` after those that it needs, even through others of `among`. A cycle is a group."""

    def needed(package: Package) -> Iterator[Package]:
        atoms = (atom for clause in package.depends for atom in clause)
        return (other for atom in atoms for other in universe.matching(atom) if other in among)

    wanted = set(packages)
    groups = (
        sorted(wanted.intersection(component), key=BY_PAIR) for component in components(packages, needed)
    )
    return tuple(tuple(group) for group in groups if group)


def components(
    roots: Iterable[Package], edges: Callable[[Package], Iterator[Package]]
) -> Iterator[list[Package]]:
    done: set[Package] = set()
    low: dict[Package, int] = {}  # the least position on `unplaced` that a package reaches
    unplaced: list[Package] = []
    path: list[tuple[Package, int, Iterator[Package]]] = []

    def enter(package: Package) -> None:
        low[package] = len(unplaced)
        path.append((package, len(unplaced), edges(package)))
        unplaced.append(package)

    for root in roots:
        if root not in low:
            enter(root)
        while path:
            package, position, others = path[-1]
            other = next(others, None)
            if other is None:
                path.pop()
                if low[package] == position:
                    yield (component := unplaced[position:])
                    done.update(component)
                    del unplaced[position:]
                else:
                    low[path[-1][0]] = min(low[path[-1][0]], low[package])
            elif other not in low:
                enter(other)
            elif other not in done:
                low[package] = min(low[package], low[other])
