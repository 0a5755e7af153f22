"""How each of the three programs starts and ends: exit codes, and failures as messages."""

import gc
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from threading import Event

from cli.process import memory
from cli.process.signals import stop_on_signals

EXIT_CODES = {"optimal": 0, "feasible": 0, "unsatisfiable": 1, "timeout": 3}
EXIT_BAD_INPUT = 2
EXIT_DEFECT = 70

Program = Callable[[Sequence[str], Event], int]
"""Takes a command line and the event that signals set, and gives an exit code."""


def report_out_of_memory() -> int:
    """Says so without allocating."""
    with suppress(OSError):
        os.write(2, b"error: out of memory\n")
    return EXIT_BAD_INPUT


def run_as_process(program: Program, out_of_memory: Callable[[], int] = report_out_of_memory) -> None:
    """Run a program and exit. It imports what is heavy only once it runs, with the handlers in place."""
    stop = stop_on_signals()
    # A solve keeps nearly every object that it makes, so we neither collect garbage nor free it at exit.
    gc.disable()
    if hasattr(os, "RTLD_LAZY"):
        sys.setdlopenflags(os.RTLD_LAZY)  # python-sat holds many solvers, and we call one.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start a thread per core, and use none.

    def run() -> int:
        code = program(sys.argv[1:], stop)
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError):
                stream.flush()
        return code

    os._exit(memory.supervise(run, out_of_memory) if memory.is_limited() else run())


def reporting_failures(program: Program, out_of_memory: Callable[[], int] = report_out_of_memory) -> Program:
    """The program, with whatever it raises turned into a message on stderr and an exit code."""

    def run(words: Sequence[str], stop: Event) -> int:
        try:
            return _reporting_bad_input(program, words, stop)
        except Exception as error:
            if memory.is_out_of_memory(error):
                return out_of_memory()
            # Python's own exit code for a crash is 1, which a caller would read as "proven impossible".
            sys.excepthook(*sys.exc_info())
            return EXIT_DEFECT

    return run


def _reporting_bad_input(program: Program, words: Sequence[str], stop: Event) -> int:
    from cli.process import console
    from cudf_parser import InputError

    try:
        return program(words, stop)
    except BrokenPipeError:
        pass
    except OSError as error:
        if memory.is_out_of_memory(error):
            raise
        console.complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except InputError as error:
        console.complain(str(error))
    return EXIT_BAD_INPUT
