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
    """What is said around the changes. All from `warnings` on is for apt."""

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
    """The summary and the verdict, then each change with its reason. A long plan ends with them too."""
    groups = changes(plan, reasons, remarks.suites)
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
    """Where the versions and the reasons start: of the likely places, those that take the fewest lines."""
    sample = rows[:: (len(rows) - 1) // _ROWS_TRIED + 1]
    shapes, width = Counter(tuple(map(len, row)) for row in sample), console.width()

    def widths(column: int) -> list[int]:
        lengths = sorted(len(row[column]) for row in rows)
        return [lengths[(len(rows) - 1) * step // _WIDTHS_TRIED] for step in range(_WIDTHS_TRIED + 1)]

    def height(columns: tuple[int, int]) -> int:
        places = ((_places(shape, columns, width), count) for shape, count in shapes.items())
        return sum(count * (1 + sum(breaks for _, breaks in cells)) for cells, count in places)

    starts = {
        (2 * _GAP + name, 3 * _GAP + name + versions) for name, versions in product(widths(0), widths(1))
    }
    return min(sorted(starts, reverse=True), key=height)


def _places(lengths: Iterable[int], columns: tuple[int, int], width: int) -> list[tuple[int, int]]:
    """For the versions and the reason, the column in which each starts and the line breaks that it costs.

    A cell that its neighbour crowds out keeps its column on the next line. One that would run off the page
    goes under an earlier column.
    """
    name, *cells = lengths
    end, places = _GAP + name, []
    for index, length in enumerate(cells):
        fitting = (start for start in (*reversed(columns[: index + 1]), 3 * _GAP) if start + length <= width)
        start = next(fitting, 3 * _GAP)
        places.append((start, (length > 0 and start < end + _GAP) + (start + length > width)))
        end = start + length
    return places


def _row_lines(row: PlanRow, columns: tuple[int, int], style: str) -> list[Line]:
    lines = [[(" " * _GAP + row.name, style)]]
    places = _places(map(len, row), columns, console.width())
    for text, tone, (start, breaks) in zip(row[1:], ("", "dim"), places, strict=True):
        if breaks:
            lines += [[(line, tone)] for line in console.wrap(" " * start + text)]
        elif text:
            lines[-1] += [(" " * (start - sum(len(piece) for piece, _ in lines[-1])), ""), (text, tone)]
    return [*lines]
