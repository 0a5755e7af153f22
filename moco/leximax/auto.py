"""The default leximax search."""

from moco.leximax.bisection import bisection
from moco.leximax.positions import positions, positions_by_branching
from moco.portfolio.race import Rival, race, suits_counters
from moco.search.state import Search


def auto(search: Search) -> None:
    race(search, _first, lambda: Rival(__name__, "bisection" if suits_counters(search) else "_second"))


def _first(search: Search) -> None:
    positions(search)
    if not search.finished:
        bisection(search)


def _second(search: Search) -> None:
    positions_by_branching(search)
    if not search.finished:
        bisection(search)
