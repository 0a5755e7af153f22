"""A report on records: tables on stdout, and CSV files and plots where they are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from cli.bench.answers import Answers
from cli.bench.records import RunRecord
from cli.bench.reporting import indicators
from cli.bench.reporting.contest import Contest, contests
from cli.bench.reporting.formats import as_csv, as_markdown, as_text
from cli.bench.reporting.tables import contest_tables, runs_table
from cli.process import console
from cudf_parser import InputError
from cudf_parser.output import write_whole
from resolver.explain.wording.phrases import counted


@dataclass(frozen=True)
class Outputs:
    """The form of the tables on stdout, and the folders for files."""

    markdown: bool
    csv: Path | None
    plots: Path | None

    def require_matplotlib(self) -> None:
        if self.plots and find_spec("matplotlib") is None:
            raise InputError("--plots needs matplotlib: pip install matplotlib, or make install EXTRAS=plot")

    def prepare(self) -> None:
        for folder in filter(None, (self.csv, self.plots)):
            folder.mkdir(parents=True, exist_ok=True)


def publish(records: Sequence[RunRecord], answers: Answers, outputs: Outputs) -> None:
    """The tables come first, so that they are written even if the plots cannot be."""
    lines: list[console.Line] = []
    files = [runs_table(records)]
    for contest in contests(records, answers):
        if contest.order == "pareto" and len(contest.entrants) > 1 and not indicators.available():
            console.warn(indicators.MISSING)
        tables = contest_tables(contest, answers)
        files += tables
        heading = _heading(contest)
        lines += [f"## {heading}" if outputs.markdown else [(heading, "bold underline")], ""]
        for table in tables:
            lines += [*(as_markdown if outputs.markdown else as_text)(table), ""]
    if outputs.csv:
        for table in files:
            write_whole(outputs.csv / f"{table.name}.csv", as_csv(table))
    for machine in dict.fromkeys(record.machine for record in records):
        lines += console.wrap(f"Machine: {machine}")
    console.show(lines)
    if outputs.plots:
        outputs.require_matplotlib()
        from cli.bench.reporting.plots import pictures

        for contest in contests(records, answers):
            for name, picture in pictures(contest):
                write_whole(outputs.plots / name, picture)


def _heading(contest: Contest) -> str:
    problems = counted(len({record.digest for record in contest.records}), "problem")
    criteria = counted(len({record.criteria for record in contest.records}), "set") + " of criteria"
    limits = " and ".join(f"{limit:g}" for limit in contest.limits)
    cores = " and ".join([*map(str, contest.cores[:-1]), counted(contest.cores[-1], "core")])
    return f"{contest.order}: {problems}, {criteria}, {limits} s, {cores}"
