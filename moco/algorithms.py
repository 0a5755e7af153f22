"""The table of algorithms, and the `name:option=value,...` syntax that picks one."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from types import MappingProxyType
from typing import NamedTuple

from moco.problem import MocoError
from moco.search.state import Search

Options = Mapping[str, type | tuple[str, ...]]


class Entry(NamedTuple):
    """Where an algorithm lives, as a path for `load`, and what it takes.

    An option is a keyword argument of the function. Its kind is `bool` (on or off), `int` (from 0 up), or
    the words it may be. `objectives` is the number that the algorithm needs, if it needs one. One that is not
    `exact` may end without a proof.
    """

    function: str
    options: Options = MappingProxyType({})
    objectives: int | None = None
    exact: bool = True
    published: Mapping[str, object] = MappingProxyType({})
    """The arguments that the option `published` stands for. Options that the user gives override them."""
    published_function: str = ""
    """The function that takes them, if it is another."""


class Method(NamedTuple):
    """An algorithm with its options bound."""

    search: Callable[[Search], None]
    exact: bool = True
    name: str = ""
    """What `Search.ran` calls it. The default search has none, since it names its own steps."""


_BOUNDING = ("sat-unsat", "unsat-sat", "msu3", "mshybrid")
_MINIMISERS = (*_BOUNDING, "oll")
_SOLVERS = ("incremental", "fresh")
_PUBLISHED: Options = {"published": bool}
_COUNTING: Options = {"counter": ("auto", "totalizer", "sorter", "selection"), **_PUBLISHED}
_SET_UP: Options = {"boost": bool, "seed": bool, **_COUNTING}
_DRILLING: Options = {"list": ("stack", "queue", "hypervolume"), "conflicts": int}
_PLAIN: Mapping[str, object] = {"plain": True}
_UNPREPARED = {**_PLAIN, "boost": False, "seed": False, "counter": "selection"}

ALGORITHMS: Mapping[str, Mapping[str, Entry]] = {
    "lex": {
        "auto": Entry("portfolio.table.auto"),
        "cores": Entry(
            "lex.cores.cores",
            _PUBLISHED,
            published={**_PLAIN, "minimiser": "oll"},
            published_function="lex.linear.linear",
        ),
        "aggregate": Entry(
            "lex.aggregate.aggregate", {"minimiser": _MINIMISERS, **_PUBLISHED}, published=_PLAIN
        ),
        "linear": Entry("lex.linear.linear", {"minimiser": _BOUNDING, **_PUBLISHED}, published=_PLAIN),
        "rescale": Entry("lex.rescale.rescale", {"minimiser": _MINIMISERS, **_PUBLISHED}, published=_PLAIN),
        "bmo": Entry(
            "lex.bmo.bmo",
            {"minimiser": _MINIMISERS, "split": ("partial", "whole"), **_PUBLISHED},
            published={**_PLAIN, "split": "whole"},
        ),
    },
    "leximax": {
        "auto": Entry("portfolio.table.auto"),
        "bisection": Entry("leximax.bisection.bisection"),
        "mss": Entry(
            "leximax.mss.mss",
            {"heuristics": bool, "solver": _SOLVERS, "diversify": bool, **_PUBLISHED},
            published=_PLAIN,
        ),
        "gia": Entry(
            "leximax.gia.gia",
            {"solver": _SOLVERS, **_COUNTING},
            exact=False,
            published={**_PLAIN, "counter": "sorter"},
        ),
    },
    "pareto": {
        "auto": Entry("portfolio.table.auto"),
        "tandem": Entry(
            "pareto.tandem.tandem",
            {"partner": ("slide-drill", "p-minimal"), **_DRILLING, **_SET_UP},
            published=_UNPREPARED,
        ),
        "slide-drill": Entry(
            "pareto.slide_drill.slide_drill",
            {**_DRILLING, **_SET_UP},
            published={**_UNPREPARED, "conflicts": 1000},
        ),
        "core-guided": Entry("pareto.core_guided.core_guided", _SET_UP, published=_UNPREPARED),
        "p-minimal": Entry("pareto.p_minimal.p_minimal", _SET_UP, published=_UNPREPARED),
        "bioptsat": Entry(
            "pareto.bioptsat.bioptsat",
            {
                "minimiser": _MINIMISERS,
                "shrink": ("none", "heuristic", "trim", "exact"),
                "exhaust": bool,
                "lazy": bool,
                "solutions": ("one", "all", "projected"),
                **_SET_UP,
            },
            objectives=2,
            published={
                **_UNPREPARED,
                "counter": "totalizer",
                "shrink": "heuristic",
                "exhaust": True,
                "lazy": True,
            },
        ),
        "seesaw": Entry(
            "pareto.seesaw.seesaw",
            {"cores": ("second", "first"), **_COUNTING},
            objectives=2,
            published={"counter": "totalizer"},
        ),
        "pareto-mcs": Entry("pareto.mcs.pareto_mcs", _PUBLISHED),
        "branch-and-bound": Entry(
            "pareto.branch_and_bound.branch_and_bound",
            {"seed": bool, **_PUBLISHED},
            published={**_PLAIN, "seed": False},
        ),
    },
}


def select(order: str, text: str, objectives: int) -> Method:
    """The algorithm that `text` names, with its options bound. Only its own module is imported."""
    name, _, settings = text.partition(":")
    order = "leximax" if order == "balanced" else order  # the last of its searches
    entry = ALGORITHMS[order].get(name)
    if entry is None:
        known = ", ".join(ALGORITHMS[order])
        if home := " or ".join(other for other, entries in ALGORITHMS.items() if name in entries):
            raise MocoError(
                f"the algorithm {name} belongs to the {home} order; the {order} order has: {known}"
            )
        raise MocoError(f"unknown algorithm {name!r} for the {order} order; known: {known}")
    if entry.objectives not in (None, objectives):
        raise MocoError(f"{name} needs exactly {entry.objectives} objectives, not {objectives}")
    options = dict(_option(name, entry, setting) for setting in settings.split(",") if setting)
    path = entry.function
    if options.pop("published", False):
        path, options = entry.published_function or path, {**entry.published, **options}
    return Method(partial(load(path), **options), entry.exact, "" if name == "auto" else name)


def load(path: str) -> Callable[..., None]:
    """Import a method by its path under `moco`, such as `lex.cores.cores`."""
    module, _, function = path.rpartition(".")
    method: Callable[..., None] = getattr(import_module(f"moco.{module}"), function)
    return method


def _option(name: str, entry: Entry, setting: str) -> tuple[str, object]:
    key, equals, value = setting.partition("=")
    kind = entry.options.get(key)
    if kind is None:
        raise MocoError(f"{name} has no option {key!r}; its options: {', '.join(entry.options) or 'none'}")
    if kind is bool and not equals:
        return key, True
    if kind is int:
        if not (value.isascii() and value.isdigit() and len(value) < 10):
            raise MocoError(f"option {key} of {name} must be a whole number below a billion, not {value!r}")
        return key, int(value)
    words = kind if isinstance(kind, tuple) else ("on", "off")
    if value not in words:
        raise MocoError(f"option {key} of {name} must be one of {', '.join(words)}, not {value!r}")
    return key, value == "on" if kind is bool else value


class Step(NamedTuple):
    """A method by its path under `moco`, so that it is imported only if it runs, and a worker can find it."""

    name: str
    """What `Search.ran` calls it."""
    function: str
    options: Mapping[str, object] = {}


def run_steps(search: Search, steps: Sequence[Step]) -> None:
    """Each step takes over if the one before it gives up."""
    for step in steps:
        search.note(step.name)
        load(step.function)(search, **step.options)
        if search.finished:
            return
