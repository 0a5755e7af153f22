"""The default Pareto search."""

from moco.pareto.bioptsat import bioptsat
from moco.pareto.boxes import boxes
from moco.pareto.p_minimal import p_minimal
from moco.portfolio.race import race, share_for_counters
from moco.search.state import Search


def auto(search: Search) -> None:
    race(search, _by_scalarisation, f"{__name__}:_by_counters", share_for_counters(search))


def _by_scalarisation(search: Search) -> None:
    boxes(search)
    if not search.finished:
        p_minimal(search, seed=False)


def _by_counters(search: Search) -> None:
    (bioptsat if len(search.objectives) == 2 else p_minimal)(search, seed=False)
