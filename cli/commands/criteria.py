"""`criteria`: list what `-c` takes."""

from collections.abc import Mapping

from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance
from cli.process.console import Line
from criteria import parse_measure
from criteria.language.catalogue import SPELLINGS
from criteria.language.parser import PRESETS
from criteria.measures.debian import Lost, Marked, Missed, Setback

_WIDEST_NAME = 24
_ORDERS = {
    "lex:a,b": "the least a, and among those plans the least b",
    "leximax:a,b": "the larger of a and b as small as possible, then the other",
    "pareto:a,b": "every trade-off between a and b, to choose from",
    "-a,+b": "as aspcud and mccs write it: the least a, then the most b",
}


def run(invocation: Invocation, allowance: Allowance) -> int:
    measures: dict[str, str] = {}
    for_apt: dict[str, str] = {}
    for text in SPELLINGS:
        measure = parse_measure(text)
        rows = for_apt if isinstance(measure, Lost | Marked | Missed | Setback) else measures
        rows[text] = measure.description
    presets = {name: text.replace(",", ", ") for name, text in PRESETS.items()}
    console.show([*_section("Orders", _ORDERS), "", *_section("Measures", measures), ""])
    console.show([*_section("Measures that need --apt or a saved apt scenario", for_apt), ""])
    console.show(_section("Presets", presets))
    return 0


def _section(title: str, rows: Mapping[str, str]) -> list[Line]:
    width = max(len(name) for name in rows if len(name) <= _WIDEST_NAME) + 2
    lines: list[Line] = [[(title, "bold")]]
    for name, meaning in rows.items():
        apart = len(name) > _WIDEST_NAME
        lines += [f"  {name}"] if apart else []
        lines += console.wrap(f"  {'' if apart else name:{width}}{meaning}", "" if apart else " " * width)
    return lines
