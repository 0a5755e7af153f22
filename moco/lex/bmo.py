"""Boolean multilevel optimisation: find the lexicographic order that a single weighted sum hides.

Marques-Silva, Argelich, Graça and Lynce, "Boolean Lexicographic Optimization", Definition 1 and Section 3.5.

If each weight is above all the lighter terms together, no saving on those repays one heavier penalty. The
terms of each weight are then a level, and the levels can be minimised in turn.
"""

from itertools import groupby
from math import gcd

from moco.lex.linear import minimise_in_turn
from moco.search.state import Search
from moco.sums import Sum


def bmo(search: Search, minimiser: str = "oll", split: str = "partial", plain: bool = False) -> None:
    parts = [levels_of(total, split == "partial") for total in search.objectives]
    minimise_in_turn(search, parts, minimiser, plain)


def levels_of(total: Sum, partial: bool) -> list[Sum]:
    """Sums that add up to `total`, heaviest first, each of which outweighs the rest.

    The paper splits at every weight or not at all. With `partial`, a level may hold several weights: it ends
    where their greatest common divisor, the least by which it can change, is above all the lighter terms.
    """
    terms = sorted(((weight, penalty) for penalty, weight in total.weights.items()), key=lambda t: -t[0])
    levels: list[Sum] = []
    level: list[tuple[int, int]] = []
    lighter, step = total.maximum - total.offset, 0
    for weight, group in groupby(terms, key=lambda term: term[0]):
        alike = list(group)
        level += alike
        lighter, step = lighter - weight * len(alike), gcd(step, weight)
        if step > lighter:
            levels.append(Sum(level, 0 if levels else total.offset))
            level, step = [], 0
        elif not partial:
            return [total]
    return levels or [total]
