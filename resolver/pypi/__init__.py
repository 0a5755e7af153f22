"""Locks of Python projects: their files, an index, advisories, and the plans that move the fewest pins."""

from importlib import import_module
from typing import TYPE_CHECKING

_LAZY = {
    "advisories": ("load_advisories",),
    "answers": (
        "Explanation",
        "Note",
        "PinChange",
        "Remaining",
        "WhyNotPinned",
        "WhyPinned",
        "explain",
        "why",
        "why_not",
    ),
    "files.locks": ("read_lock",),
    "files.project": ("read_project",),
    "files.writing": ("lock_bytes", "uv_command"),
    "index.client": ("Index",),
    "lock_plan": ("LockPlan", "LockRequest"),
    "planning": ("plan_lock",),
    "target": ("Target",),
}
"""Exports by module, loaded on first use: telling a Python file from a CUDF one needs none of them."""

if TYPE_CHECKING:
    from resolver.pypi.advisories import load_advisories
    from resolver.pypi.answers import (
        Explanation,
        Note,
        PinChange,
        Remaining,
        WhyNotPinned,
        WhyPinned,
        explain,
        why,
        why_not,
    )
    from resolver.pypi.files.locks import read_lock
    from resolver.pypi.files.project import read_project
    from resolver.pypi.files.writing import lock_bytes, uv_command
    from resolver.pypi.index.client import Index
    from resolver.pypi.lock_plan import LockPlan, LockRequest
    from resolver.pypi.planning import plan_lock
    from resolver.pypi.target import Target
else:

    def __getattr__(name):
        for module, names in _LAZY.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"{__name__}.{module}"), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "Explanation",
    "Index",
    "LockPlan",
    "LockRequest",
    "Note",
    "PinChange",
    "Remaining",
    "Target",
    "WhyNotPinned",
    "WhyPinned",
    "explain",
    "load_advisories",
    "lock_bytes",
    "plan_lock",
    "read_lock",
    "read_project",
    "uv_command",
    "why",
    "why_not",
]
