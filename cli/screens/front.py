"""A Pareto front as a short table of trade-offs, and as a plot when it has two measures."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from cli.process import console
from cli.process.allowance import Allowance
from cli.process.console import Line
from cli.screens.verdict import Place, among, comma_lines, ending, far_apart, percent
from resolver.explain.wording.phrases import counted
from resolver.result import most_balanced

_ROWS = 9
_PLOT_HEIGHT = 12
_PLOT_WIDTH = 56


@dataclass(frozen=True)
class Front:
    """Points as costs to minimise. People number them from 1, and code from 0."""

    noun: str
    axes: Sequence[Place]
    costs: Sequence[Sequence[int]]
    proven: Sequence[bool]
    complete: bool
    held: str = ""
    """Completes "among plans that", if the proofs are limited to those."""
    gap: float | None = None
    steps: Callable[[Sequence[int]], Mapping[int, str]] = lambda listed: {}
    """For some listed points, what each does that the one before it does not."""

    @property
    def near(self) -> str:
        """The gap in words, unless there is none, or it is 100% or more and so says little."""
        return percent(self.gap) if self.gap and self.gap < 1 else ""

    @cached_property
    def balanced(self) -> int:
        """The point nearest to the best of every axis, each scaled by its range on the front."""
        return most_balanced(self.costs)

    def extreme(self, axis: int) -> int:
        """The most balanced of the points that are best on one axis."""
        best = min(costs[axis] for costs in self.costs)
        points = [point for point, costs in enumerate(self.costs) if costs[axis] == best]
        return points[most_balanced([self.costs[point] for point in points])]

    def column(self, axis: int) -> list[int]:
        """Every point's plain value on one axis."""
        return [self.axes[axis].sign * costs[axis] for costs in self.costs]


def shortlist(front: Front) -> list[int]:
    """Each extreme and the most balanced point, then whichever is farthest from those already listed."""
    spans = [max(column) - min(column) or 1 for column in zip(*front.costs, strict=True)]
    scaled = [[cost / span for cost, span in zip(costs, spans, strict=True)] for costs in front.costs]
    chosen = {front.balanced, *map(front.extreme, range(len(front.axes)))}
    distances = [min(math.dist(point, scaled[other]) for other in chosen) for point in scaled]
    while len(chosen) < min(_ROWS, len(scaled)):
        farthest = max((n for n in range(len(scaled)) if n not in chosen), key=distances.__getitem__)
        chosen.add(farthest)
        distances = list(map(min, distances, (math.dist(point, scaled[farthest]) for point in scaled)))
    # A lone row takes no more room than the line which would say that it is hidden.
    return sorted(range(len(scaled)) if len(chosen) == len(scaled) - 1 else chosen)


def front_lines(front: Front, everything: bool, allowance: Allowance) -> list[Line]:
    """The heading, the table and, for two measures, the plot."""
    size = len(front.costs)
    rule = among(front.held)
    if front.complete:
        lines = console.styled(f"The whole front: {counted(size, front.noun)}, proven{rule}.", "bold")
    elif front.near:
        lines = console.styled(
            f"Found {counted(size, front.noun)}{ending(allowance)}. {_reach(front)}", "bold"
        )
    else:
        heading = f"Found {counted(size, front.noun)}{ending(allowance)}, {sum(front.proven):,} proven{rule}."
        lines = console.styled(f"{heading} The front may hold more.", "bold yellow")
    if size == 1 and not everything:
        return lines
    if size > 1:
        lines.append("Each is a trade-off: to gain on one count, you must lose on another.")
    short = shortlist(front)
    listed = range(size) if everything else short
    lines += ["", *_table(front, listed)]
    if not all(front.proven[point] for point in listed):
        lines.append([(f"?: not proven, so a {front.noun} may exist that beats it.", "dim")])
    if front.near:
        meaning = f"worse by at most that share of each column's range, over all {size:,}"
        lines += console.styled(f"Within {front.near}: {meaning}.", "dim")
    if len(listed) < size:
        lines.append([(f"{len(listed)} of {size:,} shown; --all lists every one.", "dim")])
    if far_apart(front.costs):
        advice = f"start from the most balanced, {front.noun} {front.balanced + 1} (--pick balanced)"
        lines += console.styled(f"These measures are on very different scales, so {advice}.", "yellow")
    if len(front.axes) == 2 and size > 1:
        lines += ["", *_plot(front, short)]
    return lines


def _reach(front: Front) -> str:
    these = f"one of these {len(front.costs):,}" if len(front.costs) > 1 else "this one"
    every = (
        f"Among {front.noun}s that {front.held}, every one" if front.held else f"Every possible {front.noun}"
    )
    return f"{every} is within {front.near} of {these}."


