"""`install`, `remove`, `upgrade` and `solve`."""

from typing import Any

from cli.commands.job import Job
from cli.commands.reading import criteria_for, read_job, universe_path
from cli.commands.searching import report_conflict, report_timeout, search
from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.console import Line
from cli.process.destination import check_writable
from cli.process.exits import EXIT_CODES
from cli.screens import verdict
from cli.screens.result_json import result_json
from cudf_parser import InputError, format_solution
from cudf_parser.output import write_whole
from resolver import Plan, Result, Status

_OUTPUT_SECONDS = 0.05


def run(invocation: Invocation, allowance: Allowance) -> int:
    criteria = criteria_for(invocation)
    if invocation.output in ("/dev/stdout", "/dev/fd/1"):
        invocation = invocation._replace(output="-")
    if invocation.output == "-" and invocation.json:
        raise InputError("--json and -o - both need stdout: give -o a file")
    if invocation.output is not None:
        check_writable(invocation.output, universe_path(invocation))
    reserve = _OUTPUT_SECONDS
    try:
        job = allowance.run(lambda: read_job(invocation, criteria))
        criteria = job.criteria
        if invocation.all or invocation.pick or invocation.plot:
            from cli.commands.choosing import reserve_for_front

            reserve += reserve_for_front(invocation, criteria.order, allowance)
        result, watch = search(job, allowance, reserve)
    except Overdue:
        return report_timeout(criteria, invocation, allowance)
    if not result.plans:
        return report_conflict(job, result, invocation, allowance)

    picked = _choose(result, invocation, allowance) if result.order == "pareto" else 0
    plan = result.best if picked is None else result.plans[picked]
    if invocation.output == "-":
        console.write(format_solution(plan.installation))
    elif invocation.output is not None:
        write_whole(invocation.output, format_solution(plan.installation))
    if invocation.json:
        keys: dict[str, Any] = {"history": watch.history}
        if job.debian:
            keys["command"] = _apt_command(plan)
        console.write(result_json(result, keys))
    elif picked is not None and invocation.output != "-":
        console.show(_plan_lines(job, result, picked, allowance))
    if invocation.output is not None and picked is None:
        place = "stdout" if invocation.output == "-" else invocation.output
        console.note(f"Wrote plan {result.plans.index(plan) + 1}, the most balanced, to {place}.")
    return EXIT_CODES[result.status]


def _choose(result: Result, invocation: Invocation, allowance: Allowance) -> int | None:
    from cli.commands.choosing import choose
    from cli.screens.front import Front

    costs = [result.criteria.weigh(plan.values) for plan in result.plans]
    proven = [plan.proven for plan in result.plans]
    front = Front(
        "plan", verdict.cost_places(result.criteria), costs, proven, result.status is Status.OPTIMAL
    )
    return choose(front, invocation, allowance)


def _plan_lines(job: Job, result: Result, index: int, allowance: Allowance) -> list[Line]:
    from cli.screens.plan import plan_lines

    plan, criteria = result.plans[index], result.criteria
    gap = verdict.gap(verdict.rank_places(criteria), criteria.rank(plan.values), result.lower_bound)
    judged = [
        *verdict.values_lines(result.measures, plan.values),
        *verdict.proof_lines(result.order, plan.proven, gap, allowance),
    ]
    title = f"Plan {index + 1}" if result.order == "pareto" else "Plan"
    lines = plan_lines(plan, title, judged, _reasons(job, plan, allowance))
    if job.debian and (command := _apt_command(plan)):
        lines += ["", [("To carry it out, as root:", "bold")], command]
    return lines


def _reasons(job: Job, plan: Plan, allowance: Allowance) -> dict[str, str]:
    """Each change's reason. They are a courtesy, and are left out rather than break the budget."""
    from resolver import reasons
    from resolver.explain.wording import reason_text

    def word() -> dict[str, str]:
        found = reasons(job.universe, job.request, plan)
        return {name: reason_text(job.universe, reason) for name, reason in found.items()}

    try:
        return allowance.run(word, grace=True)
    except Overdue:
        return {}


def _apt_command(plan: Plan) -> str:
    from resolver.debian import apt_command

    return apt_command(plan)
