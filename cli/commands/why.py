"""`why` and `why-not`."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from cli.commands.job import Job
from cli.commands.reading import criteria_for, read_job
from cli.commands.searching import report_conflict, report_timeout, search
from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.exits import EXIT_CODES
from cli.screens.result_json import PlanWriter
from cudf_parser import Atom, InputError
from resolver import Plan, Result, Status, WhyNot, find_atom, why, why_not
from resolver.explain.wording.answers import why_json, why_lines, why_not_json, why_not_lines
from resolver.explain.wording.phrases import counted

_WORDING_SECONDS = 0.05


def run(invocation: Invocation, allowance: Allowance) -> int:
    with ExitStack() as resources:
        return _run(invocation, allowance, resources)


def _run(invocation: Invocation, allowance: Allowance, resources: ExitStack) -> int:
    criteria = criteria_for(invocation)

    def read() -> tuple[Job, Atom]:
        job = read_job(invocation, criteria)
        return job, find_atom(job.universe, invocation.arguments[0])

    try:
        if invocation.pypi is None:
            job, atom = allowance.run(read)
        else:
            from cli.commands.pypi import opened

            job, atom = resources.enter_context(opened(invocation, allowance)), None
        criteria = job.criteria
        if invocation.pick and criteria.order != "pareto":
            raise InputError("--pick needs a front to choose from: add -c pareto")
        # The answer may take a second search, so the first gets half of the time.
        result, _ = search(job, allowance, reserve=allowance.budget / 2)
        if not result.plans:
            return report_conflict(job, result, invocation, allowance)
        plan = _picked(result, invocation.pick) if invocation.pick else result.best
        if atom is None:
            status, keys, lines = _about_lock(job, result.plans.index(plan), invocation, allowance)
        else:
            answer = _why if invocation.command == "why" else _why_not
            asked = replace(result, plans=(plan,)) if invocation.pick else result
            status, keys, lines = answer(job, asked, atom, allowance)
    except Overdue:
        return report_timeout(criteria, invocation, allowance)
    if result.status is not Status.OPTIMAL:
        console.warn("this is about the best plan found in the time, which is not proven")
    if invocation.json:
        console.write(json.dumps({"status": status, **keys()}) + "\n")
    else:
        console.show(part for line in lines for part in console.wrap(console.printable(line)))
    return EXIT_CODES[status]


Answer = tuple[Status, Callable[[], Mapping[str, Any]], Sequence[str]]


def _picked(result: Result, pick: int | str) -> Plan:
    if isinstance(pick, str):
        return result.balanced
    if pick > len(result.plans):
        raise InputError(f"--pick {pick} is past the end: the front has {counted(len(result.plans), 'plan')}")
    return result.plans[pick - 1]


def _about_lock(job: Job, chosen: int, invocation: Invocation, allowance: Allowance) -> Answer:
    from cli.screens import pypi_why
    from resolver.pypi import answers
    from resolver.pypi.index.errors import Stopped

    assert job.planner is not None
    plan, typed = replace(job.planner.outcome, chosen=chosen), invocation.arguments[0]
    seconds = allowance.left(_WORDING_SECONDS)
    try:
        if invocation.command == "why":
            pin = answers.why(plan, typed, timeout=seconds, cancel=allowance.stop)
            return plan.result.status, lambda: pypi_why.why_json(plan, pin, allowance), pin.lines
        other = answers.why_not(plan, typed, timeout=seconds, cancel=allowance.stop)
    except Stopped:
        raise Overdue from None
    return other.status, lambda: pypi_why.why_not_json(plan, other, allowance), other.lines


def _options(job: Job, allowance: Allowance) -> dict[str, Any]:
    """For the second search, which runs as the first did."""
    limits = {"timeout": allowance.left(_WORDING_SECONDS), "cancel": allowance.stop}
    return {"at_most": job.caps, "cores": job.cores, "algorithm": job.algorithm, **limits}


def _why(job: Job, result: Result, atom: Atom, allowance: Allowance) -> Answer:
    answer = why(job.universe, result, atom, **_options(job, allowance))

    def keys() -> dict[str, Any]:
        held_back = answer.held_back and _why_not_json(job, answer.held_back, allowance)
        return {**why_json(answer), "held_back": held_back}

    return result.status, keys, why_lines(job.universe, answer)


def _why_not(job: Job, result: Result, atom: Atom, allowance: Allowance) -> Answer:
    answer = why_not(job.universe, result, atom, **_options(job, allowance))
    return (
        answer.status,
        lambda: _why_not_json(job, answer, allowance),
        why_not_lines(job.universe, answer),
    )


def _why_not_json(job: Job, answer: WhyNot, allowance: Allowance) -> dict[str, Any]:
    """With its plans as the other commands write them."""

    def written(job: Job, plan: Plan) -> Any:
        return json.loads(PlanWriter(job.universe).write(plan, job.reasons(plan, allowance)))

    asked = job.request
    supposed = job._replace(request=replace(asked, install=(*asked.install, answer.atom)))
    plans = [written(supposed, answer.plan)] if answer.plan else []
    return {**why_not_json(answer), "baseline": written(job, answer.baseline), "plans": plans}
