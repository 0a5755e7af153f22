"""The `resolve-cudf` program, which stands in for aspcud, mccs and packup.

Its callers trust the output file: to opam an empty one means "remove everything". So the file holds a checked
plan, or FAIL after a proof, or does not exist.
"""

import os
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from threading import Event
from typing import TYPE_CHECKING

from cli.process import read_ahead
from cli.process.allowance import Allowance, Overdue
from cli.process.exits import EXIT_CODES, reporting_failures, run_as_process

if TYPE_CHECKING:
    from cli.commands.job import Job
    from cli.programs.cudf_arguments import Call
    from cudf_parser import Document

_EXPLANATION_SECONDS = 5.0


def main() -> None:
    run_as_process(run)


@reporting_failures
def run(words: Sequence[str], stop: Event) -> int:
    from cli.process import console
    from cli.programs.cudf_arguments import USAGE, read_call

    try:
        if "-h" in words or "--help" in words or (not words and console.is_terminal(sys.stdin)):
            console.write(USAGE)
        elif "-v" in words or "--version" in words:
            from resolver import __version__

            # opam sends its rich criteria only to an `aspcud` whose version line has 1.9 as its third word.
            linked = os.path.basename(sys.argv[0]) == "aspcud"
            console.write(f"{'aspcud language 1.9 by ' if linked else ''}resolve-cudf {__version__}\n")
        else:
            call = read_call(words)
            _answer(call, Allowance(call.timeout, stop))
    except Overdue:
        console.complain(
            "stopped with no plan written" if stop.is_set() else "no plan was found in time; raise --timeout"
        )
        return EXIT_CODES["timeout"]
    return 0


def _answer(call: "Call", allowance: Allowance) -> None:
    from cli.process import console
    from cudf_parser import InputError, format_solution
    from cudf_parser.document import parse_document

    read_ahead.start(call.input, call.cores)

    from cli.commands.job import Job, warn_if_unproven
    from criteria import parse_criteria

    def load() -> "Document":
        data, source, ahead = read_ahead.read(call.input)
        return parse_document(data, source, ahead=ahead)

    # The input is read before the criteria are judged, since whoever writes to a FIFO waits for its reader.
    try:
        document = allowance.run(load)
    except BaseException as error:
        # If the caller swapped the two paths, the output path holds their problem, which must stay.
        _discard_output(call, only_if_empty=not isinstance(error, Overdue))
        raise
    universe, request = document.universe, document.request
    _discard_output(call, only_if_empty=request is None)
    if request is None:
        raise InputError("the problem has no request stanza", document.source)
    for warning in document.warnings:
        console.warn(warning)
    job = Job(
        universe, request, parse_criteria(call.criteria), {}, call.algorithm, call.cores, call.keep_installed
    )
    result = job.solve(allowance)
    if not result.plans:
        _write(call, "FAIL\n", allowance.stop)
        _explain(job, allowance)
        return
    _write(call, format_solution(result.best.installation), allowance.stop)
    warn_if_unproven(result)
    if result.status == "optimal" and len(result.plans) > 1:
        console.note(
            f"Of the front's {len(result.plans)} plans, this is the one whose largest count is the smallest."
        )
    job.note_needless_removals(result, [result.best], allowance)


def _write(call: "Call", text: str, stop: Event) -> None:
    from cudf_parser.output import write_whole

    if os.path.isfile(call.output) or not os.path.exists(call.output):
        write_whole(call.output, text)
    else:
        # A FIFO waits for its reader, with no time limit, but a signal must still end the process.
        Allowance(0, stop).run(lambda: write_whole(call.output, text))


def _discard_output(call: "Call", *, only_if_empty: bool) -> None:
    """Remove an old file at the output path, so that a caller cannot take it for a failed run's answer."""
    with suppress(OSError):
        found = os.lstat(call.output)
        if call.output == "-" or not stat.S_ISREG(found.st_mode) or (only_if_empty and found.st_size):
            return
        if not (os.path.exists(call.input) and os.path.samefile(call.input, call.output)):
            os.unlink(call.output)


def _explain(job: "Job", allowance: Allowance) -> None:
    from cli.process import console
    from resolver.explain.wording.conflict import conflict_lines

    left = allowance.left()
    seconds = _EXPLANATION_SECONDS if left is None else min(left, _EXPLANATION_SECONDS)
    lines = conflict_lines(job.universe, job.conflict(allowance, seconds))
    console.note("\n".join(["The request is impossible:", *lines]))
