"""What a plan passes over, and what a step along a front buys, in a few words each."""

from collections.abc import Iterator, Sequence

from criteria import Criteria
from criteria.measures.debian import description_in
from criteria.sizes import unit_of, value_text
from cudf_parser import Universe
from resolver.explain.notes import Change, LeftOut, PassedOver, Step, Swap
from resolver.explain.wording.phrases import listing, names, printable

_LEADERS_NAMED = 3
_WISHES_NAMED = 12


def passed_over_text(universe: Universe, notes: PassedOver) -> str:
    return "\n".join([*map(str, notes.swaps), *left_out_lines(universe, notes.recommendations)])


def swap_text(universe: Universe, criteria: Criteria, swap: Swap) -> str:
    """`tiny-initramfs, instead of initramfs-tools: saves 1.0 MB`."""
    text = f"{universe.spell_name(swap.taken.name)}, instead of {names(universe, swap.first, 'or', 3)}"
    if swap.impossible:
        return printable(f"{text}, which no plan can have")
    if swap.otherwise is None or swap.difference is None:
        return printable(text)
    effects = [f"keeps {names(universe, swap.spared)}"] if swap.spared else []
    effects += _effects(universe, criteria, swap.difference, swap.otherwise.values)
    return printable(f"{text}: {'; '.join(effects) or 'no difference in what counts'}")


def _effects(
    universe: Universe, criteria: Criteria, difference: Sequence[int], others: Sequence[int]
) -> Iterator[str]:
    """A size goes without its measure's name if it is the only size."""
    changes = dict(zip(criteria.measures, zip(difference, others, strict=True), strict=True))
    sizes = [measure for measure in changes if unit_of(measure)]
    for measure, (change, other) in changes.items():
        if not change:
            continue
        what = description_in(universe, measure)
        if measure in sizes:
            amount = f"{'saves' if change < 0 else 'costs'} {value_text(abs(change), unit_of(measure))}"
            yield f"{amount} in {what}" if sizes[1:] else amount
        else:
            yield f"{what} {other + change:,}, not {other:,}"


def left_out_lines(universe: Universe, left_out: Sequence[LeftOut], most: int | None = None) -> list[str]:
    """A line for each recommending package, in at `most` so many lines. A name stands once, at its first."""
    wanting: dict[str, str] = {}
    for atoms, package in left_out:
        first = next(atom for atom in atoms if universe.matching(atom))
        wanting.setdefault(universe.spell_name(first.name), universe.spell_name(package.name))
    wishes: dict[str, list[str]] = {}
    for wish, name in wanting.items():
        wishes.setdefault(name, []).append(wish)
    rows = list(wishes.items())
    if most and rows[most:]:
        rest = rows[most - 1 :]
        rows[most - 1 :] = [(f"{len(rest):,} others", [wish for _, some in rest for wish in some])]
    return [
        printable(f"{listing(some, limit=_WISHES_NAMED if most else len(some))}, recommended by {name}")
        for name, some in rows
    ]


def step_text(universe: Universe, step: Step) -> str:
    """`adds git and 12 more, removes telnet`."""
    return printable(", ".join(_change_text(universe, each) for each in step.changes) or "changes nothing")


def _change_text(universe: Universe, change: Change) -> str:
    named = [universe.spell_name(name) for name in change.leading[:_LEADERS_NAMED]]
    rest = len(change.leading) + len(change.following) - len(named)
    return f"{change.verb} {listing([*named, f'{rest:,} more'] if rest else named)}"
