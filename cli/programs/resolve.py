"""The `resolve` program: read the command line, and run the command."""

import sys
from collections.abc import Sequence
from importlib import import_module
from threading import Event

from cli.options import fast_path
from cli.options.table import COMMANDS, Invocation
from cli.process import read_ahead
from cli.process.allowance import Allowance
from cli.process.exits import reporting_failures, run_as_process


def main() -> None:
    if sys.argv[1:2] == ["bench"]:
        # A replay lasts for hours and owns other processes, so it needs the collector and a full teardown.
        sys.exit(run(sys.argv[1:], Event()))
    run_as_process(run)


@reporting_failures
def run(words: Sequence[str], stop: Event) -> int:
    invocation = fast_path.parse(words) or _ask_typer(words)
    if isinstance(invocation, int):
        return invocation
    if invocation.command in ("solve", "export") and invocation.arguments:
        read_ahead.start(invocation.arguments[0], invocation.cores)
    elif invocation.universe:
        read_ahead.start(invocation.universe, invocation.cores)
    command = import_module(f"cli.commands.{COMMANDS[invocation.command].module}")
    return int(command.run(invocation, Allowance(invocation.timeout, stop)))


def _ask_typer(words: Sequence[str]) -> Invocation | int:
    from cli.programs.typer_app import parse

    return parse(words)
