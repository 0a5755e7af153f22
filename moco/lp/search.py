"""Branch and bound as a method of any order. Importing this file loads neither numpy nor HiGHS."""

from contextlib import suppress
from importlib import import_module

from moco.sat import memory
from moco.search.state import Search

_HIGHS_BYTES = 32 << 20
"""The address space that loading HiGHS takes, beyond numpy's."""


def load_highs() -> bool:
    """False if it does not fit the memory, or if the host has loaded a HiGHS that clashes with ours."""
    try:
        memory.load_numpy(products=True, beside=_HIGHS_BYTES)
        import_module("highspy")
    except (ImportError, MemoryError):
        return False
    return True


def branch_and_bound(search: Search, backward: bool = False) -> None:
    """Gives up, with what it has found, if floats or memory do not suffice.

    A rival goes through a front `backward`, so that it meets the leader in the middle.
    """
    if not load_highs():
        return
    from moco.lp.front import search_front
    from moco.lp.ranks import best_rank
    from moco.lp.tree import linear_tree
    from moco.scalarisation.tree import Stalled

    with suppress(Stalled, MemoryError), linear_tree(search) as tree:
        if search.pareto:
            search_front(tree, backward)
        else:
            best_rank(tree)
