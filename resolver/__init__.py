"""Finds the best way to meet a package request, and says how good it provably is."""

from importlib import import_module
from typing import TYPE_CHECKING

from criteria import Criteria, Measure, PackageSum
from cudf_parser import Atom, InputError, Package, Request, Restriction, Universe
from moco import Status
from resolver.result import Move, Plan, Progress, Result, Strategy
from resolver.solve import resolve
from resolver.version import __version__

_LAZY = {
    "cudf_parser": ("load",),
    "resolver.certificate.making": ("Certified", "certify"),
    "resolver.universes.built": ("build_universe",),
    "resolver.universes.lazy": ("lazy_universe",),
    "resolver.universes.provider": ("BatchProvider", "Provider"),
    "resolver.universes.release": ("Labels", "Listing", "Relation", "Release"),
    "resolver.explain.answers": ("Why", "WhyNot"),
    "resolver.explain.reason": ("Reason",),
    "resolver.explain.causes": ("reasons",),
    "resolver.explain.conflict": ("find_conflict",),
    "resolver.explain.facts": ("Conflict", "Fact"),
    "resolver.explain.questions": ("why", "why_not"),
    "resolver.explain.notes": ("Change", "LeftOut", "PassedOver", "Step", "Swap"),
    "resolver.explain.passing": ("passed_over",),
    "resolver.explain.steps": ("step",),
    "resolver.universes.lookup": ("find_atom",),
}
"""Exports by module, loaded on first use so that a plain solve does not pay for them."""

if TYPE_CHECKING:
    from cudf_parser import load
    from resolver.certificate.making import Certified, certify
    from resolver.explain.answers import Why, WhyNot
    from resolver.explain.causes import reasons
    from resolver.explain.conflict import find_conflict
    from resolver.explain.facts import Conflict, Fact
    from resolver.explain.notes import Change, LeftOut, PassedOver, Step, Swap
    from resolver.explain.passing import passed_over
    from resolver.explain.questions import why, why_not
    from resolver.explain.reason import Reason
    from resolver.explain.steps import step
    from resolver.universes.built import build_universe
    from resolver.universes.lazy import lazy_universe
    from resolver.universes.lookup import find_atom
    from resolver.universes.provider import BatchProvider, Provider
    from resolver.universes.release import Labels, Listing, Relation, Release
else:

    def __getattr__(name):
        for module, names in _LAZY.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(module), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "Atom",
    "BatchProvider",
    "Certified",
    "Change",
    "Conflict",
    "Criteria",
    "Fact",
    "InputError",
    "Labels",
    "LeftOut",
    "Listing",
    "Measure",
    "Move",
    "Package",
    "PackageSum",
    "PassedOver",
    "Plan",
    "Progress",
    "Provider",
    "Reason",
    "Relation",
    "Release",
    "Request",
    "Restriction",
    "Result",
    "Status",
    "Step",
    "Strategy",
    "Swap",
    "Universe",
    "Why",
    "WhyNot",
    "__version__",
    "build_universe",
    "certify",
    "find_atom",
    "find_conflict",
    "lazy_universe",
    "load",
    "passed_over",
    "reasons",
    "resolve",
    "step",
    "why",
    "why_not",
]
