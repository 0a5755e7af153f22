"""A plan as groups of changes, the alarming ones first."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from cli.process import console
from cli.process.console import Line
from cudf_parser import Package
from resolver import Plan
from resolver.explain.wording import printable

_KEPT_BACK = "kept back"
_STYLES = {
    _KEPT_BACK: "yellow",
    "remove": "red",
    "downgrade": "yellow",
    "install": "green",
    "upgrade": "cyan",
    "add": "green",
    "drop": "red",
}
_SCREENFUL = 20
_WIDTHS_TRIED = 8
_ROWS_TRIED = 100
_GAP = 2


class PlanRow(NamedTuple):
    """What happens to one name, as people spell it."""

    name: str
    versions: str
    reason: str


class Remarks(NamedTuple):
    """What is said around the changes. All from `warnings` on is for apt or a lock."""

    title: str = "Plan"
    verdict: Sequence[Line] = ()
    details: Sequence[Line] = ()
    passed_over: Sequence[Line] = ()
    warnings: Sequence[str] = ()
    sizes: str = ""
    suites: Mapping[str, str] = {}
    """By name, where an incoming version is from."""
    kept_back: Sequence[PlanRow] = ()
    ending: Sequence[Line] = ()
    command: Sequence[Line] = ()


def changes(plan: Plan, reasons: Mapping[str, str], suites: Mapping[str, str]) -> dict[str, list[PlanRow]]:
    """The groups that are not empty, each sorted by name."""
    universe = plan.universe
    sides: dict[str, tuple[list[Package], list[Package]]] = {}
    for side, packages in enumerate((plan.remove, plan.install)):
        for package in packages:
            sides.setdefault(package.name, ([], []))[side].append(package)
    groups: dict[str, list[PlanRow]] = {kind: [] for kind in _STYLES}
    for name, (old, new) in sorted(sides.items()):
        if old and new:
            kind = "upgrade" if new[-1].version > old[-1].version else "downgrade"
        else:
            kind = "install" if new else "remove"
        versions = " -> ".join(", ".join(map(universe.spell_version, side)) for side in (old, new) if side)
        versions += f" ({suites[name]})" if name in suites else ""
        groups[kind].append(
            PlanRow(*map(printable, (universe.spell_name(name), versions, reasons.get(name, ""))))
        )
    return {kind: group for kind, group in groups.items() if group}


def plan_lines(plan: Plan, reasons: Mapping[str, str], remarks: Remarks) -> list[Line]:
    return grouped_lines(changes(plan, reasons, remarks.suites), remarks)


def grouped_lines(groups: dict[str, list[PlanRow]], remarks: Remarks) -> list[Line]:
    """The summary and the verdict, then each change with its reason. A long plan ends with them too."""
    counts = ", ".join(f"{len(group):,} to {kind}" for kind, group in groups.items()) or "nothing to do"
    if remarks.kept_back:
        groups[_KEPT_BACK] = list(remarks.kept_back)
        counts += f", {len(remarks.kept_back):,} {_KEPT_BACK}"
    summary = console.styled(f"{remarks.title}: {counts}.", "bold")
    summary += console.wrap(remarks.sizes) if remarks.sizes else []
    warnings = [line for text in remarks.warnings for line in console.styled(f"Warning: {text}", "bold red")]
    lines = [*summary, *warnings, *remarks.verdict, *remarks.details, *remarks.passed_over]
    for kind, group in groups.items():
        lines += ["", *_group_lines(kind, group)]
    lines += ["", *remarks.ending] if remarks.ending else []
    command = remarks.command
    if len(lines) > _SCREENFUL + len(remarks.details) + len(remarks.passed_over):
        return [*lines, "", *command, *([""] if command else []), *warnings, *summary, *remarks.verdict]
    return [*lines, "", *warnings, *command] if command else lines


def _group_lines(kind: str, rows: Sequence[PlanRow]) -> list[Line]:
    """In a long group, a reason that most rows share is said once."""
    heading = [(kind.capitalize(), f"bold {_STYLES[kind]}")]
    usual, count = Counter(row.reason for row in rows).most_common()[0]
    remark = f" ({usual}{'' if count == len(rows) else ', unless noted'})"
    if usual and count > max(len(rows), _SCREENFUL) / 2 and len(kind + remark) <= console.width():
        heading.append((remark, "dim"))
        rows = [row._replace(reason="") if row.reason == usual else row for row in rows]
    columns = _columns(rows)
    return [heading, *(line for row in rows for line in _row_lines(row, columns, _STYLES[kind]))]


def _columns(rows: Sequence[PlanRow]) -> tuple[int, int]:
    """Where all versions and all reasons start: of the likely places, those that take the fewest lines.

    A column lies no further right than leaves room for its longest word.
    """
    sample = rows[:: (len(rows) - 1) // _ROWS_TRIED + 1]
    shapes, width = Counter(tuple(map(len, row)) for row in sample), console.width()

    def widths(column: int) -> list[int]:
        lengths = sorted(len(row[column]) for row in rows)
        return [lengths[(len(rows) - 1) * step // _WIDTHS_TRIED] for step in range(_WIDTHS_TRIED + 1)]

    def last_start(column: int) -> int:
        words = (word for text in {row[column] for row in rows} for word in text.split())
        return max(width - max(map(len, words), default=0), 3 * _GAP)

    def height(columns: tuple[int, int]) -> int:
        return sum(count * _breaks(shape, columns, width) for shape, count in shapes.items())

    last_versions, last_reason = last_start(1), last_start(2)
    firsts = {min(2 * _GAP + name, last_versions) for name in widths(0)}
    starts = {
        (first, min(first + _GAP + versions, last_reason))
        for first, versions in product(firsts, [0, *widths(1)])
    }
    return min(sorted(starts, reverse=True), key=height)


def _breaks(lengths: Iterable[int], columns: tuple[int, int], width: int) -> int:
    """About how many further lines a row takes. A break inside a cell reads worse, and counts as three."""
    name, *cells = lengths
    end, breaks = _GAP + name, 0
    for length, start in zip(cells, columns, strict=True):
        if length:
            breaks += (start < end + _GAP) + 3 * ((length - 1) // max(width - start, 1))
            end = start + length
    return breaks


def _row_lines(row: PlanRow, columns: tuple[int, int], style: str) -> list[Line]:
    """A cell that its neighbour crowds out keeps its column on the next line, and a long one wraps in it."""
    lines = [[(" " * _GAP + row.name, style)]]
    for text, tone, start in zip(row[1:], ("", "dim"), columns, strict=True):
        for part in console.wrap(" " * start + text, hang="") if text else ():
            end = sum(len(piece) for piece, _ in lines[-1])
            if start < end + _GAP:
                lines.append([(part, tone)])
            else:
                lines[-1] += [(" " * (start - end), ""), (part[start:], tone)]
    return [*lines]
