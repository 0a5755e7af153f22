"""The default leximax search."""

from functools import partial

from moco.leximax.bisection import bisection
from moco.leximax.positions import positions, positions_by_branching
from moco.lp.auto import race_by_weights
from moco.portfolio.race import Rival, share_for_counters, suits_counters
from moco.search.state import Search


def auto(search: Search) -> None:
    race_by_weights(search, _first, partial(_rival, search))


def _rival(search: Search) -> Rival:
    if suits_counters(search):
        return Rival(__name__, "bisection", share_for_counters(search))
    return Rival(__name__, "_second", start=search.tuning.twin_start)


def _first(search: Search) -> None:
    positions(search)
    if not search.finished:
        bisection(search)


def _second(search: Search) -> None:
    positions_by_branching(search)
    if not search.finished:
        bisection(search)
