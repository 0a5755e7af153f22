"""How good a result is, in words: its values, whether they are proven, and how far off they can be."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cli.process import console
from cli.process.allowance import Allowance
from cli.process.console import Line
from criteria import Criteria

_COUNTS_IN_FULL = 5
UNDER_THE_RULE = "among plans that remove only what they must (--keep-installed)"


class Place(NamedTuple):
    """What one position of a rank stands for. `sign` is -1 where the cost is a maximised measure."""

    name: str
    sign: int = 1
    meaning: str = ""
    """What a measure counts, in plain words."""


def cost_places(criteria: Criteria) -> list[Place]:
    """Each cost under its measure's name, or by number if it is a weighted sum."""
    return [
        Place(measure.name, weight, measure.description)
        if not rest and abs(weight) == 1
        else Place(f"cost#{n}")
        for n, ((weight, measure), *rest) in enumerate(criteria.costs, 1)
    ]


def fair_places(size: int, noun: str) -> list[Place]:
    """The positions of one leximax level."""
    words = ["largest", "second largest", "third largest", "fourth largest", "fifth largest"]
    return [
        Place(f"the {words[n]} {noun}" if n < len(words) else f"the {noun} ranked {n + 1}")
        for n in range(size)
    ]


def rank_places(criteria: Criteria) -> list[Place]:
    places: list[Place] = []
    costs = cost_places(criteria)
    for level in criteria.levels:
        plain = all(len(cost) == 1 and cost[0][0] == 1 for cost in level)
        noun = "count" if plain else "cost"
        places += [costs[len(places)]] if len(level) == 1 else fair_places(len(level), noun)
    return places


def gap(places: Sequence[Place], rank: Sequence[int], bound: Sequence[int]) -> str:
    """The first position where a better plan may exist, as part of a sentence."""
    settled = ""
    for (name, sign, meaning), value, limit in zip(places, rank, bound, strict=False):
        subject = f"the count of {meaning}" if meaning else name
        if value != limit:
            side = "low" if sign > 0 else "high"
            return f"{subject} is {sign * value}, and could be as {side} as {sign * limit}"
        settled = f"{subject}, {sign * value}, is the best possible, but the rest might be improved"
    return settled if len(bound) < len(rank) else ""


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


def order_heading(criteria: Criteria) -> str:
    """How the counts that follow are weighed against each other."""
    if criteria.order == "pareto":
        return "What counts, none above another:"
    if any(len(cost) > 1 or abs(cost[0][0]) != 1 for cost in criteria.costs):
        return "What counts, with the weights that you gave:"
    if len(criteria.levels) == len(criteria.costs):
        return "What counts, most important first:" if len(criteria.costs) > 1 else "What counts:"
    if len(criteria.levels) == 1 and all(cost[0][0] > 0 for cost in criteria.costs):
        return "What counts, with the largest number kept as small as possible:"
    return "What counts, ranked as you asked:"


def counts_lines(criteria: Criteria, values: Sequence[int]) -> list[Line]:
    """A row per measure: what it counts, its value and its name. A long list leaves out the zeros."""
    terms = (term for cost in criteria.costs for term in cost)
    rows = [
        (measure.description + (", the more the better" if weight < 0 else ""), f"{value:,}", measure.name)
        for (weight, measure), value in zip(terms, values, strict=True)
    ]
    if len(rows) > _COUNTS_IN_FULL and values.count(0) > 1:
        rows = [row for row in rows if row[1] != "0"]
        rows.append(("every other count" if rows else "every count", "0", ""))
    labels, digits, names = (max(map(len, column)) for column in zip(*rows, strict=True))
    if labels + digits + 4 > console.width():
        return [line for label, value, _ in rows for line in console.wrap(f"  {label}: {value}")]
    named = labels + digits + names + 6 <= console.width()
    return [
        [(f"  {label:{labels}}  {value:>{digits}}  ", ""), (name * named, "dim")]
        for label, value, name in rows
    ]


def proof_lines(
    noun: str, order: str, proven: bool, open_gap: str, allowance: Allowance, keep_installed: bool = False
) -> list[Line]:
    """Whether a plan is proven, and if not, why the search ended and what may be left to gain."""
    rule = f" {UNDER_THE_RULE}" if keep_installed else ""
    if not proven:
        gain = f":{rule}{',' if rule else ''} {open_gap}" if open_gap else ""
        return console.styled(f"Not proven best{ending(allowance)}{gain}.", "yellow")
    if order == "pareto":
        return console.styled(
            f"Proven{rule}: no {noun} does better on one count without doing worse on another.", "green"
        )
    return console.styled(f"Proven best{rule or f': no {noun} does better'}.", "green")


def ending(allowance: Allowance) -> str:
    """Why a search ended unfinished, to follow a statement. A method that proves nothing just ends."""
    if allowance.interrupted:
        return " (interrupted)"
    return f" within {allowance.budget:g} s" if allowance.nearly_spent else ""


def nothing_found(noun: str, allowance: Allowance) -> str:
    if allowance.interrupted:
        return f"Interrupted before any {noun} was found."
    return f"No {noun} was found{ending(allowance)}. Allow more time with -t."
