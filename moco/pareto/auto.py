"""The default Pareto search."""

from functools import partial

from moco.lp.auto import race_by_weights
from moco.pareto.boxes import boxes, other_boxes
from moco.portfolio.race import Rival, share_for_counters, suits_counters
from moco.search.state import Search


def auto(search: Search) -> None:
    race_by_weights(search, _first, partial(_rival, search))


def _rival(search: Search) -> Rival:
    if suits_counters(search):
        return Rival(__name__, "_by_counters", share_for_counters(search))
    return Rival(__name__, "_second", start=search.tuning.twin_start)


def _first(search: Search) -> None:
    boxes(search)
    if search.wanted_gap and not search.finished:
        _by_counters(search)
    elif not search.finished:
        from moco.pareto.p_minimal import p_minimal

        p_minimal(search, seed=False)


def _second(search: Search) -> None:
    other_boxes(search)
    if not search.finished:
        _by_counters(search)


def _by_counters(search: Search) -> None:
    from moco.pareto.bioptsat import bioptsat
    from moco.pareto.blocking import p_minimal_within_gap
    from moco.pareto.p_minimal import p_minimal

    if search.wanted_gap:
        return p_minimal_within_gap(search)
    # BiOptSat raises a bound through the first objective's values, so they must be few enough to list.
    first = search.objectives[0]
    listed = (first.maximum - first.offset) // first.step <= search.tuning.totalizer_range
    return (bioptsat if len(search.objectives) == 2 and listed else p_minimal)(search, seed=False)
