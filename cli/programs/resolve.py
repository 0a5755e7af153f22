"""The `resolve` program: read the command line, run the command, turn failures into messages."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from threading import Event

from cli.options import shortcut
from cli.options.invocation import EXIT_BAD_INPUT, EXIT_DEFECT, Invocation
from cli.process.allowance import Allowance
from cli.process.signals import stop_on_signals

_MODULES = {
    "install": "plan",
    "remove": "plan",
    "upgrade": "plan",
    "solve": "plan",
    "check": "check",
    "why": "why",
    "why-not": "why",
    "moco": "moco",
}


def main() -> None:
    """Run `resolve` as a process."""
    words = sys.argv[1:]
    if words[:1] == ["bench"]:
        # A replay lasts for hours and owns other processes, so it needs the collector and a full teardown.
        sys.exit(run(words, Event()))
    stop = stop_on_signals()
    # A solve makes millions of lasting objects and hardly a cycle: collecting, or freeing at exit, is waste.
    gc.disable()
    code = run(words, stop)
    try:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
    finally:
        os._exit(code)


def run(words: Sequence[str], stop: Event) -> int:
    """Carry out a command line and give its exit code."""
    from cli.process import console
    from cudf_parser import InputError

    try:
        invocation = shortcut.parse(words) or _ask_typer(words)
        if isinstance(invocation, int):
            return invocation
        command = import_module(f"cli.commands.{_MODULES[invocation.command]}")
        return int(command.run(invocation, Allowance(invocation.timeout, stop)))
    except InputError as error:
        console.complain(str(error))
    except BrokenPipeError:
        pass
    except OSError as error:
        console.complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        console.complain("out of memory")
    except Exception:
        # Python's own exit code for a crash is 1, which a caller would read as "proven impossible".
        sys.excepthook(*sys.exc_info())
        return EXIT_DEFECT
    return EXIT_BAD_INPUT


def _ask_typer(words: Sequence[str]) -> Invocation | int:
    from cli.options.app import parse

    return parse(words)
