"""A plan as groups of changes, the alarming ones first."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cli.process import console
from cli.process.console import Line
from cudf_parser import Package
from resolver import Plan

_STYLES = {"remove": "red", "downgrade": "yellow", "install": "green", "upgrade": "cyan"}
_SCREENFUL = 20
_ALIGNED_SHARE = 0.9
"""Columns are as wide as this share of their cells, so that one long name does not push out every row."""


class Change(NamedTuple):
    """What happens to one name. `name` is the universe's own, and the other two are as people spell them."""

    name: str
    spelling: str
    versions: str


def changes(plan: Plan) -> dict[str, list[Change]]:
    """The groups that are not empty, each sorted by name."""
    universe = plan.universe
    sides: dict[str, tuple[list[Package], list[Package]]] = {}
    for side, packages in enumerate((plan.remove, plan.install)):
        for package in packages:
            sides.setdefault(package.name, ([], []))[side].append(package)
    groups: dict[str, list[Change]] = {kind: [] for kind in _STYLES}
    for name, (old, new) in sorted(sides.items()):
        if old and new:
            kind = "upgrade" if new[-1].version > old[-1].version else "downgrade"
        else:
            kind = "install" if new else "remove"
        versions = " -> ".join(", ".join(map(universe.spell_version, side)) for side in (old, new) if side)
        groups[kind].append(Change(name, universe.spell_name(name), versions))
    return {kind: group for kind, group in groups.items() if group}


def plan_lines(plan: Plan, title: str, verdict: Sequence[Line], reasons: Mapping[str, str]) -> list[Line]:
    """The summary and the verdict, then each change with its reason. A long plan repeats them at its end."""
    groups = changes(plan)
    counts = ", ".join(f"{len(group):,} to {kind}" for kind, group in groups.items())
    head: list[Line] = [[(f"{title}: {counts or 'nothing to do'}.", "bold")], *verdict]
    lines = list(head)
    for kind, group in groups.items():
        lines += ["", [(kind.capitalize(), f"bold {_STYLES[kind]}")]]
        widths = _fit([len(row.spelling) for row in group]), _fit([len(row.versions) for row in group])
        for change in group:
            lines += _change_lines(change, _STYLES[kind], widths, reasons.get(change.name, ""))
    return [*lines, "", *head] if sum(map(len, groups.values())) > _SCREENFUL else lines


def _fit(lengths: Sequence[int]) -> int:
    longest, limit = max(lengths, default=0), console.width() * 3 // 10
    return longest if longest <= limit else min(sorted(lengths)[int(len(lengths) * _ALIGNED_SHARE)], limit)


def _change_lines(change: Change, style: str, widths: tuple[int, int], reason: str) -> list[Line]:
    name = f"  {change.spelling}"
    left = f"{name:{widths[0] + 2}}  {change.versions}"
    if len(left) > console.width():
        return [
            [(name, style)],
            *([(line, "")] for line in console.wrap(f"      {change.versions}")),
            *_below(reason),
        ]
    padded = f"{left:{sum(widths) + 4}}  "
    if len(padded) + len(reason) > console.width():
        padded = f"{left}  ".ljust(console.width() - len(reason))
    if len(padded) + len(reason) > console.width():
        return [[(name, style), (left[len(name) :], "")], *_below(reason)]
    return [[(name, style), (padded[len(name) :], ""), (reason, "dim")]]


def _below(reason: str) -> list[Line]:
    return [[(line, "dim")] for line in console.wrap(f"      {reason}")] if reason else []
