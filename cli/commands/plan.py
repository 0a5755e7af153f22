"""`install`, `remove`, `upgrade` and `solve`."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from cli.commands.job import Job, Reasons
from cli.commands.reading import criteria_for, read_job, universe_path
from cli.commands.searching import report_conflict, report_timeout, search
from cli.options.table import Invocation
from cli.process import clock, console
from cli.process.allowance import Allowance, Overdue
from cli.process.console import Line
from cli.process.exits import EXIT_CODES
from cli.screens import verdict
from cudf_parser import Atom, InputError
from resolver import Plan, Result, Status

if TYPE_CHECKING:
    from cli.screens.apt_plan import AptReport
    from resolver import PassedOver

_STDOUT = ("/dev/stdout", "/dev/fd/1")
_LONG_PLAN = 2000
_OUTPUT_SECONDS = 0.05
_EXPLAINED_PACKAGES = 50_000
"""Reasons take about a second for so many packages in a front's installations. A larger one goes without."""
_REMOVAL_WEIGHT = 15
"""A removal counts as so many packages, since its reason takes an attempt to put it back."""


def run(invocation: Invocation, allowance: Allowance) -> int:
    with ExitStack() as resources:
        return _run(invocation, allowance, resources)


def _run(invocation: Invocation, allowance: Allowance, resources: ExitStack) -> int:
    criteria = criteria_for(invocation)
    if invocation.output in _STDOUT:
        invocation = invocation._replace(output="-")
    _check_outputs(invocation)
    if invocation.certificate is not None:
        from cli.commands import certifying

        certifying.check_options(invocation, criteria)
    reserve = _OUTPUT_SECONDS
    try:
        if invocation.pypi is None:
            job = allowance.run(lambda: read_job(invocation, criteria))
        else:
            from cli.commands.pypi import opened

            job = resources.enter_context(opened(invocation, allowance))
        criteria = job.criteria
        if invocation.certificate is not None:
            problem = certifying.problem_of(job)
        if invocation.command == "remove" or (job.debian and invocation.command != "solve"):
            _note_absent(job)
        if job.debian:
            reserve += allowance.run(lambda: _summary_time(job))
        if invocation.all or invocation.pick or invocation.plot:
            from cli.commands.choosing import reserve_for_front

            reserve += reserve_for_front(invocation, criteria.order, allowance)
        result, watch = search(job, allowance, reserve, prints_all=invocation.json)
    except Overdue:
        return report_timeout(criteria, invocation, allowance)
    if not result.plans:
        if invocation.certificate is not None:  # The search for the cause may take all the time that is left.
            certifying.write(invocation.certificate, problem, result, allowance)
        return report_conflict(job, result, invocation, allowance)

    picked = _choose(job, result, invocation, allowance) if result.order == "pareto" else 0
    index = result.plans.index(result.best) if picked is None else picked
    shown = picked is not None and invocation.output != "-" and invocation.list is None
    keys: dict[str, Any] = {"history": watch.history}
    if result.order == "pareto":
        keys |= {"chosen": index, "most_balanced": result.plans.index(result.balanced)}
    reasons: Reasons = {}
    if job.planner:
        from cli.commands import pypi_answer

        pypi_answer.deliver(
            replace(job.planner.outcome, chosen=index), invocation, allowance, keys, shown=shown
        )
    else:
        reasons = _deliver(job, result, index, invocation, allowance, reserve, keys, shown=shown)
    written = invocation.output or invocation.script
    if picked is None and written is not None and len(result.plans) > 1:
        place = "stdout" if written == "-" else console.printable(written or "")
        console.note(f"Wrote plan {index + 1}, whose largest count is the smallest, to {place}.")
        if verdict.far_apart([criteria.weigh(each.values) for each in result.plans]):
            console.note("The measures are on very different scales: --pick balanced weighs them evenly.")
    if invocation.certificate is not None:
        certifying.write(invocation.certificate, problem, result, allowance)
    if not invocation.json:  # The note is advice for a person, and can take a second search.
        whole_front = picked is None and written is None
        job.note_needless_removals(
            result, result.plans if whole_front else [result.plans[index]], allowance, reasons
        )
    return EXIT_CODES[result.status]


