"""A table as text for a terminal, as Markdown and as CSV."""

import csv
import io
import re

from cli.bench.reporting.tables import Cell, Table
from cli.process import console
from resolver.explain.wording import printable

_MOST_ROWS_ON_SCREEN = 30
_WIDEST_HEADING = 12
_FORMULA = re.compile(r'(?:^|(?<=;))(?=[\s"]*[=+@-])')
"""Where a spreadsheet would see a formula start. In many locales it also splits cells at a semicolon."""


def as_text(table: Table) -> list[console.Line]:
    from rich import box
    from rich.console import Console
    from rich.table import Column
    from rich.table import Table as Grid

    rows = _shown(table)[:_MOST_ROWS_ON_SCREEN]
    columns = []
    for name, numeric, cells in zip(_headings(table), _numeric(table), zip(*rows, strict=True), strict=True):
        # Headings and words wrap; numbers never do, even if the table then outgrows the page.
        heading = min(max(map(len, name.split()), default=0), _WIDEST_HEADING)
        width = max(heading, *map(len, cells)) if numeric else None
        columns.append(
            Column(printable(name), justify="right" if numeric else "left", width=width, overflow="fold")
        )
    grid = Grid(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for row in rows:
        grid.add_row(*row)
    page = io.StringIO()
    least = sum(2 + (column.width or _WIDEST_HEADING) for column in columns)
    Console(file=page, width=max(console.width(), least), color_system=None, markup=False, emoji=False).print(
        grid
    )
    lines: list[console.Line] = [[(line, "bold")] for line in console.wrap(table.title)]
    lines += page.getvalue().replace("─", "-").splitlines()
    if len(table.rows) > _MOST_ROWS_ON_SCREEN:
        lines.append(f"... and {len(table.rows) - _MOST_ROWS_ON_SCREEN} more, in --csv and --markdown")
    return lines + [[(line, "dim")] for line in console.wrap(table.legend, "") if line]


def as_markdown(table: Table) -> list[console.Line]:
    rule = ["---:" if numeric else "---" for numeric in _numeric(table)]
    rows = ([_escaped(cell) for cell in row] for row in (_headings(table), rule, *_shown(table)))
    legend = ["", _escaped(table.legend)] if table.legend else []
    return [f"### {_escaped(table.title)}", "", *(f"| {' | '.join(row)} |" for row in rows), *legend]


def as_csv(table: Table) -> str:
    page = io.StringIO()
    rows = (map(_csv_cell, row) for row in [table.columns, *table.rows])
    csv.writer(page, lineterminator="\n").writerows(rows)
    return page.getvalue()


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return cell if re.fullmatch(r"-[0-9]+", cell) else _FORMULA.sub("'", printable(cell))
    return round(cell, 6) if isinstance(cell, float) else cell


def _escaped(text: str) -> str:
    return re.sub(r"[\\|*<`]|(?<=\])[\[(]", r"\\\g<0>", text)


def _headings(table: Table) -> list[str]:
    return [table.headings.get(column, column) for column in table.columns]


def _numeric(table: Table) -> list[bool]:
    return [not any(isinstance(cell, str) for cell in column) for column in zip(*table.rows, strict=True)]


def _shown(table: Table) -> list[list[str]]:
    def show(cell: Cell, column: str) -> str:
        if isinstance(cell, float):
            return format(cell, table.formats.get(column, ".2f"))
        return "-" if cell is None else printable(str(cell))

    return [list(map(show, row, table.columns)) for row in table.rows]
