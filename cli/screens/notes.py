"""What a plan passes over and what a step buys, on the screen and as JSON."""

from functools import partial
from typing import TYPE_CHECKING, Any

from cli.process import console
from cli.process.console import Line
from cli.screens.result_json import package_json
from resolver.explain.wording.notes import left_out_lines

if TYPE_CHECKING:
    from resolver import PassedOver, Step, Universe

_LINES = 8
_RECOMMENDERS = 5


def notes_lines(universe: "Universe", notes: "PassedOver", more_to_price: bool) -> list[Line]:
    """A few lines under each heading. The JSON has the rest."""
    unpriced = any(swap.difference is None and not swap.impossible for swap in notes.swaps)
    hint = " (--reasons works out what each saves)" if more_to_price and unpriced else ""
    sections = {
        f"Alternatives passed over{hint}:": [str(swap) for swap in notes.swaps],
        "Recommendations left out:": left_out_lines(universe, notes.recommendations, _RECOMMENDERS),
    }
    lines: list[Line] = []
    for heading, texts in sections.items():
        if len(texts) > _LINES:
            texts[_LINES - 1 :] = [f"and {len(texts) - _LINES + 1:,} more; --json has them all"]
        lines += console.styled(heading, "yellow") if texts else []
        lines += [line for text in texts for line in console.wrap(f"  {text}")]
    return lines


def notes_json(universe: "Universe", notes: "PassedOver") -> dict[str, Any]:
    package = partial(package_json, universe)
    swaps = [
        {
            "taken": package(swap.taken),
            "first": list(map(package, swap.first)),
            "wanted_by": package(swap.wanted_by),
            "difference": swap.difference,
            "spared": list(map(package, swap.spared)),
            "impossible": swap.impossible,
            "text": str(swap),
        }
        for swap in notes.swaps
    ]
    recommendations = [
        {"relation": " | ".join(map(universe.spell_atom, atoms)), "recommended_by": package(by)}
        for atoms, by in notes.recommendations
    ]
    return {"swaps": swaps, "recommendations": recommendations, "values_before": notes.values_before}


def step_json(step: "Step") -> dict[str, Any]:
    return {"changes": [change._asdict() for change in step.changes], "text": str(step)}
