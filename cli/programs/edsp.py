"""The `resolve-edsp` program: an external solver for apt, which takes a scenario on stdin.

apt takes any exit code but 0 for a crash and shows no message, so every failure is an Error stanza.
"""

import os
import sys
from collections.abc import Sequence
from threading import Event
from typing import TYPE_CHECKING

from cli.options.table import DEFAULT_TIMEOUT, seconds
from cli.process.allowance import Allowance, Overdue
from cli.process.exits import EXIT_BAD_INPUT, reporting_failures, run_as_process

if TYPE_CHECKING:
    from cli.commands.job import Job
    from criteria import Criteria
    from resolver.debian import Scenario

_USAGE = """\
usage: resolve-edsp < SCENARIO

An external solver for apt. Link it into /usr/lib/apt/solvers, then:

  apt-get -s --solver resolve-edsp install gnome
  apt-get -s --solver resolve-edsp install gnome \\
    -o APT::Solver::resolve-edsp::Preferences=leximax

$RESOLVE_TIMEOUT is the budget in seconds (10; 0 is none).
RESOLVE_KEEP_INSTALLED=no, or --no-keep-installed, lets Preferences remove more
than the request forces, and a bare leximax or pareto change unrelated packages.
"""
_KEEPING = {"--keep-installed": "yes", "--no-keep-installed": "no"}
_ANSWER_SECONDS = 0.2


def main() -> None:
    run_as_process(reporting_failures(_run, _answer_out_of_memory), _answer_out_of_memory)


def _answer_out_of_memory() -> int:
    os.write(1, b"Error: bad-input\nMessage: out of memory\n\n")
    return 0


def _run(words: Sequence[str], stop: Event) -> int:
    from cli.process import console
    from resolver import __version__

    if words in (["-v"], ["--version"]):
        console.write(f"resolve-edsp {__version__}\n")
    elif words in (["-h"], ["--help"]):
        console.write(_USAGE)
    elif not _KEEPING.keys() >= set(words) or console.is_terminal(sys.stdin):
        console.note(_USAGE.rstrip())
        return EXIT_BAD_INPUT
    else:
        keeping = _KEEPING[words[-1]] if words else os.environ.get("RESOLVE_KEEP_INSTALLED") or "yes"
        console.write(_answer_or_error(stop, keeping.lower()))
    return 0


def _answer_or_error(stop: Event, keeping: str) -> str:
    from cudf_parser import InputError
    from resolver.debian.machine.state import solver_scenario

    try:
        budget = _budget()
        allowance = Allowance(DEFAULT_TIMEOUT if budget is None else budget, stop)
        scenario, settings = allowance.run(solver_scenario)
        # These errors wait until here, since apt reads no answer before it has written the whole scenario.
        if budget is None:
            raise InputError("RESOLVE_TIMEOUT must be a number of seconds, or 0 for no limit")
        if keeping not in _KEEPING.values():
            raise InputError("RESOLVE_KEEP_INSTALLED must be yes or no")
        _warn_of_lost_settings(settings.unreadable)
        return _answer(scenario, allowance, keeping == "yes")
    except Overdue:
        if stop.is_set():
            return _error("timeout", ["The search was stopped by a signal, and timed out without a plan."])
        return _error("timeout", ["The search timed out without a plan; raise RESOLVE_TIMEOUT (seconds)."])
    except InputError as error:
        return _error("bad-input", str(error).splitlines())


def _warn_of_lost_settings(faults: Sequence[str]) -> None:
    """apt shows its solver's stderr. An answer has no stanza for a warning."""
    from cli.process import console

    if faults:
        console.warn(
            f"resolve-edsp lacks some of apt's settings: {'; '.join(faults)}. So it reports no package as "
            "unused. With -o APT::Solver::RunAsUser=root, it can read what apt reads"
        )


def _budget() -> float | None:
    try:
        return seconds(os.environ.get("RESOLVE_TIMEOUT") or str(DEFAULT_TIMEOUT))
    except ValueError:
        return None


def _answer(scenario: "Scenario", allowance: Allowance, keep_installed: bool) -> str:
    from cli.commands.job import Job, warn_if_unproven
    from cli.process import console
    from resolver.debian.answering.answer import format_answer
    from resolver.debian.answering.warnings import criteria_warnings

    job = Job(scenario.universe, scenario.request, _criteria(scenario), keep_installed=keep_installed)
    result = job.solve(allowance, _ANSWER_SECONDS)
    if not result.plans:
        return _explanation(job, allowance)
    warn_if_unproven(result)
    for warning in criteria_warnings(result, result.best):
        console.warn(warning)
    answer = format_answer(result.best)
    if advice := job.way_to_keep(result, result.best, allowance, _ANSWER_SECONDS, under_apt=True):
        console.warn(advice)
    return answer


def _criteria(scenario: "Scenario") -> "Criteria":
    from criteria import parse_criteria
    from cudf_parser import InputError

    try:
        return parse_criteria(scenario.criteria)
    except InputError as error:
        raise InputError(f"Preferences: {error}") from None


def _explanation(job: "Job", allowance: Allowance) -> str:
    from resolver.explain.wording.conflict import conflict_lines

    conflict = job.conflict(allowance, allowance.left())
    lines = conflict_lines(job.universe, conflict)
    # apt may bury the message under pages of its own, but ends by repeating the first line.
    is_advice = ["What would work" in line or line.startswith("You could ") for line in lines]
    advice = [*is_advice, True].index(True)
    return _error(
        "unsatisfiable", [" ".join(["The request is impossible.", *lines[advice:]]), *lines[:advice]]
    )


def _error(kind: str, lines: Sequence[str]) -> str:
    from resolver.debian.answering.answer import format_error
    from resolver.explain.wording import printable

    return format_error(kind, map(printable, lines))
