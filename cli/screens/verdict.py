"""How good a result is, in words: its values, whether they are proven, and how far off they can be."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cli.process import console
from cli.process.allowance import Allowance
from cli.process.console import Line
from criteria import Criteria, Measure
from criteria.measures.debian import description_in
from criteria.measures.sums import PropertySum
from criteria.sizes import unit_of as unit_of_property
from criteria.sizes import value_text
from cudf_parser import Universe

_COUNTS_IN_FULL = 5
_MOST_DECIMALS = 3
_FAR_APART = 100


class Place(NamedTuple):
    """What one position of a rank stands for. `sign` is -1 where the cost is a maximised measure."""

    name: str
    sign: int = 1
    meaning: str = ""
    """What a measure counts, in plain words."""
    unit: int | None = None
    """The bytes in one unit of a measure that is a size."""

    def texts(self, values: Sequence[int]) -> list[str]:
        """Plain values as they are shown. Sizes get the decimals that it takes to tell them apart."""
        if self.unit is None:
            return list(map(str, values))
        for decimals in range(1, _MOST_DECIMALS + 1):
            texts = [value_text(value, self.unit, decimals) for value in values]
            if len(set(texts)) == len(set(values)):
                break
        return texts


def unit_of(measure: Measure) -> int | None:
    """The bytes in one unit of a size. A Python lock's `download_size` is no sum of a property."""
    return 1 if measure.name == "download_size" else unit_of_property(measure)


def among(held: str) -> str:
    """What limits a proof, to follow a statement. `held` completes "plans that"."""
    return f" among plans that {held}" if held else ""


def percent(share: float) -> str:
    """A proven gap to two digits, rounded up so that it stays true."""
    decimals = max(0, 1 - math.floor(math.log10(100 * share))) if share else 0
    digits = math.ceil(round(share * 10 ** (decimals + 2), 9))
    text = f"{digits / 10**decimals:,.{decimals}f}"
    return f"{text.rstrip('0').rstrip('.') if decimals else text}%"


def cost_places(criteria: Criteria, universe: Universe | None = None) -> list[Place]:
    """Each cost under its measure's name, or by number if it is a weighted sum."""
    return [
        Place(measure.name, weight, description_in(universe, measure), unit_of(measure))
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


def rank_places(criteria: Criteria, universe: Universe | None = None) -> list[Place]:
    places: list[Place] = []
    costs = cost_places(criteria, universe)
    for level in criteria.levels:
        plain = all(len(cost) == 1 and cost[0][0] == 1 for cost in level)
        noun = "count" if plain else "cost"
        places += [costs[len(places)]] if len(level) == 1 else fair_places(len(level), noun)
    return places


def gap(places: Sequence[Place], rank: Sequence[int], bound: Sequence[int]) -> str:
    """The first position where a better plan may exist, as part of a sentence."""
    settled = ""
    for place, value, limit in zip(places, rank, bound, strict=False):
        subject = f"the {'' if place.unit else 'count of '}{place.meaning}" if place.meaning else place.name
        reached, best = place.texts([place.sign * value, place.sign * limit])
        if value != limit:
            side = "low" if place.sign > 0 else "high"
            return f"{subject} is {reached}, and could be as {side} as {best}"
        settled = f"{subject}, {reached}, is the best possible, but the rest might be improved"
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
    if criteria.order == "balanced":
        return "What counts, each kept as near to its own best as the others allow:"
    if any(len(cost) > 1 or abs(cost[0][0]) != 1 for cost in criteria.costs):
        return "What counts, with the weights that you gave:"
    if len(criteria.levels) == len(criteria.costs):
        return "What counts, most important first:" if len(criteria.costs) > 1 else "What counts:"
    if len(criteria.levels) == 1 and all(cost[0][0] > 0 for cost in criteria.costs):
        return "What counts, with the largest number kept as small as possible:"
    return "What counts, ranked as you asked:"


def counts_lines(
    criteria: Criteria,
    values: Sequence[int],
    universe: Universe | None = None,
    names: bool = True,
    before: Sequence[int] = (),
) -> list[Line]:
    """A row per measure: what it counts, its value and perhaps its name. A long list leaves out the zeros.

    With the values from `before` the plan, a count over the whole machine says what it was.
    """
    terms = (term for cost in criteria.costs for term in cost)
    rows = [
        (
            description_in(universe, measure) + (", the more the better" if weight < 0 else ""),
            value_text(value, unit_of(measure)),
            f" (was {value_text(old, unit_of(measure))})" if before and (old or _is_stock(measure)) else "",
            measure.name,
        )
        for (weight, measure), value, old in zip(terms, values, before or values, strict=True)
    ]
    if len(rows) > _COUNTS_IN_FULL and values.count(0) > 1:
        rows = [row for row, value in zip(rows, values, strict=True) if value or row[2]]
        rows.append(("every other count" if rows else "every count", "0", "", ""))
    hint = _balance_hint(criteria, values)
    labels, digits, past, longest = (max(map(len, column)) for column in zip(*rows, strict=True))
    if labels + digits + past + 4 > console.width():
        texts = (f"  {label}: {value}{was}" for label, value, was, _ in rows)
        return [*(line for text in texts for line in console.wrap(text)), *hint]
    named = names and labels + digits + past + longest + 6 <= console.width()
    lines: list[Line] = [
        [(f"  {label:{labels}}  {value:>{digits}}{was:{past}}  ", ""), (name * named, "dim")]
        for label, value, was, name in rows
    ]
    return lines + hint


def _is_stock(measure: Measure) -> bool:
    """Whether a measure counts the whole installation, even one that gave it nothing to count."""
    return measure.name.removesuffix("(solution)") in ("notuptodate", "unsat_recommends", "version_lag")


def _balance_hint(criteria: Criteria, values: Sequence[int]) -> list[Line]:
    """For plain leximax over a sum of some property. A count far above another is no matter of units."""
    plain = all(len(cost) == 1 and abs(cost[0][0]) == 1 for cost in criteria.costs)
    if criteria.order != "leximax" or len(criteria.levels) > 1 or not plain:
        return []
    pairs = zip(criteria.measures, values, strict=True)
    sums = [value for measure, value in pairs if isinstance(measure, PropertySum) or unit_of(measure)]
    return scale_hint(sums, values, "`balanced:` in place of `leximax:`.")


def scale_hint(suspects: Sequence[int], values: Sequence[int], remedy: str) -> list[Line]:
    """A pointer to the balanced order, if one of the `suspects` among the values dwarfs another value."""
    if max(map(abs, suspects), default=0) < _FAR_APART * max(min(map(abs, values)), 1):
        return []
    text = "These values are on very different scales, so the largest decides alone."
    return console.styled(f"{text} To weigh them evenly, use {remedy}", "yellow")


def far_apart(costs: Sequence[Sequence[int]]) -> bool:
    """Whether one axis of a front dwarfs another, so that the least raw counts are at an extreme."""
    sizes = [max(map(abs, axis)) for axis in zip(*costs, strict=True) if len(set(axis)) > 1]
    return bool(sizes) and max(sizes) >= _FAR_APART * min(sizes)


def proof_lines(
    noun: str,
    order: str,
    proven: bool,
    open_gap: str,
    allowance: Allowance,
    held: str = "",
    share: float | None = None,
) -> list[Line]:
    """Whether a plan is proven, and if not, why the search ended and what may be left to gain.

    `share` is the result's proven gap.
    """
    rule = among(held)
    if not proven:
        gain = f":{rule}{',' if rule else ''} {open_gap}" if open_gap else ""
        near = ""
        if share and share < 1:
            near = f" The {'front' if order == 'pareto' else noun} has a proven gap of {percent(share)}."
        return console.styled(f"Not proven best{ending(allowance)}{gain}.{near}", "yellow")
    if order == "pareto":
        return console.styled(
            f"Proven{rule}: no {noun} does better on one count without doing worse on another.", "green"
        )
    return console.styled(f"Proven best{rule or f': no {noun} does better'}.", "green")


def ending(allowance: Allowance) -> str:
    """Why a search ended unfinished, to follow a statement. A method that proves nothing just ends."""
    if allowance.interrupted:
        return " (interrupted)"
    if allowance.out_of_memory:
        return " (out of memory)"
    return f" within {allowance.budget:g} s" if allowance.nearly_spent else ""


def nothing_found(noun: str, allowance: Allowance) -> str:
    if allowance.interrupted:
        return f"Interrupted before any {noun} was found."
    return f"No {noun} was found{ending(allowance)}. Allow more time with -t."
