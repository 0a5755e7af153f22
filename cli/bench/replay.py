"""Carrying out the runs that have no result yet, with progress on stderr."""

import signal
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from threading import Event

import typer

from cli.bench.records import Key, RunRecord, appending
from cli.bench.running.pool import carry_out, cluster_pool, local_pool
from cli.bench.running.process import Abandoned
from cli.bench.running.run import Run
from cli.bench.running.solvers import External
from cli.process import console
from cli.process.signals import stop_on_signals
from cudf_parser import InputError
from resolver.explain.wording import printable

EXIT_INTERRUPTED = 130
_RESUME = "the same command resumes the replay"


def replay(
    runs: Sequence[Run], results: Path, *, again: bool, jobs: int, scheduler: str | None
) -> list[RunRecord]:
    """The record of each run, from the results file or else made and added to it."""
    # A cluster's workers do the measuring, and the machine that leads them only has to lock a file.
    if sys.platform != "linux" and (scheduler is None or find_spec("fcntl") is None):
        raise InputError("a replay needs Linux, to measure and stop a solver; --report works on any system")
    for solver in {run.solver for run in runs}:
        if isinstance(solver, External) and scheduler is None:
            solver.require_installed()
    workplace = cluster_pool(scheduler) if scheduler else local_pool(jobs)
    try:
        with workplace as pool, appending(results) as (records, add):
            missing = list(_to_do(runs, {} if again else records))
            done = len(runs) - len(missing)
            kept = printable(str(results))
            console.note(f"Runs: {len(runs)}, of which {done} are in {kept} and {len(missing)} are to do.")
            with _interruptible() as stop, _progress(done, len(runs)) as advance:
                for record in carry_out(missing, pool, stop):
                    add(record)
                    done += 1
                    advance(done, record)
    except Abandoned as error:
        raise InputError(f"{error}; {_RESUME}") from None
    if done < len(runs):
        hint = "without --again, what is left keeps its earlier result" if again else _RESUME
        console.note(f"Stopped after {done} of {len(runs)} runs; {hint}.")
        raise typer.Exit(EXIT_INTERRUPTED)
    return [records[run.key] for run in runs]


def _to_do(runs: Sequence[Run], records: Mapping[Key, RunRecord]) -> Iterator[Run]:
    """The runs with no record, and those whose proof has yet to be checked. These keep their times."""
    for run in runs:
        earlier = records.get(run.key)
        if earlier is None or (run.verify and earlier.proven and not earlier.certificate):
            yield replace(run, earlier=earlier)


@contextmanager
def _interruptible() -> Iterator[Event]:
    """Signals ask to stop while runs are under way, and act as before once the report is being drawn."""
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop_on_signals()
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def _progress(done: int, total: int) -> Iterator[Callable[[int, RunRecord], None]]:
    """A bar on a terminal, and a line per run in a log."""
    if not console.is_terminal(sys.stderr):
        yield lambda done, record: console.note(
            f"[{done}/{total}] {_describe(record)} ({printable(record.criteria)})"
        )
        return
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    with progress.Progress(
        progress.BarColumn(16),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1)),
        console=Console(stderr=True),
        refresh_per_second=2,
        speed_estimate_period=3600,
        transient=True,
        expand=True,
    ) as bar:
        task = bar.add_task("", total=total, completed=done)
        yield lambda done, record: bar.update(task, completed=done, description=_describe(record))


def _describe(record: RunRecord) -> str:
    parts = [record.status, f"{record.seconds:.2f} s", record.certificate]
    return printable(f"{record.solver} on {record.problem}: {', '.join(filter(None, parts))}")
