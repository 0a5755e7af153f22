"""The `resolve-cudf` program, which stands in for aspcud, mccs and packup.

Its callers trust the output file: to opam an empty one means "remove everything". So the file holds a checked
plan, or FAIL after a proof, or does not exist.
"""

import gc
import os
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from threading import Event
from typing import TYPE_CHECKING

from cli.options.invocation import EXIT_BAD_INPUT, EXIT_CODES, EXIT_DEFECT
from cli.process.allowance import Allowance, Overdue
from cli.process.signals import stop_on_signals

if TYPE_CHECKING:
    from cli.programs.cudf_arguments import Job
    from cudf_parser import Request, Universe

_EXPLANATION_SECONDS = 5.0


def main() -> None:
    """Run `resolve-cudf` as a process."""
    stop = stop_on_signals()
    gc.disable()  # A solve makes hardly a cycle, so collecting, like freeing at exit, only costs time.
    code = run(sys.argv[1:], stop)
    with suppress(OSError, AttributeError):
        sys.stderr.flush()
    os._exit(code)


def run(words: Sequence[str], stop: Event) -> int:
    """Carry out a command line and give its exit code."""
    # Everything heavy is imported after the signal handlers are in place.
    from cli.process import console
    from cli.programs.cudf_arguments import USAGE, read_job
    from cudf_parser import InputError

    try:
        if "-h" in words or "--help" in words or (not words and console.is_terminal(sys.stdin)):
            console.write(USAGE)
        elif "-v" in words or "--version" in words:
            from resolver import __version__

            # opam sends its rich criteria only to an `aspcud` whose version line has 1.9 as its third word.
            linked = os.path.basename(sys.argv[0]) == "aspcud"
            console.write(f"{'aspcud language 1.9 by ' if linked else ''}resolve-cudf {__version__}\n")
        else:
            job = read_job(words)
            _answer(job, Allowance(job.timeout, stop))
    except Overdue:
        console.complain(
            "stopped with no plan written" if stop.is_set() else "no plan was found in time; raise --timeout"
        )
        return EXIT_CODES["timeout"]
    except BrokenPipeError:
        return EXIT_BAD_INPUT
    except OSError as error:
        console.complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return EXIT_BAD_INPUT
    except (InputError, MemoryError) as error:
        console.complain(str(error) or "out of memory")
        return EXIT_BAD_INPUT
    except Exception:
        sys.excepthook(*sys.exc_info())
        return EXIT_DEFECT
    return 0


def _answer(job: "Job", allowance: Allowance) -> None:
    from cli.process import console
    from cudf_parser import InputError, format_solution, load

    # The input is read before the criteria are judged, since whoever writes to a FIFO waits for its reader.
    try:
        document = allowance.run(lambda: load(job.input))
    except BaseException as error:
        # With the two paths swapped, the output is somebody's problem file.
        _discard_output(job, only_if_empty=not isinstance(error, Overdue))
        raise
    universe, request = document.universe, document.request
    _discard_output(job, only_if_empty=request is None)
    if request is None:
        raise InputError("the problem has no request stanza", document.source)

    from resolver import Status, resolve

    left = allowance.left()
    result = resolve(
        universe, request, job.criteria, timeout=left, algorithm=job.algorithm, cancel=allowance.stop
    )
    for warning in document.warnings:
        console.warn(warning)
    if result.status == Status.TIMEOUT:
        raise Overdue
    allowance.wrap_up()
    if result.status == Status.UNSATISFIABLE:
        _write(job, "FAIL\n", allowance.stop)
        _explain(universe, request, allowance)
        return
    _write(job, format_solution(result.best.installation), allowance.stop)
    if result.status == Status.FEASIBLE:
        console.warn("the search ended early, so this plan is not proven to be the best")
    elif len(result.plans) > 1:
        console.note(f"This is the most balanced of the front's {len(result.plans)} plans.")


def _write(job: "Job", text: str, stop: Event) -> None:
    from cudf_parser.output import write_whole

    if os.path.isfile(job.output) or not os.path.exists(job.output):
        write_whole(job.output, text)
    else:
        # A FIFO waits for its reader, with no time limit, but a signal must still end the process.
        Allowance(0, stop).run(lambda: write_whole(job.output, text))


def _discard_output(job: "Job", *, only_if_empty: bool) -> None:
    """Remove a file that is already at the output path, lest a run that fails leave it as its answer."""
    with suppress(OSError):
        found = os.lstat(job.output)
        if job.output == "-" or not stat.S_ISREG(found.st_mode) or (only_if_empty and found.st_size):
            return
        if not (os.path.exists(job.input) and os.path.samefile(job.input, job.output)):
            os.unlink(job.output)


def _explain(universe: "Universe", request: "Request", allowance: Allowance) -> None:
    from cli.process import console
    from resolver import find_conflict
    from resolver.explain.wording import conflict_lines

    left = allowance.left()
    seconds = _EXPLANATION_SECONDS if left is None else min(left, _EXPLANATION_SECONDS)
    conflict = find_conflict(universe, request, timeout=seconds, cancel=allowance.stop)
    console.note("\n".join(["The request is impossible:", *conflict_lines(universe, conflict)]))
