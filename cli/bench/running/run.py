"""One run, from the problem's bytes to a record: start the solver, then check and recount its answer."""

import io
import os
import platform
import tempfile
import threading
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache, lru_cache, partial
from pathlib import Path

from cli.bench.problems import ProblemFile
from cli.bench.records import Counted, Key, RunRecord, Verdict, criteria_of
from cli.bench.running.certifying import verdict_on_proof
from cli.bench.running.dialects import Incomparable
from cli.bench.running.process import Ending, last_words, supervise
from cli.bench.running.solvers import PROBLEM_FILE, Claim, Solver
from criteria import Criteria, Scene
from cudf_parser import InputError, loads
from cudf_parser.source import read_mixed
from resolver.plans.checker import Checker

_OPENING = threading.Lock()


@dataclass(frozen=True)
class Run:
    problem: ProblemFile
    criteria: str
    solver: Solver
    timeout: float
    memory_mb: int
    cores: int = 1
    verify: bool = False
    """Whether a proof that it claims is then certified and checked."""
    earlier: RunRecord | None = None
    """Its record, if only that check is left to do."""

    @property
    def key(self) -> Key:
        return Key(self.problem.digest, self.criteria, self.solver.name, self.timeout, self.cores)


def perform(run: Run, content: bytes, stop: threading.Event | None = None) -> RunRecord:
    """Carry out a run on the content of its problem's file. Raises `Abandoned` once `stop` is set."""
    blank = RunRecord(
        run.problem.name,
        run.problem.digest,
        run.criteria,
        run.solver.name,
        run.timeout,
        run.memory_mb,
        Verdict.REFUSED,
        machine=_machine(),
        date=datetime.now(UTC).isoformat(timespec="seconds"),
        cores=run.cores,
    )
    with tempfile.TemporaryDirectory(prefix="resolve-bench-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        try:
            with _OPENING:
                text, scene = _open(content)
            for measure in criteria_of(run.criteria).measures:
                measure.validate(scene.universe)
            command = run.solver.command(folder, run.criteria, run.timeout, scene.universe, run.cores)
        except InputError as error:
            return replace(blank, detail=_cause(error))
        except Incomparable as reason:
            return replace(blank, status=Verdict.INCOMPARABLE, detail=str(reason))
        (folder / PROBLEM_FILE).write_bytes(text)
        limited = partial(supervise, memory_mb=run.memory_mb, cores=run.cores, stop=stop)
        if (record := run.earlier) is None:
            ending = limited(command, folder, run.timeout + run.solver.slack, leftovers=run.solver.leftovers)
            timed = replace(
                blank, seconds=ending.seconds, cpu_seconds=ending.cpu_seconds, peak_mb=ending.peak_mb
            )
            record = _judge(timed, run.solver, folder, ending, scene)
        if run.verify and record.proven:
            return replace(record, certificate=verdict_on_proof(record, folder, scene.universe, limited))
        return record


@lru_cache(maxsize=2)
def _open(content: bytes) -> tuple[bytes, Scene]:
    """A problem's text and its scene. The runs of a problem come together, so each is unpacked once."""
    text, _ = read_mixed(io.BytesIO(content))
    document = loads(text)
    if document.request is None:
        raise InputError("the problem has no request")
    return text, Scene(document.universe, document.request)


def _judge(timed: RunRecord, solver: Solver, folder: Path, ending: Ending, scene: Scene) -> RunRecord:
    if ending.stopped == "memory":
        return replace(timed, status=Verdict.MEMOUT)
    try:
        claim = solver.claim(folder, ending, scene.universe)
        plans = recount(claim, scene, criteria_of(timed.criteria))
    except ValueError as error:
        # A solver that was stopped may have been in the middle of writing.
        return replace(
            timed, status=Verdict.TIMEOUT if ending.stopped else Verdict.INVALID, detail=_cause(error)
        )
    if claim.status in (Verdict.CRASH, Verdict.REFUSED):
        if ending.stopped:
            return replace(timed, status=Verdict.TIMEOUT)
        return replace(timed, status=claim.status, detail=last_words(folder, ending.code))
    return replace(
        timed, status=claim.status, plans=plans, lower_bound=claim.lower_bound, history=claim.history
    )


def recount(claim: Claim, scene: Scene, criteria: Criteria) -> tuple[Counted, ...]:
    """The true values of each plan. Raises `ValueError` if a plan is no solution or the solver miscounted."""
    if bool(claim.plans) != (claim.status in (Verdict.OPTIMAL, Verdict.FEASIBLE)):
        raise ValueError(f"the status {claim.status} came with {len(claim.plans)} plans")
    # One checker for the whole front: it re-examines only what differs from the plan before.
    checker = Checker(scene.universe, scene.request)
    start = frozenset(scene.universe.installed)
    counted = []
    for plan in claim.plans:
        installation = start.difference(plan.remove).union(plan.install)
        if violations := checker.violations(installation):
            raise ValueError(str(violations[0]))
        values = tuple(measure.count(scene, installation) for measure in criteria.measures)
        if plan.values not in (None, values):
            raise ValueError(f"the solver counts {plan.values}, and the recount gives {values}")
        counted.append(Counted(values, plan.proven))
    return tuple(counted)


def _cause(error: ValueError) -> str:
    """An error without the name of the scratch file."""
    return str(InputError(error.cause, None, error.line) if isinstance(error, InputError) else error)


@cache
def _machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )
