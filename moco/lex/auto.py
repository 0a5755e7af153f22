"""The default lexicographic search."""

from moco.lex.cores import cores
from moco.search.state import Search


def auto(search: Search) -> bool:
    if not search.caps:
        return cores(search)
    # A cap that bites would be a long counter under every core. To the leximax search it is one more limit.
    from moco.leximax.auto import auto as by_weighted_sums

    return by_weighted_sums(search)
