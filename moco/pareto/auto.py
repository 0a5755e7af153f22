"""The default Pareto search."""

from moco.pareto.boxes import boxes, other_boxes
from moco.portfolio.race import Rival, race, suits_counters
from moco.search.state import Search


def auto(search: Search) -> None:
    race(search, _first, lambda: Rival(__name__, "_by_counters" if suits_counters(search) else "_second"))


def _first(search: Search) -> None:
    boxes(search)
    if not search.finished:
        from moco.pareto.p_minimal import p_minimal

        p_minimal(search, seed=False)


def _second(search: Search) -> None:
    other_boxes(search)
    if not search.finished:
        _by_counters(search)


def _by_counters(search: Search) -> None:
    from moco.pareto.bioptsat import bioptsat
    from moco.pareto.p_minimal import p_minimal

    (bioptsat if len(search.objectives) == 2 else p_minimal)(search, seed=False)
