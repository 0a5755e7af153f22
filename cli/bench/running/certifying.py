"""Checks a run's proof. A second process makes a certificate, which must prove the run's own values."""

from collections.abc import Callable, Sequence
from pathlib import Path

from cli.bench.records import REFUTED, VERIFIED, RunRecord, criteria_of
from cli.bench.running.process import Ending, last_words
from cli.bench.running.solvers import PROBLEM_FILE, Own
from cli.process.exits import EXIT_CODES
from cudf_parser import Universe
from resolver.certificate import checker

_TIME_FACTOR = 3
"""A certificate may take so many times the run's limit, since it takes the search and then the proof."""

Supervise = Callable[[Sequence[str], Path, float], Ending]


def verdict_on_proof(record: RunRecord, folder: Path, universe: Universe, supervise: Supervise) -> str:
    """For `RunRecord.certificate`. The folder holds the problem."""
    solver, seconds, file = Own("auto"), _TIME_FACTOR * record.timeout, folder / "certificate"
    command = solver.command(folder, record.criteria, seconds, universe, record.cores)
    ending = supervise([*command, f"--certificate={file}"], folder, seconds + solver.slack)
    if not file.exists():
        if ending.stopped or ending.code in EXIT_CODES.values():
            return f"no certificate: out of {ending.stopped or 'time'}"
        return f"no certificate: {last_words(folder, ending.code)}"
    try:
        _, points = checker.verify((folder / PROBLEM_FILE).read_bytes(), file.read_bytes())
    except (checker.Rejected, checker.Unreadable) as error:
        return f"certificate rejected: {error}"
    criteria = criteria_of(record.criteria)
    standing = criteria.weigh if criteria.order == "pareto" else criteria.rank
    if sorted(map(standing, points)) != sorted(standing(plan.values) for plan in record.plans):
        return REFUTED
    return VERIFIED