def _deliver(
    job: Job,
    result: Result,
    index: int,
    invocation: Invocation,
    allowance: Allowance,
    reserve: float,
    keys: dict[str, Any],
    *,
    shown: bool,
) -> Reasons:
    """Write the files, and print the JSON with further `keys`, or else the plan if it is to be `shown`."""
    plan = result.plans[index]
    if invocation.output is not None:
        _write_solution(plan, invocation.output)
    apt = _apt_report(job, result, plan, allowance, reserve) if job.debian else None
    if apt and invocation.script is not None:
        from cudf_parser.output import write_whole

        write_whole(invocation.script, apt.script())
    if apt and invocation.list is not None:
        apt.give_list(invocation, allowance)
    explained = (invocation.json or shown) and invocation.reasons is not False
    printing = _printing_time(plan, invocation) if explained else 0.0
    reasons = job.reasons(plan, allowance, reserve=printing) if explained else {}
    noted = explained and (invocation.json or invocation.criteria is not None)  # The default screen is quiet.
    notes = (
        job.passed_over(result, plan, allowance, printing, in_full=bool(invocation.reasons))
        if noted
        else None
    )
    if invocation.json:
        from cli.screens.notes import notes_json
        from cli.screens.result_json import result_json

        keys = {**keys, **(apt.keys() if apt else {})}
        keys["passed_over"] = notes and notes_json(plan.universe, notes)
        plans = _plans_json(job, result, plan, reasons, invocation.reasons, allowance, apt)
        console.write(result_json(result, plans, keys))
    elif shown:
        console.show(_plan_lines(job, result, index, reasons, notes, allowance, apt, invocation))
    return reasons


def _write_solution(plan: Plan, path: str) -> None:
    from cudf_parser.output import format_solution, write_whole

    if path == "-":
        console.write(format_solution(plan.installation))
    else:
        write_whole(path, format_solution(plan.installation))


def _summary_time(job: Job) -> float:
    """About how long apt's summary of a plan will take, from doing its first half now."""
    from resolver.debian.answering.summary import prepare

    start = clock.elapsed()
    prepare(job.universe)
    return clock.elapsed() - start


def _printing_time(plan: Plan, invocation: Invocation) -> float:
    """Measured on a dry run, if the plan is long enough for that to matter."""
    if len(plan.install) + len(plan.remove) < _LONG_PLAN or not invocation.timeout:
        return 0.0
    from cli.screens.plan import Remarks, plan_lines
    from cli.screens.result_json import PlanWriter

    start = clock.elapsed()
    if invocation.json:
        PlanWriter(plan.universe).write(plan, {})
    else:
        plan_lines(plan, {}, Remarks())
    return 2 * (clock.elapsed() - start)  # The reasons are as much text again.


def _note_absent(job: Job) -> None:
    from resolver.explain.wording.phrases import atom_text

    atoms = job.request.remove
    if job.debian:
        from resolver.debian.answering.warnings import names_to_fix

        atoms += tuple(map(Atom, names_to_fix(job.universe)))
    for atom in atoms:
        if not any(package.installed for package in job.universe.matching(atom)):
            console.note(f"note: {console.printable(atom_text(job.universe, atom))} is not installed")


def _choose(job: Job, result: Result, invocation: Invocation, allowance: Allowance) -> int | None:
    from cli.commands.choosing import choose
    from cli.screens.front import Front

    costs = [result.criteria.weigh(plan.values) for plan in result.plans]
    proven = [plan.proven for plan in result.plans]
    axes = verdict.cost_places(result.criteria, result.best.universe)

    def steps(listed: Sequence[int]) -> dict[int, str]:
        if invocation.reasons is False:
            return {}
        if job.planner:
            from cli.commands import pypi_answer

            return pypi_answer.steps(job.planner.outcome, listed)
        plans = [result.plans[point] for point in listed]
        return dict(zip(listed, map(str, job.steps(plans, allowance)), strict=False))

    whole = result.status is Status.OPTIMAL
    front = Front("plan", axes, costs, proven, whole, result.held, result.gap, steps)
    return choose(front, invocation, allowance)


