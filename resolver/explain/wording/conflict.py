"""A conflict as a chain of sentences, from the request to the clash and then to what would work."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from cudf_parser import Atom, Universe
from resolver.explain.wording.chain import Chain, amount, kept_as, shut_out
from resolver.explain.wording.phrases import (
    atom_text,
    full_listing,
    listing,
    names,
    printable,
)

if TYPE_CHECKING:  # printing a plan imports this module, and need not pay for making those classes
    from resolver.explain.facts import Conflict, Fact

_LONGEST = 40  # sentences, before the middle of a chain is left out
_LONGEST_COUNT = 10  # sentences, before a count against a cap that may have spare facts is summed up
_WAYS_OUT = 3


def conflict_json(conflict: Conflict) -> list[dict[str, Any]]:
    return [_fact_json(fact) for fact in conflict.facts]


def remedies_json(conflict: Conflict) -> list[list[dict[str, Any]]]:
    return [[_fact_json(fact) for fact in remedy] for remedy in conflict.remedies]


def _fact_json(fact: Fact) -> dict[str, Any]:
    data: dict[str, Any] = {"kind": fact.kind, "relation": fact.relation}
    if fact.packages:
        data |= {"package": fact.packages[0].name, "versions": [each.version for each in fact.packages]}
    return data


def conflict_text(universe: Universe, conflict: Conflict) -> str:
    return "\n".join(conflict_lines(universe, conflict))


def conflict_lines(universe: Universe, conflict: Conflict, supposed: Atom | None = None) -> list[str]:
    """One sentence a line, with no heading. `supposed` is an item to install that nobody asked for."""
    amounts = {name: amount(name, value) for name, value in conflict.least.items()}
    least = [f"The least cap on {name} that would do is {text}." for name, text in amounts.items()]
    if not conflict.facts:
        return [*map(printable, least), "There was no time left to find out why; allow more time."]
    chain = Chain(universe, conflict.facts, supposed)
    groups = chain.groups()
    capped = any(fact.kind == "cap" for fact in conflict.facts)
    summed = capped and not conflict.minimal and len(groups) > _LONGEST_COUNT
    if summed:
        lines = [chain.sentence(group) for group in groups if not group[0].packages]
        owners = {fact.packages[0].name: fact.packages[0] for fact in conflict.facts if fact.packages}
        rules = f", given the relations of {names(universe, owners.values())}" if owners else ""
        lines.append(f"No plan meets all of that{rules}.")
        lines.append("No short reason was found in time. --json lists the facts, some perhaps spare.")
    elif len(groups) > _LONGEST:
        half = _LONGEST // 2
        hidden = f"... {sum(map(len, groups[half:-half]))} more facts ..."
        lines = [*map(chain.sentence, groups[:half]), hidden, *map(chain.sentence, groups[-half:])]
    else:
        lines = [chain.sentence(group) for group in groups]
    if not conflict.minimal and not summed:
        lines.append("Time ran out before this was cut to a minimum: some of it may be beside the point.")
    if conflict.summary:
        lines.append(f"In short, {conflict.summary}.")
    lines += [*least, *_remedy_lines(universe, conflict.remedies)]
    ways = dict.fromkeys(
        filter(None, [conflict.way_round, *map(universe.way_out, shut_out(universe, conflict.facts))])
    )
    lines += [f"{'Or' if conflict.remedies else 'You could'} {way}." for way in [*ways][:_WAYS_OUT]]
    return [printable(line) for line in lines]


def _remedy_lines(universe: Universe, remedies: Sequence[Sequence[Fact]]) -> Iterator[str]:
    ways = [listing((_demand(universe, fact) for fact in remedy), limit=8) for remedy in remedies]
    if remedies and len(remedies[0]) > 1:
        yield f"That is not the only clash. What would work: drop {ways[0]}."
    elif len(ways) == 1:
        yield f"What would work: drop {ways[0]}."
    elif ways:
        choice = full_listing(ways, "or")
        yield f"What would work: drop {'either' if len(ways) == 2 else 'any one of'} {choice}."


def _demand(universe: Universe, fact: Fact) -> str:
    if fact.kind == "cap":
        measure, _, limit = fact.relation.rpartition("=")
        return f"the cap {measure}={amount(measure, int(limit), exact=True).replace(' ', '')}"
    if fact.kind == "keep" and kept_as(fact) in ("essential", "protected"):
        return f"the protection of {universe.spell_name(fact.packages[0].name)} (by asking to remove it too)"
    if fact.kind == "keep":
        what = "hold" if kept_as(fact) == "held" else "keep"
        return f"the {what} on {universe.spell_name(fact.packages[0].name)}"
    if fact.kind == "constraint":
        return f"the constraint {atom_text(universe, fact.atoms[0])}"
    return f'"{fact.kind} {atom_text(universe, fact.atoms[0])}"'
