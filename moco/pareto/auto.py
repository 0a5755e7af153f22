"""The default Pareto search."""

from functools import partial

from moco.pareto.boxes import boxes, other_boxes
from moco.portfolio.race import Rival, race, share_for_counters, suits_counters
from moco.search.state import Search


def auto(search: Search) -> None:
    race(search, _first, partial(_rival, search))


def _rival(search: Search) -> Rival:
    if suits_counters(search):
        return Rival(__name__, "_by_counters", share_for_counters(search))
    return Rival(__name__, "_second", start=search.tuning.twin_start)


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

    # BiOptSat raises a bound through the first objective's values, so they must be few enough to list.
    first = search.objectives[0]
    listed = (first.maximum - first.offset) // first.step <= search.tuning.totalizer_range
    (bioptsat if len(search.objectives) == 2 and listed else p_minimal)(search, seed=False)
