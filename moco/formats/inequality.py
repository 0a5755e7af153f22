"""A pseudo-Boolean inequality, in the form that the solver propagates best."""

from collections.abc import Iterator
from itertools import accumulate

from moco.formats.draft import Draft
from moco.sums import Sum

_SPARE_LITERALS = 64
_LITERALS_PER_TERM = 4
"""Clauses of no more literals than these allow are about as small as a counter, and need no new variable."""


def constrain(draft: Draft, total: Sum, limit: int) -> None:
    """Hold `total` to `limit`."""
    room, excess = limit - total.offset, total.maximum - limit
    if excess <= 0:
        return
    weights = sorted(total.weights.values())
    if room < 0:
        draft.add([])
    elif weights[0] >= excess:
        draft.add([-literal for literal in total.weights])
    elif weights[-1] <= room < weights[0] + weights[1]:
        draft.at_most_one.append(list(total.weights))
    elif clauses := _few_clauses(total, room):
        for clause in clauses:
            draft.add(clause)
    else:
        draft.caps.append(([(weight, literal) for literal, weight in total.weights.items()], room))


def _few_clauses(total: Sum, room: int) -> list[list[int]]:
    """A clause against each minimal set of literals that overfills the room, or none if they are too many."""
    allowed = _SPARE_LITERALS + _LITERALS_PER_TERM * len(total.weights)
    clauses = []
    for cover in _minimal_covers(total, room):
        allowed -= len(cover)
        if allowed < 0:
            return []
        clauses.append([-literal for literal in cover])
    return clauses


def _minimal_covers(total: Sum, room: int) -> Iterator[list[int]]:
    """Depth first, with the heavy literals first: a set is then minimal at the moment that it overfills."""
    literals = sorted(total.weights, key=total.weights.__getitem__, reverse=True)
    weights = [total.weights[literal] for literal in literals]
    remaining = [*accumulate(reversed(weights), initial=0)][::-1]
    chosen: list[int] = []
    position = 0
    while chosen or remaining[position] > room:
        if 0 <= room < remaining[position]:
            chosen.append(position)
            room -= weights[position]
        else:
            if room < 0:
                yield [literals[each] for each in chosen]
            position = chosen.pop()
            room += weights[position]
        position += 1