def _plans_json(
    job: Job,
    result: Result,
    chosen: Plan,
    explained: Reasons,
    explain_all: bool | None,
    allowance: Allowance,
    apt: "AptReport | None",
) -> Iterator[str]:
    from cli.screens.notes import step_json
    from cli.screens.result_json import PlanWriter

    writer = PlanWriter(job.universe)
    if explain_all is None:
        sizes = (
            len(job.universe.installed) + len(plan.install) + _REMOVAL_WEIGHT * len(plan.remove)
            for plan in result.plans
        )
        explain_all = sum(sizes) <= _EXPLAINED_PACKAGES
    steps = job.steps(result.plans, allowance) if explain_all and result.order == "pareto" else []
    for plan, step in zip_longest(result.plans, steps):
        more = {"step": step and step_json(step)} if result.order == "pareto" else {}
        left = allowance.left()
        affordable = explain_all and plan is not chosen and (left is None or left > 0)
        reasons = job.reasons(plan, allowance, weighed=False) if affordable else {}
        if plan is chosen:
            yield writer.write(plan, explained, more=more)
        else:
            yield writer.write(plan, reasons, more=more)


def _plan_lines(
    job: Job,
    result: Result,
    index: int,
    reasons: Reasons,
    notes: "PassedOver | None",
    allowance: Allowance,
    apt: "AptReport | None",
    invocation: Invocation,
) -> list[Line]:
    from cli.screens.plan import Remarks, plan_lines
    from resolver.explain.wording.reasons import reason_text, upgrades_note

    plan, criteria = result.plans[index], result.criteria
    places = verdict.rank_places(criteria, job.universe)
    gap = verdict.gap(places, criteria.rank(plan.values), result.lower_bound)
    before = notes.values_before if notes and job.universe.installed else ()
    counts = verdict.counts_lines(criteria, plan.values, job.universe, not (apt and criteria.preset), before)
    details = [*console.wrap(verdict.order_heading(criteria)), *counts]
    texts = {name: reason_text(job.universe, each) for name, each in reasons.items()}
    remarks = Remarks(
        f"Plan {index + 1}" if result.order == "pareto" else "Plan",
        verdict.proof_lines("plan", result.order, plan.proven, gap, allowance, result.held, result.gap),
        # apt's default criteria, and `smallest`, count what the plan already says in plainer words.
        [] if apt and (invocation.criteria is None or criteria.preset == "smallest") else details,
    )
    if notes:
        from cli.screens.notes import notes_lines

        more_to_price = plan.proven and result.order != "pareto" and not invocation.reasons
        remarks = remarks._replace(passed_over=notes_lines(plan.universe, notes, more_to_price))
    if apt:
        return plan_lines(plan, texts, apt.remarks(remarks, invocation.script))
    if note := upgrades_note(result, reasons):
        remarks = remarks._replace(details=[*details, *console.styled(note, "yellow")])
    return plan_lines(plan, texts, remarks)


def _apt_report(job: Job, result: Result, plan: Plan, allowance: Allowance, reserve: float) -> "AptReport":
    from cli.screens.apt_plan import AptReport

    # Under caps, or with leave to remove, the pins may not be why a package goes.
    forced = not job.caps and job.keep_installed is not False
    return AptReport(result, plan, job.way_to_keep(result, plan, allowance, reserve) if forced else "")


def _check_outputs(invocation: Invocation) -> None:
    if invocation.output == "-" and invocation.json:
        raise InputError("--json and -o - both need stdout: give -o a file")
    if invocation.script in ("-", *_STDOUT):
        raise InputError("--script needs a file; with --json, the command is under the key `command`")
    if invocation.certificate in ("-", *_STDOUT):
        raise InputError("--certificate needs a file")
    for option, path in (("--script", invocation.script), ("--certificate", invocation.certificate)):
        if path and invocation.output and os.path.realpath(path) == os.path.realpath(invocation.output):
            raise InputError(f"{option} and -o each need a file of their own")
    for path in (invocation.output, invocation.script, invocation.certificate):
        if path is not None:
            from cli.process.destination import check_writable

            check_writable(path, universe_path(invocation) if invocation.pypi is None else "-")
