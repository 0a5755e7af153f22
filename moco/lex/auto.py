"""The default lexicographic search."""

from moco.lex.cores import cores
from moco.lp.auto import race_by_weights
from moco.portfolio.race import Rival, share_for_counters
from moco.search.state import Search


def auto(search: Search) -> None:
    if search.caps:
        # A cap would be a long counter under every core. To the leximax search it is one more limit.
        from moco.leximax.auto import auto as by_scalarisation

        by_scalarisation(search)
    else:
        # Many distinct weights split cores into crumbs, and a search from above does not mind them.
        race_by_weights(search, cores, lambda: Rival("moco.lex.linear", "linear", share_for_counters(search)))