def _table(front: Front, listed: Sequence[int]) -> list[Line]:
    columns = [front.column(axis) for axis in range(len(front.axes))]
    names = [axis.name for axis in front.axes]
    labels = {point: f"{'' if front.proven[point] else '?'}{point + 1}" for point in listed}
    cells = [
        list(labels.values()),
        *(
            axis.texts([column[point] for point in listed])
            for axis, column in zip(front.axes, columns, strict=True)
        ),
    ]

    def sizes() -> list[int]:
        return [max(map(len, [head, *rest])) for head, rest in zip([front.noun, *names], cells, strict=True)]

    key = [f"{name}: {meaning}" for name, _, meaning, _ in front.axes if meaning not in ("", name)]
    longest_note = max(len("most balanced,"), len("min ") + max(map(len, names)))
    if sum(sizes()) + 2 * len(cells) + longest_note > console.width():
        key = [
            f"m{n}: {name}{meaning and f', {meaning}'}"
            for n, (name, _, meaning, _) in enumerate(front.axes, 1)
        ]
        names = [f"m{number}" for number in range(1, len(names) + 1)]
    widths = sizes()
    indent = sum(widths) + 2 * len(widths)
    notes, steps = _notes(front, names), front.steps(listed)
    lines: list[Line] = [[("  ".join(map(str.rjust, [front.noun, *names], widths)), "bold")]]
    for point, row in zip(listed, zip(*cells, strict=True), strict=True):
        first, *rest = _beside(steps.get(point, ""), notes.get(point, ()), indent)
        lines.append([("  ".join(map(str.rjust, row, widths)) + "  ", ""), *first])
        lines += [[(" " * indent, ""), *more] for more in rest]
    if steps:
        key.append(f"Beside each {front.noun}: what it does that the one above it does not.")
    return [*lines, *([""] if key else []), *(line for text in key for line in console.styled(text, "dim"))]


def _beside(step: str, notes: Sequence[str], indent: int) -> list[list[tuple[str, str]]]:
    """The lines to the right of a row: its step, and then its notes."""
    room = console.width() - indent
    marks = comma_lines(notes, room)
    if not step:
        return [[(line, "cyan")] for line in marks]
    lines = [
        [(line, "")]
        for line in textwrap.wrap(step, max(room, 1), break_long_words=False, break_on_hyphens=False)
    ]
    if notes and len(f"{lines[-1][0][0]}; {', '.join(notes)}") <= room:
        return [*lines[:-1], [*lines[-1], ("; ", ""), (marks[0], "cyan")]]
    return lines + [[(line, "cyan")] for line in marks if line]


def _notes(front: Front, names: Sequence[str]) -> dict[int, list[str]]:
    if len(front.costs) == 1:
        return {}
    notes = {front.balanced: ["most balanced"]}
    for axis, name in enumerate(names):
        if len(set(front.column(axis))) > 1:
            best = "min" if front.axes[axis].sign > 0 else "max"
            notes.setdefault(front.extreme(axis), []).append(f"{best} {name}")
    return notes


def _plot(front: Front, numbered: Sequence[int]) -> list[Line]:
    xs, ys = front.column(0), front.column(1)
    left, right, bottom, top = min(xs), max(xs), min(ys), max(ys)
    (first, last), (low, high) = front.axes[0].texts([left, right]), front.axes[1].texts([bottom, top])
    margin = max(len(low), len(high))
    height = min(_PLOT_HEIGHT, top - bottom + 1)
    width = max(min(_PLOT_WIDTH, console.width() - margin - 8, 8 * (right - left) + 1), 2)
    grid = [[" "] * (width + 6) for _ in range(height)]
    spots = [
        (
            round((top - y) / (top - bottom or 1) * (height - 1)),
            round((x - left) / (right - left or 1) * (width - 1)),
        )
        for x, y in zip(xs, ys, strict=True)
    ]
    for row, column in spots:
        grid[row][column] = "."
    for point in sorted(numbered, key=lambda point: point != front.balanced):
        (row, column), label = spots[point], str(point + 1)
        # Two numbers that touched would read as a third.
        if not any(map(str.isdigit, grid[row][max(column - 1, 0) : column + len(label) + 1])):
            grid[row][column : column + len(label)] = label
    ticks = {height - 1: low, 0: high}
    lines: list[Line] = [front.axes[1].name]
    lines += [
        [(f"{ticks.get(n, ''):>{margin}} | ", "dim"), ("".join(row).rstrip(), "cyan")]
        for n, row in enumerate(grid)
    ]
    scale = f"{first} ".ljust(width - len(last)) + last
    lines.append([(f"{'':{margin}} +{'-' * (width + 2)}", "dim")])
    indent = " " * (margin + 3)
    return [*lines, [(indent + scale, "dim")], indent + front.axes[0].name.center(width)]
