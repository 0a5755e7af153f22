"""How each of the three programs starts and ends: exit codes, and failures as messages."""

import gc
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from threading import Event

from cli.process.signals import stop_on_signals

EXIT_CODES = {"optimal": 0, "feasible": 0, "unsatisfiable": 1, "timeout": 3}
EXIT_BAD_INPUT = 2
EXIT_DEFECT = 70

Program = Callable[[Sequence[str], Event], int]
"""Takes a command line and the event that signals set, and gives an exit code."""


def run_as_process(program: Program) -> None:
    """Run a program and exit. It imports what is heavy only once it runs, with the handlers in place."""
    stop = stop_on_signals()
    # A solve makes millions of lasting objects and hardly a cycle: collecting, or freeing at exit, is waste.
    gc.disable()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start a thread per core, and use none.
    code = program(sys.argv[1:], stop)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(code)


def reporting_failures(program: Program) -> Program:
    """The program, with whatever it raises turned into a message on stderr and an exit code."""

    def run(words: Sequence[str], stop: Event) -> int:
        from cli.process import console
        from cudf_parser import InputError

        try:
            return program(words, stop)
        except BrokenPipeError:
            pass
        except OSError as error:
            console.complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        except (InputError, MemoryError) as error:
            console.complain(str(error) if isinstance(error, InputError) else "out of memory")
        except Exception:
            # Python's own exit code for a crash is 1, which a caller would read as "proven impossible".
            sys.excepthook(*sys.exc_info())
            return EXIT_DEFECT
        return EXIT_BAD_INPUT

    return run
