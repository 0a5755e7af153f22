"""The table of algorithms, and the `name:option=value,...` syntax that picks one."""

from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from typing import NamedTuple

from moco.problem import MocoError
from moco.search.state import Search


class Entry(NamedTuple):
    """Where an algorithm lives, as `module.function` under its order's package, and what it takes.

    An option is a keyword argument of the function. Its kind is `bool` (on or off), `int` (from 0 up), or
    the words it may be. `objectives` is the number that the algorithm needs, if it needs one. One that is not
    `exact` may end without a proof.
    """

    function: str
    options: Mapping[str, type | tuple[str, ...]] = {}
    objectives: int | None = None
    exact: bool = True


class Method(NamedTuple):
    """An algorithm with its options bound."""

    search: Callable[[Search], None]
    exact: bool = True


_BOUNDING = ("sat-unsat", "unsat-sat", "msu3", "mshybrid")
_MINIMISERS = (*_BOUNDING, "oll")
_SOLVERS = ("incremental", "fresh")
_SET_UP: Mapping[str, type] = {"boost": bool, "seed": bool}
_DRILLING: Mapping[str, type | tuple[str, ...]] = {
    "list": ("stack", "queue", "hypervolume"),
    "conflicts": int,
}

ALGORITHMS: Mapping[str, Mapping[str, Entry]] = {
    "lex": {
        "auto": Entry("auto.auto"),
        "cores": Entry("cores.cores"),
        "aggregate": Entry("aggregate.aggregate", {"minimiser": _MINIMISERS}),
        "linear": Entry("linear.linear", {"minimiser": _BOUNDING}),
        "rescale": Entry("rescale.rescale", {"minimiser": _MINIMISERS}),
    },
    "leximax": {
        "auto": Entry("auto.auto"),
        "bisection": Entry("bisection.bisection"),
        "mss": Entry("mss.mss", {"heuristics": bool, "solver": _SOLVERS, "diversify": bool}),
        "gia": Entry("gia.gia", {"solver": _SOLVERS}, exact=False),
    },
    "pareto": {
        "auto": Entry("auto.auto"),
        "tandem": Entry("tandem.tandem", {"partner": ("slide-drill", "p-minimal"), **_DRILLING, **_SET_UP}),
        "slide-drill": Entry("slide_drill.slide_drill", {**_DRILLING, **_SET_UP}),
        "core-guided": Entry("core_guided.core_guided", _SET_UP),
        "p-minimal": Entry("p_minimal.p_minimal", _SET_UP),
        "bioptsat": Entry(
            "bioptsat.bioptsat",
            {
                "minimiser": _MINIMISERS,
                "shrink": ("none", "trim", "exact"),
                "exhaust": bool,
                "lazy": bool,
                "solutions": ("one", "all", "projected"),
                **_SET_UP,
            },
            objectives=2,
        ),
        "pareto-mcs": Entry("mcs.pareto_mcs"),
        "branch-and-bound": Entry("branch_and_bound.branch_and_bound", {"seed": bool}),
    },
}


def select(order: str, text: str, objectives: int) -> Method:
    """The algorithm that `text` names, with its options bound. Only its own module is imported."""
    name, _, settings = text.partition(":")
    entry = ALGORITHMS[order].get(name)
    if entry is None:
        raise MocoError(
            f"unknown algorithm {name!r} for the {order} order; known: {', '.join(ALGORITHMS[order])}"
        )
    if entry.objectives not in (None, objectives):
        raise MocoError(f"{name} needs exactly {entry.objectives} objectives, not {objectives}")
    options = dict(_option(name, entry, setting) for setting in settings.split(",") if setting)
    module, function = entry.function.split(".")
    return Method(partial(getattr(import_module(f"moco.{order}.{module}"), function), **options), entry.exact)


def _option(name: str, entry: Entry, setting: str) -> tuple[str, bool | int | str]:
    key, _, value = setting.partition("=")
    kind = entry.options.get(key)
    if kind is None:
        raise MocoError(f"{name} has no option {key!r}; its options: {', '.join(entry.options) or 'none'}")
    if kind is int:
        if not (value.isascii() and value.isdigit() and len(value) < 10):
            raise MocoError(f"option {key} of {name} must be a whole number below a billion, not {value!r}")
        return key, int(value)
    words = kind if isinstance(kind, tuple) else ("on", "off")
    if value not in words:
        raise MocoError(f"option {key} of {name} must be one of {', '.join(words)}, not {value!r}")
    return key, value == "on" if kind is bool else value
