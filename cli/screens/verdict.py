"""How good a result is, in words: its values, whether they are proven, and how far off they can be."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cli.process import console
from cli.process.allowance import Allowance
from cli.process.console import Line
from criteria import Criteria


class Place(NamedTuple):
    """What one position of a rank stands for. `sign` is -1 where the cost is a maximised measure."""

    name: str
    sign: int = 1


def cost_places(criteria: Criteria) -> list[Place]:
    """Each cost under its measure's name, or by number if it is a weighted sum."""
    return [
        Place(cost[0][1].name, cost[0][0]) if len(cost) == 1 and abs(cost[0][0]) == 1 else Place(f"cost#{n}")
        for n, cost in enumerate(criteria.costs, 1)
    ]


def fair_places(size: int, noun: str) -> list[Place]:
    """The positions of one leximax level."""
    words = ["largest", "second largest", "third largest", "fourth largest", "fifth largest"]
    return [Place(f"{words[n]} {noun}" if n < len(words) else f"{noun} ranked {n + 1}") for n in range(size)]


def rank_places(criteria: Criteria) -> list[Place]:
    places: list[Place] = []
    costs = cost_places(criteria)
    for level in criteria.levels:
        plain = all(len(cost) == 1 and cost[0][0] == 1 for cost in level)
        noun = "measure" if plain else "cost"
        places += [costs[len(places)]] if len(level) == 1 else fair_places(len(level), noun)
    return places


def gap(places: Sequence[Place], rank: Sequence[int], bound: Sequence[int]) -> str:
    """The first position where a better plan may exist, as in "largest measure 451, at least 449"."""
    settled = ""
    for (name, sign), value, limit in zip(places, rank, bound, strict=False):
        if value != limit:
            return f"{name} {sign * value}, at {'least' if sign > 0 else 'most'} {sign * limit}"
        settled = f"settled only as far as {name} {sign * value}"
    return settled


def comma_lines(items: Iterable[str], room: int) -> list[str]:
    """Items on as few lines as fit the room, none of them split. There is always a first line."""
    lines = [""]
    for item in items:
        if not lines[-1]:
            lines[-1] = item
        elif len(f"{lines[-1]}, {item},") <= room:
            lines[-1] += f", {item}"
        else:
            lines[-1] += "," if len(lines[-1]) < room else ""
            lines.append(item)
    return lines


def values_lines(names: Sequence[str], values: Sequence[int]) -> list[str]:
    return comma_lines(
        (f"{name} {value}" for name, value in zip(names, values, strict=True)), console.width()
    )


def proof_lines(order: str, proven: bool, open_gap: str, allowance: Allowance) -> list[Line]:
    """Whether a plan is proven, and if not, why the search ended and what may be left to gain."""
    if proven:
        claim = "no plan beats it on one measure without losing on another"
        return [[(f"Proven: {claim}." if order == "pareto" else f"Proven best ({order}).", "green")]]
    text = f"Not proven best{ending(allowance)}{': ' if open_gap else ''}{open_gap}."
    return [[(line, "yellow")] for line in console.wrap(text)]


def ending(allowance: Allowance) -> str:
    """Why a search ended unfinished, to follow a statement. A method that proves nothing just ends."""
    if allowance.interrupted:
        return " (interrupted)"
    return f" within {allowance.budget:g} s" if allowance.nearly_spent else ""


def nothing_found(noun: str, allowance: Allowance) -> str:
    if allowance.interrupted:
        return f"Interrupted before any {noun} was found."
    return f"No {noun} was found{ending(allowance)}. Allow more time with -t."
