"""`criteria`: list what `-c` takes for one universe. Only the library has locks, and versions with builds."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from cli.commands.reading import read_universe
from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.console import Line
from cli.process.exits import EXIT_CODES
from criteria import Measure, parse_criteria, parse_measure
from criteria.language.catalogue import SPELLINGS
from criteria.language.parser import PRESETS
from criteria.measures.debian import description_in
from criteria.measures.lock import LockMeasure
from criteria.measures.properties import INTEGERS
from criteria.measures.releases import BuildLag
from cudf_parser import Document, InputError, Universe

if TYPE_CHECKING:
    from resolver.debian import Scenario

_WIDEST_NAME = 24
_ORDERS = {
    "lex:a,b": "the least a, and among those plans the least b",
    "leximax:a,b": "the larger of a and b as small as possible, then the other",
    "balanced:a,b": "each as near to its own best as the other allows, whatever their units",
    "pareto:a,b": "every trade-off between a and b, to choose from",
    "-a,+b": "as aspcud and mccs write it: the least a, then the most b",
}


def run(invocation: Invocation, allowance: Allowance) -> int:
    if invocation.pypi is not None:
        return _for_python(invocation)
    try:
        source = Allowance(0, allowance.stop).run(lambda: read_universe(invocation))
    except Overdue:
        console.note("Interrupted before the universe was read.")
        return EXIT_CODES["timeout"]
    universe = source.universe
    spelt = {text: parse_measure(text) for text in (*SPELLINGS, *_property_sums(universe))}
    measures = {
        text: description_in(universe, each) + (" (always 0 here)" if isinstance(each, BuildLag) else "")
        for text, each in spelt.items()
        if _work([each], universe)
    }
    presets = {
        name: _spaced(text)
        for name, text in PRESETS.items()
        if _work(parse_criteria(name).measures, universe)
    }
    console.show([*_section("Orders", _ORDERS), "", *_section("Measures", measures), ""])
    if isinstance(source, Document):
        console.show(_section("Presets", presets))
    else:
        console.show([*_section("Presets (none of these is a default under apt)", presets), ""])
        console.show(_section("Defaults under apt", _defaults(source)))
    return 0


def _for_python(invocation: Invocation) -> int:
    """They are the same for every project, so none is read."""
    from cli.commands.pypi import refuse_others
    from resolver.pypi import LockRequest, measures

    refuse_others(invocation)
    requests = {
        "solve, install, remove": LockRequest(),
        "upgrade PKG": LockRequest(upgrade=["PKG"]),
        "upgrade": LockRequest(upgrade=()),
        "upgrade --security": LockRequest(upgrade=(), security=True),
    }
    sections = {
        "Orders": {name: meaning for name, meaning in _ORDERS.items() if ":" in name},
        "Measures": measures.MEANINGS,
        "Presets": {name: _spaced(text) for name, text in measures.PRESETS.items()},
        "Defaults with a lock": {
            command: _spaced(measures.default_criteria(each, True)) for command, each in requests.items()
        },
        "What a bare leximax, balanced or pareto weighs": {
            command: _spaced(measures.trade_off(each, True)) for command, each in requests.items()
        },
    }
    console.show([line for section in sections.items() for line in ("", *_section(*section))][1:])
    return 0


def _defaults(scenario: "Scenario") -> dict[str, str]:
    """The criteria that each kind of request gets without `-c`."""
    requests = {
        "install, remove": scenario.asking(),
        "upgrade": scenario.asking(upgrade=()),
        "upgrade --security": scenario.asking(upgrade=(), security=True),
    }
    return {command: _spaced(each.criteria) for command, each in requests.items()}


def _spaced(text: str) -> str:
    """With blanks at which a line can wrap."""
    return text.replace(",", ", ")


def _property_sums(universe: Universe) -> Iterable[str]:
    """A sum for each whole-number property that criteria can name, less those behind apt's own measures."""
    for key, declaration in universe.declarations.items():
        if declaration.type in INTEGERS and not key.startswith("apt-"):
            yield f"sum({'new' if key.endswith('size') else 'solution'},{key})"


def _work(measures: Iterable[Measure], universe: Universe) -> bool:
    try:
        for measure in measures:
            if isinstance(measure, LockMeasure):
                return False
            measure.validate(universe)
    except InputError:
        return False
    return True


def _section(title: str, rows: Mapping[str, str]) -> list[Line]:
    width = max(len(name) for name in rows if len(name) <= _WIDEST_NAME) + 2
    lines: list[Line] = [[(title, "bold")]]
    for name, meaning in rows.items():
        apart = len(name) > _WIDEST_NAME
        lines += [f"  {name}"] if apart else []
        lines += console.wrap(f"  {'' if apart else name:{width}}{meaning}", "" if apart else " " * width)
    return lines
