"""The `resolve-edsp` program: an external solver for apt, which takes a scenario on stdin.

apt takes any exit code but 0 for a crash and shows no message, so every failure is an Error stanza.
"""

import gc
import math
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from threading import Event
from typing import TYPE_CHECKING

from cli.options.invocation import DEFAULT_TIMEOUT, EXIT_BAD_INPUT, EXIT_DEFECT
from cli.process.allowance import Allowance, Overdue
from cli.process.signals import stop_on_signals

if TYPE_CHECKING:
    from criteria import Criteria
    from resolver.debian import Scenario

_USAGE = """\
usage: resolve-edsp < SCENARIO

An external solver for apt. Link it into /usr/lib/apt/solvers, then:

  apt-get -s --solver resolve-edsp install gnome
  apt-get -s --solver resolve-edsp install gnome \\
    -o APT::Solver::resolve-edsp::Preferences=leximax

$RESOLVE_TIMEOUT is the budget in seconds (10; 0 is none).
"""
_ANSWER_SECONDS = 0.2


def main() -> None:
    """Run `resolve-edsp` as a process."""
    stop = stop_on_signals()
    gc.disable()  # Nearly all that a solve allocates lives until the end.
    code = _run(sys.argv[1:], stop)
    with suppress(OSError, AttributeError):
        sys.stderr.flush()
    os._exit(code)


def _run(words: Sequence[str], stop: Event) -> int:
    # Everything heavy is imported after the signal handlers are in place.
    from cli.process import console
    from cudf_parser import InputError
    from resolver import __version__

    try:
        if words in (["-v"], ["--version"]):
            console.write(f"resolve-edsp {__version__}\n")
        elif words in (["-h"], ["--help"]):
            console.write(_USAGE)
        elif words or console.is_terminal(sys.stdin):
            console.note(_USAGE.rstrip())
            return EXIT_BAD_INPUT
        else:
            console.write(_answer_or_error(stop))
    except BrokenPipeError:
        return EXIT_BAD_INPUT
    except InputError as error:
        console.complain(str(error))
        return EXIT_BAD_INPUT
    except Exception:
        sys.excepthook(*sys.exc_info())
        return EXIT_DEFECT
    return 0


def _answer_or_error(stop: Event) -> str:
    from cudf_parser import InputError
    from resolver.debian import load_scenario

    try:
        budget = _budget()
        allowance = Allowance(DEFAULT_TIMEOUT if budget is None else budget, stop)
        scenario = allowance.run(lambda: load_scenario("-"))
        # Only now, since apt reads no answer until it has written the whole scenario.
        if budget is None:
            raise InputError("RESOLVE_TIMEOUT must be a number of seconds, or 0 for no limit")
        return _answer(scenario, allowance)
    except Overdue:
        if stop.is_set():
            return _error("timeout", ["The search was stopped by a signal, and timed out without a plan."])
        return _error("timeout", ["The search timed out without a plan; raise RESOLVE_TIMEOUT (seconds)."])
    except (InputError, MemoryError) as error:
        return _error("bad-input", (str(error) or "out of memory").splitlines())


def _budget() -> float | None:
    try:
        seconds = float(os.environ.get("RESOLVE_TIMEOUT") or DEFAULT_TIMEOUT)
    except ValueError:
        return None
    return seconds if 0 <= seconds < math.inf else None


def _answer(scenario: "Scenario", allowance: Allowance) -> str:
    from cli.process import console
    from resolver import Status, resolve
    from resolver.debian.answer import format_answer
    from resolver.debian.machine import never_autoremove

    criteria = _criteria(scenario)
    left = allowance.left(_ANSWER_SECONDS)
    result = resolve(scenario.universe, scenario.request, criteria, timeout=left, cancel=allowance.stop)
    if result.status == Status.TIMEOUT:
        raise Overdue
    allowance.wrap_up()
    if result.status == Status.UNSATISFIABLE:
        return _explanation(scenario, allowance)
    if result.status == Status.FEASIBLE:
        console.warn("the search ended early, so this plan is not proven to be the best")
    return format_answer(result.best, never_autoremove())


def _criteria(scenario: "Scenario") -> "Criteria":
    from criteria import parse_criteria
    from cudf_parser import InputError

    try:
        return parse_criteria(scenario.criteria)
    except InputError as error:
        raise InputError(f"Preferences: {error}") from None


def _explanation(scenario: "Scenario", allowance: Allowance) -> str:
    from resolver import find_conflict
    from resolver.explain.wording import conflict_lines

    universe = scenario.universe
    conflict = find_conflict(universe, scenario.request, timeout=allowance.left(), cancel=allowance.stop)
    lines = conflict_lines(universe, conflict)
    # apt may bury the message under pages of its own, but ends by repeating the first line.
    advice = f" {lines.pop()}" if conflict.remedies else ""
    return _error("unsatisfiable", [f"The request is impossible.{advice}", *lines])


def _error(kind: str, lines: Sequence[str]) -> str:
    from resolver.debian.answer import format_error
    from resolver.explain.wording import printable

    return format_error(kind, map(printable, lines))
