"""A front within a wanted gap by counters, for problems on which weighted sums are hard.

It is P-minimal, except that each point also blocks whatever it comes within the margins of. Once no solution
is left, the margins are proven. They halve from round to round, so a search that is cut off has a gap too.
"""

from moco.pareto.p_minimal import PMinimal
from moco.pareto.space import Space
from moco.search.dominance import Point
from moco.search.gap import first_gap, margins_for
from moco.search.state import Search


def p_minimal_within_gap(search: Search) -> None:
    space = Space(search, boost=True, seed=False)
    gap = first_gap(search.wanted_gap, search.tuning.first_gap_percent)
    while not search.finished:
        margins = margins_for(max(gap, search.wanted_gap), search.spans)
        if not any(margins) and len(search.solutions) > 1:
            break
        if _round(space, margins):
            gap /= 2
    if not search.finished:
        PMinimal(space).run()


def _round(space: Space, margins: Point) -> bool:
    """Whether the margins are proven. It ends early if the spans double, since wider ones will then do."""
    search, oracle, blocked = space.search, space.oracle, set[Point]()
    switch, spans = oracle.fresh(), search.spans
    while all(now < 2 * before for now, before in zip(search.spans, spans, strict=True)):
        for values in [each.values for each in search.solutions if each.values not in blocked]:
            blocked.add(values)
            limits = [value - margin - 1 for value, margin in zip(values, margins, strict=True)]
            oracle.add([-switch, *space.within(limits)])
        if (point := space.find([switch])) is None:
            oracle.add([-switch])
            search.approximate(margins)
            search.stop_at_gap()
            return True
        while (better := space.find(space.within(point))) is not None:
            point = better
        space.exhausted(point)
    oracle.add([-switch])
    return False
