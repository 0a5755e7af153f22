"""`why` and `why-not`."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from cli.commands.job import Job
from cli.commands.reading import criteria_for, read_job
from cli.commands.searching import report_conflict, report_timeout, search
from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.exits import EXIT_CODES
from cudf_parser import Atom
from resolver import Result, Status, find_atom, why, why_not
from resolver.explain import wording

_WORDING_SECONDS = 0.05


def run(invocation: Invocation, allowance: Allowance) -> int:
    criteria = criteria_for(invocation)

    def read() -> tuple[Job, Atom]:
        job = read_job(invocation, criteria)
        return job, find_atom(job.universe, invocation.arguments[0])

    try:
        job, atom = allowance.run(read)
        criteria = job.criteria
        # The answer may take a second search, so the first gets half of the time.
        result, _ = search(job, allowance, reserve=allowance.budget / 2)
        if not result.plans:
            return report_conflict(job, result, invocation, allowance)
        answer = _why if invocation.command == "why" else _why_not
        status, keys, lines = answer(job, result, atom, allowance)
    except Overdue:
        return report_timeout(criteria, invocation, allowance)
    if result.status is not Status.OPTIMAL:
        console.warn("this is about the best plan found in the time, which is not proven")
    if invocation.json:
        console.write(json.dumps({"status": status, **keys}) + "\n")
    else:
        console.show(part for line in lines for part in console.wrap(line))
    return EXIT_CODES[status]


Answer = tuple[Status, Mapping[str, Any], Sequence[str]]


def _why(job: Job, result: Result, atom: Atom, allowance: Allowance) -> Answer:
    left = allowance.left(_WORDING_SECONDS)
    answer = why(job.universe, result, atom, at_most=job.caps, timeout=left, cancel=allowance.stop)
    return result.status, wording.why_json(answer), wording.why_lines(job.universe, answer)


def _why_not(job: Job, result: Result, atom: Atom, allowance: Allowance) -> Answer:
    left = allowance.left(_WORDING_SECONDS)
    answer = why_not(job.universe, result, atom, at_most=job.caps, timeout=left, cancel=allowance.stop)
    return answer.status, wording.why_not_json(answer), wording.why_not_lines(job.universe, answer)
