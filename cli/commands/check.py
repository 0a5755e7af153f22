"""`check`: validate every line of a document, and judge and score a solution."""

import json
from typing import NamedTuple

from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.console import Line
from cli.process.exits import EXIT_CODES
from cli.screens.verdict import counts_lines
from criteria import Criteria, Scene, parse_criteria
from cudf_parser import InputError, Request, UnknownPackageError, load, load_solution
from resolver.explain.wording.phrases import counted
from resolver.plans.checker import Checker

_LISTED = 20


class _CheckResult(NamedTuple):
    """What a check found. With no solution to judge, the last three are empty."""

    summary: str
    violations: list[str]
    measures: list[str]
    values: list[int]


def run(invocation: Invocation, allowance: Allowance) -> int:
    criteria = parse_criteria("leximax" if invocation.criteria is None else invocation.criteria)
    try:
        checked = Allowance(0, allowance.stop).run(lambda: _check(invocation, criteria))
    except Overdue:
        console.note("Interrupted before the check was finished.")
        return EXIT_CODES["timeout"]
    if invocation.json:
        keys = {"violations": checked.violations, "measures": checked.measures, "values": checked.values}
        console.write(json.dumps({"valid": not checked.violations, **keys}) + "\n")
    else:
        console.show(_lines(checked, criteria))
    return EXIT_CODES["unsatisfiable" if checked.violations else "optimal"]


def _check(invocation: Invocation, criteria: Criteria) -> _CheckResult:
    problem, *solution = invocation.arguments
    if [problem, *solution] == ["-", "-"]:
        raise InputError("only one of the problem and the solution can come from stdin")
    measures = criteria.measures
    document = load(problem, strict=True)
    for warning in document.warnings:
        console.warn(warning)
    universe, request = document.universe, document.request or Request()
    packages = counted(sum(1 for _ in universe), "package")
    asks = "no request" if document.request is None else "a request"
    summary = f"The document is valid: {packages}, {len(universe.installed):,} installed, and {asks}."
    if not solution:
        return _CheckResult(summary, [], [], [])
    for measure in measures:
        measure.validate(universe)
    try:
        installation = load_solution(solution[0], universe)
    except UnknownPackageError as error:
        return _CheckResult(summary, [str(error)], [], [])
    violations = Checker(universe, request).violations(installation)
    scene = Scene(universe, request)
    values = [measure.count(scene, installation) for measure in measures]
    return _CheckResult(summary, list(map(str, violations)), [measure.name for measure in measures], values)


def _lines(checked: _CheckResult, criteria: Criteria) -> list[Line]:
    lines: list[Line] = [*console.wrap(checked.summary)]
    if checked.violations:
        lines.append([("The solution is not valid:", "bold red")])
        lines += [part for text in checked.violations[:_LISTED] for part in console.wrap(f"  {text}")]
        if more := checked.violations[_LISTED:]:
            lines.append(f"  and {len(more):,} more; --json lists them all")
    elif checked.measures:
        lines += [[("The solution is valid.", "bold green")], *counts_lines(criteria, checked.values)]
    return lines
