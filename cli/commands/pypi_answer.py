"""`--pypi`: what becomes of a result. The lock is written, and the plan or the conflict is shown."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance
from cli.process.console import Line
from cli.screens import pypi_plan, verdict
from cli.screens.plan import Remarks
from cli.screens.result_json import result_json
from cudf_parser.output import write_whole
from resolver.pypi.answers import Explanation
from resolver.pypi.files.writing import lock_bytes, uv_command
from resolver.pypi.lock_plan import LockPlan


def steps(outcome: LockPlan, listed: Sequence[int]) -> dict[int, str]:
    """For some of a front's plans, what each does that the one before it does not."""
    plans = [replace(outcome, chosen=point) for point in listed]
    return dict(zip(listed, map(pypi_plan.step_text, plans, [None, *plans]), strict=False))


def deliver(
    lock_plan: LockPlan, invocation: Invocation, allowance: Allowance, keys: Mapping[str, Any], *, shown: bool
) -> None:
    """Write the lock, and print the JSON with further `keys`, or else the plan if it is to be `shown`."""
    wanted = (invocation.json or shown) and invocation.reasons is not False
    explanation = pypi_plan.explained(lock_plan, allowance) if wanted else None
    if invocation.output is not None:  # Last, so that an index which fails leaves the old lock.
        content = lock_bytes(
            invocation.output,
            lock_plan.lock,
            lock_plan.pins,
            lock_plan.target,
            hashes=invocation.hashes,
            index=lock_plan.index,
        )
        write_whole(invocation.output, content)
    lock = lock_plan.lock
    changes = bool(lock_plan.install or lock_plan.remove)
    edits = bool(lock_plan.typed.install or lock_plan.typed.remove)
    command = uv_command(lock, lock_plan.pins) if lock and lock.kind == "uv" and changes else None
    if invocation.json:
        plans = _plans_json(lock_plan, explanation, invocation.reasons is not False, allowance)
        more = {**keys, "passed_over": None, **({"command": command} if command else {})}
        console.write(result_json(lock_plan.result, plans, more))
    elif shown:
        remarks = _remarks(lock_plan, invocation, allowance)
        remarks = remarks._replace(command=_next_step(invocation, command, changes))
        console.show(pypi_plan.lock_lines(lock_plan, explanation, remarks))
    if edits:
        project = console.printable(invocation.pypi or "")
        when = " before you run uv" if command else ", or the next plan undoes it"
        console.note(f"note: {project} is not edited: make the same change there{when}")


def _remarks(lock_plan: LockPlan, invocation: Invocation, allowance: Allowance) -> Remarks:
    result, plan = lock_plan.result, lock_plan.plan
    criteria = result.criteria
    gap = verdict.gap(verdict.rank_places(criteria), criteria.rank(plan.values), result.lower_bound)
    counts = [*console.wrap(verdict.order_heading(criteria)), *verdict.counts_lines(criteria, plan.values)]
    return Remarks(
        f"Plan {lock_plan.chosen + 1}" if result.order == "pareto" else "Plan",
        verdict.proof_lines("plan", result.order, plan.proven, gap, allowance, result.held, result.gap),
        [] if invocation.criteria is None else counts,
    )


def _next_step(invocation: Invocation, command: str | None, changes: bool) -> list[Line]:
    written: list[Line] = [f"Wrote {console.printable(invocation.output)}."] if invocation.output else []
    if command:
        return [*written, "To carry it out:", [(f"  {console.printable(command)}", "bold")]]
    if written or not changes:
        return written
    return [f"Nothing was written: add -o {console.printable(invocation.lock or 'FILE')} to save the pins."]


def _plans_json(
    chosen: LockPlan, explanation: Explanation | None, explaining: bool, allowance: Allowance
) -> Iterator[str]:
    previous = None
    for point in range(len(chosen.result.plans)):
        each = chosen if point == chosen.chosen else replace(chosen, chosen=point)
        told = explanation
        if each is not chosen:
            told = pypi_plan.explained(each, allowance, in_full=False) if explaining else None
        keys = pypi_plan.plan_json(each, told)
        if chosen.result.order == "pareto":
            keys["step"] = pypi_plan.step_keys(each, previous) if explaining else None
        yield json.dumps(keys)
        previous = each
